"""Conflicts, remedies and trade-offs against brute force."""

import re
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import LIMIT_NAMES
from bacp_hybrid.explanations.conflict import explain_infeasibility
from bacp_hybrid.explanations.results import explain_peak
from bacp_hybrid.explanations.tradeoff import tradeoff
from bacp_hybrid.explanations.variants import constraints_of, keeping
from bacp_hybrid.problem.result import Result
from tests.properties import brute_force
from tests.properties.tiny_instances import ROUNDS, RULES, tiny_instance, tiny_instances

ENUMERABLE = 5000


def allows(instance, below):
    """Whether some plan has a peak below the given one."""
    return any(
        brute_force.is_valid(instance, plan)
        and brute_force.score(instance, plan, "max-load") < below
        for plan in brute_force.all_plans(instance)
    )


def assert_minimal_conflict(instance, explanation, below):
    by_text = {rule.text: rule for rule in constraints_of(instance)}
    givens = ("the plan has", "the credits alone")
    rules = [by_text[text] for text in explanation.rules if not text.startswith(givens)]
    assert explanation.minimal, instance.name
    assert not allows(keeping(instance, rules), below), instance.name
    horizon_named = len(rules) < len(explanation.rules) or not all(r.courses for r in rules)
    for rule in rules:
        rest = keeping(instance, [other for other in rules if other != rule])
        if not allows(rest, below):  # only a cycle may be minimal in a longer horizon alone
            assert not horizon_named, instance.name
            named = {course for each in rules for course in each.courses}
            few = [replace(c, completed=c.id not in named) for c in rest.courses]
            assert allows(replace(rest, courses=few, periods=len(named)), below), instance.name


def single_changes(instance):
    """By a pattern of its remedy, each number's looser values in order, with their variants."""

    def horizons(periods):
        return [(p, {"periods": p}) for p in periods]

    longer = range(instance.periods + 1, 12)
    size = len(instance.planned_courses)
    yield r"(\d+) terms? instead of \d+$", horizons(p for p in longer if p**size <= ENUMERABLE)
    yield r"(\d+) terms? instead of \d+$", horizons(range(instance.periods - 1, 0, -1))
    if instance.max_moves is not None:
        caps = range(instance.max_moves + 1, 8)
        yield r"a cap of (\d+)", [(cap, {"max_moves": cap}) for cap in caps]
    if instance.max_shift is not None:
        caps = range(instance.max_shift + 1, 8)
        yield r"moves of up to (\d+)", [(cap, {"max_shift": cap}) for cap in caps]
    for name in LIMIT_NAMES:
        now, (side, unit) = getattr(instance.limits, name), name.split("_")
        if now is not None and (unit == "courses" or instance.credit_scale == 1):
            total = sum(c.credits for c in instance.planned_courses) if unit == "credits" else size
            values = [v for v in range(int(total) + 1) if (v > now if side == "max" else v < now)]
            changes = [(v, {"limits": replace(instance.limits, **{name: v})}) for v in values]
            words = rf"a limit of {'at least ' * (side == 'min')}(\d+) {unit}? per term"
            yield words, changes if side == "max" else changes[::-1]


def assert_smallest_remedies(instance, remedies, below):
    def works(changes):
        try:
            return allows(replace(instance, **changes), below)
        except InputError:
            return False

    for pattern, variants in single_changes(instance):
        offered = [int(found[1]) for text in remedies if (found := re.match(pattern, text))]
        smallest = next(([value] for value, changes in variants if works(changes)), [])
        assert [v for v in offered if v in dict(variants)] == smallest, (instance.name, pattern)
    rules = constraints_of(instance)
    for rule in rules:
        if rule.courses:
            helps = allows(keeping(instance, [r for r in rules if r != rule]), below)
            assert (f"dropping the rule that {rule.text}" in remedies) == helps, instance.name
    for text in remedies:
        if paired := re.match(r"(\d+) terms .*, together with dropping the rule that (.*)", text):
            (rule,) = (rule for rule in rules if rule.text == paired[2])
            others = [r for r in instance.requisites if r != rule.value]
            if (periods := int(paired[1])) ** len(instance.planned_courses) <= ENUMERABLE:
                assert works({"periods": periods, "requisites": others}), instance.name
        if text.startswith('dropping "'):
            rest = [rule for rule in rules if f'"{rule.text}"' not in text]
            assert allows(keeping(instance, rest), below), instance.name
            for rule in set(rules) - set(rest):
                assert not allows(keeping(instance, [*rest, rule]), below), instance.name


def test_the_rules_together_are_the_instance():
    for instance in tiny_instances("rules", each=1, mixed=30):
        same = keeping(instance, constraints_of(instance))
        assert brute_force.valid_plans(same) == brute_force.valid_plans(instance), instance.name
        free = keeping(instance, [])
        inside = [  # the past and the length of a course are facts
            plan
            for plan in brute_force.all_plans(free)
            if all(
                free.opening <= p <= free.periods - free.course(c).span + 1 for c, p in plan.items()
            )
        ]
        assert brute_force.valid_plans(free) == inside, instance.name


def test_conflicts_are_minimal_and_remedies_smallest():
    instances = tiny_instances("conflict", each=3, mixed=120)
    infeasible = [instance for instance in instances if not brute_force.has_plan(instance)]
    assert len(infeasible) >= 40
    for instance in infeasible:
        explanation = explain_infeasibility(instance, time_limit=60)
        assert explanation.remedies, instance.name
        assert_minimal_conflict(instance, explanation, below=float("inf"))
        assert_smallest_remedies(instance, explanation.remedies, below=float("inf"))


def test_the_named_rules_hold_the_peak_up():
    for instance in tiny_instances("peak", each=1, mixed=20):
        if peak := brute_force.optimum(instance, "max-load"):
            plans = brute_force.valid_plans(instance)
            plan = min(plans, key=lambda each: brute_force.score(instance, each, "max-load"))
            result = Result(
                status="optimal",
                objective=float(peak),
                lower_bound=float(peak),
                assignment=plan,
                seconds=0,
            )
            explanation = explain_peak(instance, result, time_limit=60)
            assert_minimal_conflict(instance, explanation, below=Fraction(peak))
            assert_smallest_remedies(instance, explanation.remedies, below=Fraction(peak))


@pytest.mark.parametrize("official", ["valid_official_plan", "careless_official_plan", "max_moves"])
def test_each_step_of_the_tradeoff_is_the_best_peak_for_its_moves(official):
    for seed in range(10 * ROUNDS):
        instance = tiny_instance(seed, [official, *Random(seed).sample(list(RULES), seed % 4)])
        if instance.official_plan is None:
            continue
        seen = []
        steps = tradeoff(instance, time_limit=60, workers=1, on_step=seen.append)
        assert tuple(seen) == steps
        best = brute_force.optimum(instance, "max-load")
        if best is None:
            assert [step.result.status for step in steps] == ["infeasible"], instance.name
            continue
        assert [step.moves for step in steps] == list(range(len(steps))), instance.name
        for step in steps:
            capped = replace(instance, max_moves=step.moves)
            peak = brute_force.optimum(capped, "max-load")
            expected = ("infeasible", None) if peak is None else ("optimal", float(peak))
            assert (step.result.status, step.result.objective) == expected, instance.name
            assert peak is None or brute_force.is_valid(capped, step.result.assignment)
            assert (peak == best) == (step is steps[-1]), instance.name
