from fractions import Fraction

import pytest

from bacp_hybrid.domain.statement import (
    Apart,
    Course,
    Curriculum,
    Limits,
    PeriodLimits,
    Requisite,
    Undesired,
)
from bacp_hybrid.formats.reading import read
from bacp_hybrid.problem.instance import Instance
from tests.formats.helpers import SAMPLES, faults_of, saved

ONE_COURSE = "periods = 6\n[courses.a]\ncredits = 1\n"


def test_version_1_opens_whole():
    assert read(SAMPLES / "instance-v1.toml") == Instance(
        name="Every rule",
        periods=6,
        terms_per_year=3,
        summer_term=3,
        max_moves=2,
        limits=Limits(min_credits=0.5, max_credits=12, min_courses=0, max_courses=4),
        period_limits=[
            PeriodLimits(Limits(max_credits=4), terms={3}),
            PeriodLimits(Limits(max_courses=0), periods={6}),
        ],
        balance_weight=2,
        closeness_weight=3,
        courses=[
            Course("basics", 0, completed=True),
            Course("waived", 1, completed=True),
            Course("calc1", 4, name="Cálculo I", official_period=1, offered={1}),
            Course("calc2", 2.5, periods={2, 3, 4}),
            Course("lab", Fraction(1, 3)),
            Course("physics", 3, periods={2, 3, 4, 5}),
            Course("6.006", 3),
        ],
        requisites=[
            Requisite("basics", "calc2"),
            Requisite("calc1", "calc2"),
            Requisite("physics", "lab", "strict-corequisite"),
            Requisite("calc1", "physics", "corequisite"),
            Requisite("calc2", "6.006", "consecutive"),
        ],
        undesired=[Undesired("lab", 2), Undesired("lab", 5), Undesired("physics", 4, 7)],
        apart=[Apart("6.006", "physics", 5)],
        curricula=[
            Curriculum("Science", ("calc1", "calc2", "physics", "lab")),
            Curriculum("Computing", ("calc1", "calc2", "6.006")),
        ],
    )


def test_version_1_rules_open_whole():
    instance = read("tiny", rules=SAMPLES / "rules-v1.toml")
    assert (instance.name, instance.periods, instance.closeness_weight) == ("Tiny", 4, 1)
    assert instance.limits == Limits(max_credits=9, max_courses=3)
    assert instance.period_limits == (PeriodLimits(Limits(max_courses=2), terms={2}),)
    assert instance.course("writing").completed
    assert instance.course("mechanics").offered == {1}
    assert instance.course("algorithms").periods == {2, 4}
    assert instance.apart == (Apart("algorithms", "calculus"),)
    added = Requisite("statistics", "mechanics", "corequisite")
    assert set(instance.requisites) == {*read("tiny").requisites, added}


def test_all_faults_at_once(tmp_path):
    text = '''name = """A [tricky] = # name
"""
periods = 4
max_credits = 9
[limits]
min_courses = 1.5
[courses]
logic = { credits = -1, prerequisite = [] }  # [not] a = table
"é.1".name = "Ethics"
[courses.'law']
credits = 3
prerequisites = [
    "logic",
    "etics",
]
offered = "autum"
[[curricula]]
courses = ["law"]
[[curricula]]
courses = ["lawn"]
'''
    assert faults_of(saved(tmp_path, "a.toml", text)) == [
        (4, "unknown key 'max_credits'; did you mean max_credits under [limits]?"),
        (6, "min_courses must be a whole number, 0 or more, not 1.5"),
        (8, "unknown key 'prerequisite'; did you mean prerequisites?"),
        (8, "the credits of course logic cannot be negative (-1)"),
        (9, "course é.1 has no credits"),
        (14, "unknown course etics; did you mean Ethics?"),
        (16, "'autum' does not name a term in a year of 2; did you mean autumn?"),
        (20, "unknown course lawn; did you mean law?"),
    ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("format_version = 2\nfuture = 1", 1, "format_version 2 is newer"),
        (ONE_COURSE + "[courses.a]", 4, "[courses.a] is given twice"),
        (ONE_COURSE + "name = “A”", 4, "straight quotes"),
        (ONE_COURSE + "periods =\xa01", 4, "no-break space"),
        (ONE_COURSE + 'periods = "4-2"', 4, "backwards"),
        (ONE_COURSE + "periods = 0", 4, "from 1 to 200"),
        (ONE_COURSE + 'completed = "no"', 4, "true or false"),
        (ONE_COURSE + 'apart_from = "a"', 4, "the course itself"),
        (ONE_COURSE.replace("= 1", "= nan"), 3, "must be a number"),
        (ONE_COURSE + "[[period_limits]]\nmax_courses = 1", 4, "of the year, these limits"),
        ("max_moves = 1\n" + ONE_COURSE, 1, "needs an official plan"),
        ("terms_per_year = 3\n" + ONE_COURSE + 'offered = "spring"', 5, "seasons = "),
    ],
)
def test_faults(tmp_path, text, line, cause):
    ((found_line, found),) = faults_of(saved(tmp_path, "a.toml", text))
    assert found_line == line
    assert cause in found


def test_the_official_plan_gives_the_periods(tmp_path):
    instance = read(saved(tmp_path, "a.toml", "courses.a = { credits = 1, official_period = 5 }"))
    assert instance.periods == 5
    assert "assuming 5 terms" in instance.warnings[0]


def test_rules_narrow_what_the_instance_allows(tmp_path):
    path = saved(tmp_path, "a.toml", ONE_COURSE + 'periods = "1-4"')
    rules = saved(tmp_path, "rules.toml", "courses.a.earliest = 3")
    assert read(path, rules=rules).course("a").periods == {3, 4}


def test_rules_do_not_guess_between_courses(tmp_path):
    text = (
        'periods = 1\ncourses.a = {name = "X", credits = 1}\ncourses.b = {name = "x", credits = 1}'
    )
    rules = saved(tmp_path, "rules.toml", "[courses.X]\nperiods = 1\n[courses.nothing]")
    assert faults_of(saved(tmp_path, "a.toml", text), rules=rules) == [
        (1, "'X' names 2 courses; use an ID: a, b"),
        (3, "unknown course nothing"),
    ]


def test_a_limit_in_the_rules_is_blamed_on_the_rules(tmp_path):
    rules = saved(tmp_path, "rules.toml", "[limits]\nmin_courses = 5\nmax_courses = 4")
    assert [line for line, _ in faults_of("tiny", rules=rules)] == [3]
