import logging
import subprocess
import sys

import pytest

from bacp_hybrid import read, solve
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.running import run
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.problem.compiled import compile_problem, to_plan
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from tests.properties.brute_force import valid_plans
from tests.properties.tiny_instances import tiny_instances
from tests.shared_data import DATA, needs_shared_data

HINT_ACCEPTED = "The solution hint is complete and is feasible"


@needs_shared_data
def test_cp_sat_accepts_the_ants_plan_as_a_complete_hint(caplog):
    caplog.set_level(logging.DEBUG, "bacp_hybrid.cp_sat")
    result = solve(read(DATA / "minizinc/bacp-4.mzn"))
    assert (result.objective, result.found_by, result.proved_by) == (44, "ants", "cp-sat")
    assert HINT_ACCEPTED in caplog.text
    assert "complete_hint" in caplog.text  # the name of the search that gave its first solution


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_hints_are_complete_under_every_rule(objective, caplog):
    caplog.set_level(logging.DEBUG, "bacp_hybrid.cp_sat")
    hinted = 0
    for instance in tiny_instances("hints", each=1, mixed=15):
        if not (plans := valid_plans(instance)) or not instance.planned_courses:
            continue
        problem, plan = narrowed(compile_problem(instance, objective)), to_plan(instance, plans[-1])
        model = PlanModel(problem, Budget(60), hint=plan, cutoff=score(problem, plan))
        if model.placement.free.any():
            caplog.clear()
            run(model, Budget(60), tuning={"cp_model_presolve": False})
            assert HINT_ACCEPTED in caplog.text, instance.name
            hinted += 1
    assert hinted >= 15


def test_cp_sat_is_not_even_loaded_when_the_ants_meet_the_bound():
    program = (
        "import sys, bacp_hybrid as bacp;"
        "result = bacp.solve(bacp.read('computer-science').without_official_plan());"
        "print(result.status, result.found_by, result.proved_by, 'ortools' in sys.modules)"
    )
    shown = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert shown.stdout.split() == ["optimal", "ants", "arithmetic", "False"], shown.stderr


def test_the_hybrid_is_no_worse_than_its_own_ants():
    instance = generate(courses=120, periods=6, curricula=10, seed=2)
    ants = solve(instance, "bwas", seed=4, iterations=3)
    hybrid = solve(instance, seed=4, iterations=3, time_limit=3)
    assert hybrid.objective <= ants.objective and hybrid.lower_bound >= ants.lower_bound


def test_several_curricula_are_proven_by_the_loop():
    result = solve(read("engineering-school"))
    assert (result.status, result.objective, result.certificate.kind) == ("optimal", 56, "search")
