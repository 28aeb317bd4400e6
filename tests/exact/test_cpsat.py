"""The CP-SAT model's exactness, and the guards against the library's known faults."""

import pytest

from bacp_hybrid import Course, Instance, Limits, PeriodLimits, read, solve
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.cpsat import running
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.problem.compiled import compile_problem, to_plan
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from tests.properties.brute_force import optimum, valid_plans
from tests.properties.tiny_instances import ROUNDS, tiny_instance
from tests.shared_data import DATA, needs_shared_data


@needs_shared_data
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize(
    ("name", "best"),
    [("presolve", 348.66413334), ("rounded-bound", 523.33386667), ("secants", 156.26)],
)
def test_instances_that_once_misled_cp_sat_are_proven(name, best, method, workers):
    instance = read(DATA / "faults" / f"{name}.toml")
    result = solve(instance, method, objective="squared", workers=workers)
    assert (result.status, result.objective, result.lower_bound) == ("optimal", best, best)
    assert not result.warnings


@pytest.mark.parametrize("tuning", [{}, running.LEAN], ids=["presolve", "lean"])
def test_every_bound_is_true_at_large_scores_and_the_last_is_exact(tuning):
    for seed in range(20 * ROUNDS):
        instance = tiny_instance(seed, ["four_decimal_credits", "curricula", "large_weights"])
        problem, bounds, budget = narrowed(compile_problem(instance, "squared")), [], Budget(60)
        model = PlanModel(problem, budget)
        outcome = running.run(model, budget, tuning=tuning, on_bound=bounds.append)
        best = optimum(instance, "squared") * problem.scale**2
        assert max(bounds, default=0) <= best, instance.name
        assert outcome.bound == score(problem, outcome.plan) == best, instance.name


@pytest.mark.parametrize("heavy", [30, 170, 400, 2000])
@pytest.mark.parametrize("light", [5, 79, 80, 81, 200])
def test_a_square_is_exact_however_far_a_load_is_from_the_band(heavy, light):
    # The first term's loads lie above the band, and the last term's below it.
    courses = [Course("a", heavy, periods=[1]), Course("b", 1), Course("c", light - 1)]
    for most in (None, heavy + light - 1):
        limits = [PeriodLimits(Limits(max_credits=light), periods=[3])]
        instance = Instance(
            courses=courses, periods=3, limits=Limits(max_credits=most), period_limits=limits
        )
        problem, budget = narrowed(compile_problem(instance, "squared")), Budget(60)
        assert running.run(PlanModel(problem, budget), budget).bound == optimum(instance, "squared")


@needs_shared_data
def test_presolve_keeps_the_optimum_from_any_start():
    instance = read(DATA / "faults" / "presolve.toml")
    problem, budget = narrowed(compile_problem(instance, "squared")), Budget(60)
    plans = [to_plan(instance, plan) for plan in valid_plans(instance)]
    scores = [score(problem, plan) for plan in plans]
    for cutoff, plan in dict(zip(scores, plans, strict=True)).items():
        model = PlanModel(problem, budget, hint=plan, cutoff=cutoff)
        assert running.run(model, budget, tuning=running.WITHOUT_LP).bound == min(scores)


def test_many_workers_never_run_without_presolve():
    assert running._parameters(Budget(1), 16, 0, running.LEAN).num_workers < 10
    assert running._parameters(Budget(1), 16, 0, {}).num_workers == 16
