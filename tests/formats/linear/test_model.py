"""The exported models, solved by other programs and held against brute force."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

from bacp_hybrid import read
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.objectives import OBJECTIVES
from tests.properties.brute_force import valid_plans
from tests.properties.tiny_instances import tiny_instances
from tests.shared_data import DATA, needs_shared_data

# In a process of its own: OR-Tools carries another HiGHS, and the two cannot be loaded together.
HIGHS = """
import sys, highspy
for path in sys.argv[1:]:
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(path) == highspy.HighsStatus.kOk
    solver.run()
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    print("optimum", solver.getObjectiveValue() if solved else "")
"""


def exported(folder, suffix, objective):
    """The file, the name and the optimum of each tiny instance."""
    for index, instance in enumerate(tiny_instances(f"linear-{objective}", each=1, mixed=15)):
        path = folder / f"{index}{suffix}"
        write_instance(instance, path, objective=objective)
        scores = (check(instance, p, objective=objective).objective for p in valid_plans(instance))
        optimum = min(scores, default=None)
        yield path, instance.name, None if optimum is None else pytest.approx(optimum, abs=1e-4)


@pytest.mark.skipif(not shutil.which("lp_solve"), reason="lp_solve is not installed")
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_lp_solve_finds_the_optimum(tmp_path, objective):
    for index, (path, name, optimum) in enumerate(exported(tmp_path, ".mps", objective)):
        dialect = ("-fmps", "-mps")[index % 2]
        run = subprocess.run(["lp_solve", "-S3", dialect, path], capture_output=True, text=True)
        value = re.search(r"Value of objective function: (\S+)", run.stdout)
        assert value or "infeasible" in run.stdout, name
        assert (value and float(value[1])) == optimum, name


@needs_shared_data
@pytest.mark.skipif(not find_spec("highspy"), reason="highspy is not installed")
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_small_coefficients_keep_their_digits(tmp_path, suffix):
    instance = read(DATA / "faults" / "mps-digits.toml")
    write_instance(instance, path := tmp_path / f"model{suffix}", objective="squared")
    output = subprocess.check_output([sys.executable, "-c", HIGHS, path], text=True)
    assert float(output.split()[-1]) == pytest.approx(0.251001, abs=1e-9)


@pytest.mark.skipif(not find_spec("highspy"), reason="highspy is not installed")
def test_highs_finds_the_optimum_of_lp_files(tmp_path):
    cases = [case for name in OBJECTIVES for case in exported(tmp_path, f"-{name}.lp", name)]
    command = [sys.executable, "-c", HIGHS, *(path for path, _, _ in cases)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    values = re.findall(r"optimum (.*)", output)
    for (_, name, optimum), value in zip(cases, values, strict=True):
        assert (float(value) if value else None) == optimum, name
