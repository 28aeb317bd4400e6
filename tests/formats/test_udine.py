"""Udine's text format, and the same data as PyCSP3 holds it."""

import pytest

from bacp_hybrid.formats.reading import read
from tests.formats.helpers import edges, faults_of, saved

GBAC = """DESCRIPTION: synthetic: two years
YEARS: 2
PERIODS_PER_YEAR: 3
NUM_COURSES: 3
NUM_CURRICULA: 1
MIN_MAX_COURSE_LOAD_PER_PERIOD: 0 2
NUM_PRECEDENCES: 1
NUM_UNDESIRED_PERIODS: 1

COURSES:
art 4
bio 5
law 6

CURRICULA:
all 2 law art

PRECEDENCES:
art law

UNDESIRED_PERIODS:
bio 0

END.
"""
JSON = """{"nYears": 2, "nPeriodsPerYear": 3,
"loadBounds": {"min": 0, "max": 2},
"courseLoads": [4, 5,
  6],
"curricula": [[2, 0]],
"precedences": [[0, 2]],
"undesiredPeriods": [[1, 0]]}
"""
RESPELT = GBAC.replace("PRECEDENCES", "PREREQUISITES").replace(
    "MIN_MAX_COURSE_LOAD_PER_PERIOD", "COURSE_LOAD"
)


@pytest.mark.parametrize(
    ("name", "text", "ids"),
    [
        ("a.gbac", GBAC, ("art", "bio", "law")),
        ("a.txt", RESPELT.removesuffix("END.\n"), ("art", "bio", "law")),
        ("a.json", JSON, "123"),
    ],
)
def test_undesired_terms_recur_every_year(tmp_path, name, text, ids):
    path = saved(tmp_path, name, text)
    instance = read(path)
    assert (instance.periods, instance.terms_per_year, instance.limits.max_courses) == (6, 3, 2)
    assert [(c.id, c.credits) for c in instance.courses] == list(zip(ids, (4, 5, 6), strict=True))
    assert instance.curricula[0].courses == (ids[2], ids[0])
    assert edges(instance) == [(ids[0], ids[2])]
    assert [(u.course, u.period) for u in instance.undesired] == [(ids[1], 1), (ids[1], 4)]
    assert [u.period for u in read(path, periods=7).undesired] == [1, 4, 7]


def test_gbac_faults(tmp_path):
    text = GBAC.replace("bio 5", "bio -5").replace("all 2", "all 3").replace("bio 0", "bioo 3")
    assert faults_of(saved(tmp_path, "a.gbac", text.replace("\nart law", ""))) == [
        (7, "NUM_PRECEDENCES is 1, but PRECEDENCES lists 0"),
        (12, "the credits of course bio cannot be negative (-5)"),
        (16, "the size of curriculum all is 3, but its line lists 2"),
        (21, "an undesired term of the year must be a whole number from 0 to 2, not 3"),
        (21, "unknown course bioo; did you mean bio?"),
    ]


def test_json_faults(tmp_path):
    text = JSON.replace("6]", "true]").replace("[2, 0]", "[3, 0]").replace('"min": 0', '"min": 3')
    assert faults_of(saved(tmp_path, "a.json", text.replace("precedences", "precedence"))) == [
        (2, "contradictory limits: at least 3 courses per term, but at most 2"),
        (4, "the credits of course 3 must be a number, not true"),
        (5, "unknown course 3: they count from 0 to 2"),
        (6, 'unknown key "precedence"; did you mean precedences?'),
    ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (JSON.replace("6],", "6]"), 5, "not valid JSON"),
        (JSON.replace('"curricula"', '"nYears": 1, "curricula"'), 5, '"nYears" is given twice'),
        ('{"status": "optimal", "assignment": {}}', None, "a saved result"),
    ],
)
def test_json_that_is_no_instance(tmp_path, text, line, cause):
    ((found_line, found),) = faults_of(saved(tmp_path, "a.json", text))
    assert found_line == line
    assert cause in found
