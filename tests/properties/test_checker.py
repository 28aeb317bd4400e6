"""The checker against brute force, and against plans scored by hand."""

from dataclasses import fields, replace
from random import Random

import pytest

from bacp_hybrid.domain.statement import Apart, Course, Limits, PeriodLimits, Requisite, Undesired
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import OBJECTIVES
from tests.properties import brute_force
from tests.properties.tiny_instances import tiny_instances

A, B, C = Course("a", 7, name="Algebra"), Course("b", 2.5), Course("c", 1)
THREE = Instance(courses=[A, B, C], periods=3)
PLAN = {"a": 1, "b": 3, "c": 3}  # loads 7, 0 and 3.5


def test_the_checker_agrees_with_brute_force():
    random = Random(0)
    for instance in tiny_instances("checker", each=2, mixed=80):
        plans = random.choices(list(brute_force.all_plans(instance)), k=8)
        for index, plan in enumerate(plans + brute_force.valid_plans(instance)[:4]):
            objective = OBJECTIVES[index % 4]
            verdict = check(instance, plan, objective=objective)
            moved = brute_force.shifts(instance, plan)
            assert verdict.valid == brute_force.is_valid(instance, plan), instance.name
            assert verdict.objective == float(brute_force.score(instance, plan, objective))
            assert verdict.penalty == brute_force.penalty(instance, plan), instance.name
            assert (verdict.moves, verdict.move_distance) == (len(moved), sum(moved))


def test_the_tiny_instances_use_every_field_and_are_often_infeasible():
    instances = list(tiny_instances("checker", each=2, mixed=80))
    courses = [course for instance in instances for course in instance.courses]
    for kind, samples in ((Instance, instances), (Course, courses)):
        for field in fields(kind):
            if field.compare and field.name != "name":
                assert len({getattr(each, field.name) for each in samples}) > 1, field.name
    feasible = sum(map(brute_force.has_plan, instances))
    assert 0.5 < feasible / len(instances) < 0.9


@pytest.mark.parametrize(
    ("objective", "value"),
    # The band is 3..4, so the distances are 3, 3 and 0. The preferences cost 4 + 5 + 6.
    [("max-load", 7), ("range", 7), ("absolute", 2 * 6 + 15), ("squared", 2 * 18 + 15)],
)
def test_scores_worked_by_hand(objective, value):
    instance = replace(
        THREE,
        requisites=[Requisite("a", "b")],
        undesired=[Undesired("a", 1, 4), Undesired("b", 1, 100)],
        apart=[Apart("b", "c", 5), Apart("a", "c", 100)],
        closeness_weight=6,
        balance_weight=2,
    )
    assert check(instance, PLAN, objective=objective).objective == value


def test_a_closed_period_is_left_out_of_the_balance_and_the_minimums():
    closed = PeriodLimits(Limits(max_courses=0), periods=[2])
    instance = replace(THREE, limits=Limits(min_courses=1), period_limits=[closed])
    verdict = check(instance, PLAN, objective="range")
    assert verdict.valid
    assert verdict.objective == 3.5


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"requisites": [Requisite("b", "c")]}, "prerequisite"),
        ({"requisites": [Requisite("b", "a", "corequisite")]}, "corequisite"),
        ({"requisites": [Requisite("a", "b", "strict-corequisite")]}, "strict-corequisite"),
        ({"requisites": [Requisite("a", "b", "consecutive")]}, "consecutive"),
        ({"limits": Limits(min_credits=1)}, "min-credits"),
        ({"limits": Limits(max_credits=6.5)}, "max-credits"),
        ({"limits": Limits(min_courses=1)}, "min-courses"),
        ({"limits": Limits(max_courses=1)}, "max-courses"),
        ({"courses": [replace(A, periods={2}), B, C]}, "period"),
        ({"courses": [replace(A, offered={2}), B, C]}, "period"),
        ({"courses": [replace(A, completed=True), B, C]}, "completed"),
        ({"courses": [replace(A, official_period=2), B, C], "max_moves": 0}, "max-moves"),
        ({"courses": [A, B]}, "unknown-course"),
        ({"courses": [A, B, C, Course("d", 1)]}, "missing-course"),
    ],
)
def test_each_broken_rule_is_named(changes, rule):
    assert [v.rule for v in check(replace(THREE, **changes), PLAN).violations] == [rule]


@pytest.mark.parametrize("period", [0, -1, 4, 1.5, "1"])
def test_a_period_outside_the_horizon_is_a_violation_in_the_courses_name(period):
    (violation,) = check(THREE, PLAN | {"a": period}).violations
    assert violation.message.startswith("Algebra is in term")
