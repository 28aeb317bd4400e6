"""What holds a peak up, and what each move buys, on cases worked by hand."""

from dataclasses import replace
from threading import Event

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.explanations.results import explain_peak
from bacp_hybrid.explanations.tradeoff import tradeoff
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.solving import solve

FOUR = Instance(courses=[Course(name, 3) for name in "abcd"], periods=2)
CROWDED = replace(FOUR, courses=[replace(c, official_period=1) for c in FOUR.courses], periods=4)


def peak_explained(instance):
    return explain_peak(instance, solve(instance, "exact", workers=1), time_limit=60)


def test_the_credits_alone():
    explanation = peak_explained(FOUR)
    (reason,) = explanation.rules
    assert reason.startswith("the credits alone")
    assert reason.endswith("over 2 terms with a peak below 6")
    assert explanation.remedies == ("4 terms instead of 2",)


def test_prerequisites_that_crowd_a_period():
    explanation = peak_explained(replace(FOUR, requisites=[Requisite(c, "d") for c in "abc"]))
    rules = [f"{course} is a prerequisite of d" for course in "abc"]
    assert explanation.rules == (*rules, "the plan has 2 terms")
    assert explanation.remedies[0] == "3 terms instead of 2"


def test_only_a_proven_peak_is_explained():
    with pytest.raises(InputError, match="proven lowest"):
        explain_peak(FOUR, solve(FOUR, "exact", objective="range", workers=1), time_limit=60)


def test_each_move_takes_a_course_off_the_peak():
    steps = tradeoff(CROWDED, time_limit=60, workers=1)
    assert [(s.moves, s.result.objective) for s in steps] == [(0, 12), (1, 9), (2, 6), (3, 3)]


def test_a_stopped_tradeoff_keeps_what_is_settled():
    stop = Event()
    steps = tradeoff(CROWDED, time_limit=60, workers=1, stop=stop, on_step=lambda _: stop.set())
    assert [step.result.objective for step in steps if step.moves in (0, 3)] == [12, 3]


def test_a_tradeoff_needs_an_official_plan():
    with pytest.raises(InputError, match="no official plan"):
        tradeoff(FOUR, time_limit=60)
