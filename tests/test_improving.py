"""`improve`: its assumptions, their price, and what it does when they allow no plan."""

import csv
import json
from dataclasses import replace
from random import Random

import pytest

from bacp_hybrid import Course, InputError, Instance, Limits, Requisite, check, improve, read, solve
from bacp_hybrid.formats.results import result_from_json, result_to_json
from bacp_hybrid.problem.assumptions import assuming
from bacp_hybrid.proofs.audit import audit_plan
from tests.properties import brute_force
from tests.properties.tiny_instances import careless_official_plan, tiny_instances
from tests.shared_data import DATA, needs_shared_data


def degree(*terms, **fields):
    """Terms of (name, credits), in official order. A course's ID is its name."""
    courses = [
        Course(name, credits, name=name, official_period=period)
        for period, term in enumerate(terms, 1)
        for name, credits in term
    ]
    return Instance(courses=courses, periods=len(terms), **fields)


def names(result):
    return [each.name for each in result.assumed]


def prices(result):
    return {each.without: each.objective for each in result.prices}


def test_no_course_moves_more_than_a_year_and_the_price_is_given():
    full = [[(f"Fixed {letter * 2}", 6)] for letter in "xyz"]
    instance = degree([("Art", 4), ("Music", 4)], *full, [("Sport", 1)])
    pinned = [
        replace(c, periods={c.official_period}) if c.credits == 6 else c for c in instance.courses
    ]
    instance = replace(instance, courses=pinned)
    result = improve(instance)
    assert (result.status, result.objective, result.moves) == ("optimal", 8, 0)
    assert prices(result) == {("shift",): 6}
    assert improve(instance, without=["shift"]).objective == 6 == solve(instance).objective


def test_sequences_keep_their_order():
    instance = degree([("Latin 1", 3), ("Drama", 5)], [("Latin 2", 3), ("Rowing", 1)])
    result = improve(instance)
    assert (result.objective, prices(result)[("sequences",)]) == (8, 6)


def test_summers_and_empty_terms_get_no_heavier():
    autumn = [("Knots", 4), ("Sails", 4)]
    instance = degree(autumn, [], [("Sea", 1)], [("Tides", 8)], terms_per_year=3, summer_term=3)
    result = improve(instance)
    assert check(instance, result.assignment).loads == ((8, 0, 1, 8),)
    assert "light-terms" in names(result)


def test_terms_added_by_the_user_are_open():
    assert improve(replace(degree([("Knots", 4), ("Sails", 4)]), periods=2)).objective == 4


def test_a_final_project_comes_no_earlier_and_a_lab_stays_with_its_lecture():
    instance = degree([("Art", 1)], [("Senior Project", 4), ("Optics", 3), ("Optics Lab", 1)])
    result = improve(instance)
    assert result.assignment == {"Art": 1, "Senior Project": 2, "Optics": 1, "Optics Lab": 1}
    assert names(result) == ["shift", "first-and-final", "labs"]


def test_the_shift_grows_as_little_as_a_repair_needs():
    terms = [[(name, 3)] for name in ("Art", "Biology", "Cooking", "Drama", "Ethics")]
    instance = degree(*terms)
    instance = replace(
        instance, courses=[replace(instance.courses[0], periods={4, 5}), *instance.courses[1:]]
    )
    result = improve(instance)
    assert (result.status, result.assumed[0].value, result.assignment["Art"]) == ("optimal", 3, 4)
    assert "cannot be repaired within a year" in result.assumed[0].sentence
    assert improve(replace(instance, max_shift=2)).status == "infeasible"


def test_an_assumption_that_bars_every_plan_is_given_up_aloud():
    instance = degree(
        [("Latin 1", 3)], [("Latin 2", 3)], requisites=[Requisite("Latin 2", "Latin 1")]
    )
    result = improve(instance)
    assert (result.assignment, names(result)) == ({"Latin 1": 2, "Latin 2": 1}, ["shift"])
    assert "sequences" in result.warnings[0]


def test_with_no_plan_at_all_nothing_is_assumed():
    result = improve(degree([("Art", 5)], [("Drama", 5)], limits=Limits(max_credits=4)))
    assert (result.status, result.assumed) == ("infeasible", ())


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (Instance.without_official_plan, {}, "no official plan"),
        (replace, {"without": ["summer"]}, "unknown assumption 'summer'"),
        (replace, {"method": "bwas-paper"}, "knows no official plan"),
        (replace, {"time_limit": 0}, "time limit"),
    ],
)
def test_refusals(change, options, cause):
    with pytest.raises(InputError, match=cause):
        improve(change(degree([("Art", 3)])), **options)


def test_results_are_the_best_under_what_they_assume_and_check_after_saving():
    for instance in tiny_instances("improve", each=0, mixed=40):
        instance = (
            instance if instance.official_plan else careless_official_plan(instance, Random(1))
        )
        if not instance.official_plan:
            continue
        result = improve(instance, objective="max-load", workers=1)
        assert (result.assignment is not None) == brute_force.has_plan(instance), instance.name
        if result.assignment is not None:
            best = brute_force.optimum(assuming(instance, result.assumed), "max-load")
            assert (result.status, result.objective) == ("optimal", float(best)), instance.name
            for price in result.prices[:1]:
                assert price.objective == float(brute_force.optimum(instance, "max-load"))
        saved = result_from_json(json.loads(json.dumps(result_to_json(result))))
        audit = audit_plan(instance, saved.assignment, saved)
        assert saved == result
        assert not audit.false_claims and audit.proof != "failed", instance.name


@needs_shared_data
@pytest.mark.parametrize("shift", [1, 2])
def test_the_lowest_peaks_within_a_shift(shift):
    with (DATA / "degree-plans-near.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    for name, periods, *peaks in rows[shift::2]:
        instance = replace(
            read(DATA / "degree-plans" / name, periods=int(periods)), max_shift=shift
        )
        result = solve(instance)
        if peaks[shift - 1] == "infeasible":
            assert result.status == "infeasible", name
        else:
            assert (result.status, result.objective) == ("optimal", float(peaks[shift - 1])), name
            assert result.moves_proven, name


def test_the_example_of_a_sequence_is_one_that_its_names_show():
    instance = degree([("LAW 101", 3), ("Latin I", 3)], [("LAW 102", 3), ("Latin II", 3)])
    assert improve(instance).assumed[1].sentence.endswith("such as Latin I and Latin II")
