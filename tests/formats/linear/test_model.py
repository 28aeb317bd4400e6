"""The exported models, solved by other programs and held against brute force."""

import re
import shutil
import subprocess

import pytest

from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.objectives import OBJECTIVES
from tests.properties.brute_force import valid_plans
from tests.properties.tiny_instances import tiny_instances


def exported(path, objective):
    """Write each tiny instance to the path in turn, and give its name and its optimum."""
    for instance in tiny_instances(f"linear-{objective}", each=1, mixed=15):
        write_instance(instance, path, objective=objective)
        scores = (check(instance, p, objective=objective).objective for p in valid_plans(instance))
        optimum = min(scores, default=None)
        yield instance.name, None if optimum is None else pytest.approx(optimum, abs=1e-4)


@pytest.mark.skipif(not shutil.which("lp_solve"), reason="lp_solve is not installed")
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("dialect", ["-fmps", "-mps"])
def test_lp_solve_finds_the_optimum(tmp_path, objective, dialect):
    path = tmp_path / "model.mps"
    for name, optimum in exported(path, objective):
        run = subprocess.run(["lp_solve", "-S3", dialect, path], capture_output=True, text=True)
        value = re.search(r"Value of objective function: (\S+)", run.stdout)
        assert value or "infeasible" in run.stdout, name
        assert (value and float(value[1])) == optimum, name
