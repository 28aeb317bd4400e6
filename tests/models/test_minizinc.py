"""MiniZinc with Gecode as a second opinion on plans and objectives."""

import shutil
import subprocess
from dataclasses import replace

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Course, Limits
from bacp_hybrid.formats.reading import read
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.solving import solve
from models.minizinc_runner import MODELS, solve_with_gecode
from tests.properties.brute_force import optimum
from tests.properties.tiny_instances import tiny_instance
from tests.shared_data import DATA, needs_shared_data

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="minizinc is not installed")


def minizinc(*arguments):
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-I", MODELS, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@needs_shared_data
@pytest.mark.parametrize(
    "file", ["csplib/bacp12.dat", "minizinc/bacp-1.mzn", "udine/toy-gbac.dzn", "udine/UD04.json"]
)
def test_gecode_scores_our_plan_as_we_do_and_rejects_a_broken_one(file):
    instance = read(DATA / file)
    ours = solve(instance, "bwas", iterations=5, workers=1)
    theirs = solve_with_gecode(instance, time_limit=60, fixed_plan=ours.assignment)
    assert (theirs.objective, theirs.assignment) == (ours.objective, ours.assignment)

    requisite = instance.requisites[0]
    broken = ours.assignment | {requisite.after: ours.assignment[requisite.before]}
    assert solve_with_gecode(instance, time_limit=60, fixed_plan=broken).status == "infeasible"


@pytest.mark.parametrize(
    "limits",
    [Limits(min_credits=3), Limits(max_credits=3), Limits(min_courses=2), Limits(max_courses=1)],
)
def test_gecode_rejects_a_broken_limit(limits):
    instance = Instance(courses=[Course(c, 2) for c in "abc"], periods=2, limits=limits)
    result = solve_with_gecode(instance, time_limit=60, fixed_plan={"a": 1, "b": 1, "c": 2})
    assert result.status == "infeasible"


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rule", ["limits", "curricula"])
def test_gecode_agrees_with_brute_force(rule, seed):
    instance = tiny_instance(seed, ["prerequisites", "balance_weight", rule])
    instance = replace(instance, undesired=[replace(u, weight=3) for u in instance.undesired])
    if len(instance.curricula) == 1:
        instance = replace(instance, curricula=instance.curricula * 2)
    best = optimum(instance, choose_objective(instance))
    result = solve_with_gecode(instance, time_limit=60)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert best is None or check(instance, result.assignment).valid


@needs_shared_data
def test_the_models_take_the_public_files_unedited():
    toy = minizinc(MODELS / "gbac.mzn", DATA / "udine" / "toy-gbac.dzn")
    assert toy.endswith("objective = 191;\n----------\n==========\n")

    classic = DATA / "minizinc" / "bacp-1.mzn"
    ours = solve(read(classic), "bwas", iterations=5, workers=1)
    plan = [ours.assignment[str(course)] for course in range(1, 51)]
    assert f"objective = {ours.objective};" in minizinc(classic, "-D", f"period_of = {plan};")


def test_a_rule_that_the_models_lack_is_named():
    with pytest.raises(InputError, match="completed courses"):
        solve_with_gecode(
            Instance(courses=[Course("a", 1, completed=True)], periods=1), time_limit=1
        )
