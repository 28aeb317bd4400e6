"""Explanations of infeasibility in the words that a planner reads."""

import csv
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise
from threading import Event

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Course, Limits, PeriodLimits, Requisite
from bacp_hybrid.exact.cpsat import feasibility
from bacp_hybrid.explanations.conflict import Explanation, explain_infeasibility, find_conflict
from bacp_hybrid.explanations.judge import Judge
from bacp_hybrid.formats.reading import read
from bacp_hybrid.problem.instance import Instance
from tests.shared_data import DATA, needs_shared_data

NAMES = {"a": "Algebra", "b": "Calculus", "c": "Mechanics", "d": "Writing"}
COURSES = [Course(key, 3, name=name) for key, name in NAMES.items()]
CHAIN = Instance(courses=COURSES, periods=2, requisites=[Requisite("a", "b"), Requisite("b", "c")])


def explained(instance):
    return explain_infeasibility(instance, time_limit=60)


def test_a_chain_longer_than_the_horizon():
    first, second = (
        "Algebra is a prerequisite of Calculus",
        "Calculus is a prerequisite of Mechanics",
    )
    drops = (f"dropping the rule that {first}", f"dropping the rule that {second}")
    assert explained(CHAIN) == Explanation(
        (first, second, "the plan has 2 terms"), True, ("3 terms instead of 2", *drops)
    )


def test_a_cycle_is_given_whole_even_when_part_of_it_overruns_the_horizon():
    explanation = explained(replace(CHAIN, requisites=[*CHAIN.requisites, Requisite("c", "a")]))
    assert len(explanation.rules) == 3
    assert all("is a prerequisite of" in rule for rule in explanation.rules)
    assert (
        "3 terms instead of 2, together with dropping the rule that "
        "Mechanics is a prerequisite of Algebra"
    ) in explanation.remedies


def test_a_fractional_limit_is_raised_exactly():
    courses = [Course("a", 2.5), Course("b", 0.33)]
    explanation = explained(Instance(courses=courses, periods=1, limits=Limits(max_credits=2.5)))
    assert explanation.rules == ("at most 2.5 credits in term 1",)
    assert explanation.remedies == (
        "2 terms instead of 1",
        "a limit of 2.83 credits per term instead of 2.5",
    )


def test_raising_a_light_period_stops_short_of_bringing_the_minimum_back():
    # From 6 credits up, period 2 would owe the general minimum again, which 9 credits cannot pay.
    instance = Instance(
        courses=[replace(COURSES[0], periods={2}), *COURSES[1:3]],
        periods=2,
        limits=Limits(min_credits=6),
        period_limits=[PeriodLimits(Limits(max_credits=1), terms={2})],
    )
    explanation = explained(instance)
    assert explanation.rules == ("at most 1 credit in term 2", "Algebra must be in term 2")
    assert "a limit of 3 credits in term 2 of each year instead of 1" in explanation.remedies


def test_unanswered_questions_are_admitted(monkeypatch):
    answers = iter([("infeasible", None)])
    monkeypatch.setattr(feasibility, "find_plan", lambda *_, **__: next(answers, ("unknown", None)))
    courses = [replace(course, official_period=1) for course in COURSES]
    crowded = Instance(courses=courses, periods=2, limits=Limits(max_courses=2), max_moves=1)
    explanation = explained(crowded)
    assert not explanation.minimal
    assert explanation.rules == (
        "at most 2 courses in each of the 2 terms",
        "at most 1 course may move",
    )


def test_nothing_is_claimed_once_stopped_or_of_an_instance_with_a_plan():
    stop = Event()
    stop.set()
    assert explain_infeasibility(CHAIN, time_limit=60, stop=stop) == Explanation((), False, ())
    with pytest.raises(InputError, match="has a plan"):
        explained(replace(CHAIN, periods=3))


def test_a_chain_5000_deep_is_cut_to_the_horizon():
    ids = [str(number) for number in range(5000)]
    requisites = [Requisite(*pair) for pair in pairwise(ids)]
    deep = Instance(courses=[Course(c, 1) for c in ids], periods=50, requisites=requisites)
    conflict = find_conflict(deep, Judge(deadline=float("inf")))
    assert (len(conflict.rules), conflict.minimal) == (50, True)


def test_chains_need_no_solver():
    script = """
import sys
from bacp_hybrid.explanations.conflict import explain_infeasibility
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.problem.instance import Instance
chain = Instance(courses=[Course("a", 1), Course("b", 1)], periods=1, requisites=[Requisite(*"ab")])
remedies = explain_infeasibility(chain, time_limit=60).remedies
print(remedies[0], {"ortools", "numba"} & {*sys.modules})
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "2 terms instead of 1 set()\n"


@needs_shared_data
def test_bacp8_under_16_credits():
    assert explained(read(DATA / "csplib" / "bacp8.dat", max_credits=16)) == Explanation(
        ("at most 16 credits in each of the 8 terms",),
        True,
        ("9 terms instead of 8", "a limit of 17 credits per term instead of 16"),
    )


@needs_shared_data
def test_every_infeasible_degree_plan_gets_a_minimal_conflict_and_a_remedy():
    table = csv.DictReader((DATA / "degree-plans.csv").read_text().splitlines())
    rows = [row for row in table if row["status"] == "infeasible"]
    assert rows
    for row in rows:
        explanation = explained(
            read(DATA / "degree-plans" / row["file"], periods=int(row["periods"]))
        )
        assert explanation.minimal and explanation.rules and explanation.remedies, row["file"]
