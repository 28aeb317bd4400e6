"""Every method and objective against brute force."""

from dataclasses import replace
from random import Random

import pytest

from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.proofs.audit import audit_plan
from bacp_hybrid.proofs.certificates import verify_certificate
from bacp_hybrid.solving import solve
from tests.properties.brute_force import is_valid, optimum, rank, score, shifts, valid_plans
from tests.properties.tiny_instances import ROUNDS, RULES, tiny_instance, tiny_instances

COMPLETE_METHODS = ("exact", "hybrid")
OFFICIAL_PLANS = ("valid_official_plan", "careless_official_plan", "max_moves")


def solved(instance, method, objective, **options):
    """Solve, and assert what every method promises."""
    if method not in COMPLETE_METHODS:
        options["iterations"] = 5
    result = solve(instance, method, objective=objective, time_limit=30, **{"workers": 1} | options)
    assert_sound(instance, objective, result)
    if method in COMPLETE_METHODS:
        assert result.status in ("optimal", "infeasible"), instance.name
    if result.status in ("optimal", "infeasible"):
        assert result.certificate is not None, instance.name
    if result.curricula:
        assert audit_plan(instance, result.assignment, result).proof != "failed", instance.name
    elif result.certificate is not None and result.certificate.kind != "search":
        claim = None if result.status == "infeasible" else result.lower_bound
        assert verify_certificate(instance, objective, result.certificate, claim), instance.name
    return result


def assert_sound(instance, objective, result):
    best, plan = optimum(instance, objective), result.assignment
    assert not result.warnings, instance.name
    assert (plan is not None) == (result.status in ("optimal", "feasible")), instance.name
    if plan is not None:
        assert is_valid(instance, plan), instance.name
        assert result.objective == float(score(instance, plan, objective)), instance.name
    if best is not None:
        assert result.status != "infeasible", instance.name
        assert (result.lower_bound or 0) <= float(best), instance.name
    if result.status == "optimal":
        assert result.objective == result.lower_bound == float(best), instance.name
    if result.moves_proven:
        ranks = [rank(instance, other, objective) for other in valid_plans(instance)]
        own = rank(instance, plan, objective)
        assert result.moves == min(r[2] for r in ranks if r[:2] <= own[:2]), instance.name


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", [*COMPLETE_METHODS, "bwas"])
def test_plans_bounds_and_proofs_are_true(method, objective):
    found = 0
    for seed, instance in enumerate(tiny_instances(objective, each=1, mixed=25)):
        result = solved(instance, method, objective, seed=seed, workers=1 + seed % 2)
        found += result.assignment is not None
    assert found >= 20


@pytest.mark.parametrize("method", COMPLETE_METHODS)
def test_large_scaled_scores_are_proven_exactly(method):
    for seed in range(40 * ROUNDS):
        others = ["large_weights", "curricula", "pins", "period_limits", "max_moves", "closeness"]
        rules = ["four_decimal_credits", *Random(seed).sample(others, 1 + seed % 4)]
        objective = "squared" if seed % 3 else OBJECTIVES[seed // 3 % 4]
        solved(tiny_instance(seed, rules), method, objective, seed=seed, workers=1 + seed % 2)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", COMPLETE_METHODS)
def test_an_official_plan_is_changed_as_little_as_possible(method, objective):
    for seed in range(15 * ROUNDS):
        rules = [OFFICIAL_PLANS[seed % 3], *Random(seed).sample(list(RULES), seed % 4)]
        instance = tiny_instance(f"{objective}-{seed}", rules)
        result = solved(instance, method, objective)
        if result.assignment is not None and instance.official_plan:
            best = min(rank(instance, plan, objective) for plan in valid_plans(instance))
            assert rank(instance, result.assignment, objective) == best, instance.name
            assert result.moves == len(shifts(instance, result.assignment)), instance.name
            assert result.moves_proven, instance.name


@pytest.mark.parametrize("objective", ["max-load", "range"])
@pytest.mark.parametrize("method", COMPLETE_METHODS)
def test_preferences_break_ties_without_an_official_plan(method, objective):
    for seed in range(4 * ROUNDS):
        instance = tiny_instance(seed, ["undesired_periods", "apart_pairs", "closeness"])
        if (plan := solved(instance, method, objective).assignment) is not None:
            best = min(rank(instance, other, objective) for other in valid_plans(instance))
            assert rank(instance, plan, objective) == best, instance.name


@pytest.mark.parametrize("method", [*COMPLETE_METHODS, "bwas"])
def test_any_start_is_safe_and_so_is_every_interim_result(method):
    for seed in range(12 * ROUNDS):
        instance, random = tiny_instance(f"start-{seed}"), Random(seed)
        objective = OBJECTIVES[seed % 4]
        careless = {c.id: random.randint(1, instance.periods + 1) for c in instance.courses[1:]}
        start = random.choice([careless, random.choice(valid_plans(instance) or [{}])])
        interim = []
        result = solved(instance, method, objective, start=start, on_progress=interim.append)
        for each in interim:
            assert_sound(instance, objective, replace(each, moves_proven=False))
        if is_valid(instance, start):
            assert result.objective <= float(score(instance, start, objective)), instance.name


def test_the_published_colony_is_sound_on_the_rules_that_it_has():
    rules = ["prerequisites", "limits", "fractional_credits", "zero_credits"]
    for seed in range(30 * ROUNDS):
        instance = tiny_instance(seed, [*rules[: 1 + seed % 4], "careless_official_plan"])
        solved(instance, "bwas-paper", "max-load", seed=seed)
