"""What the rules mean, on cases that can be followed by hand. Enumeration does the rest."""

from dataclasses import replace

import pytest

from bacp_hybrid import (
    AllOf,
    AnyOf,
    Concurrent,
    Course,
    InputError,
    Instance,
    Requisite,
    check,
    explain,
    read,
    solve,
    write,
)
from bacp_hybrid.reports.html import solve_page

METHODS = ["hybrid", "bwas", "exact"]
CALENDAR = ["Fall 2025", "Spring 2026"]


def messages(instance, plan):
    return [violation.message for violation in check(instance, plan).violations]


@pytest.mark.parametrize("method", METHODS)
def test_the_solver_chooses_among_alternatives(method):
    needs = AnyOf("late", AllOf("early", Concurrent("lab")), "elsewhere")
    courses = [Course("late", 3, periods={2}), Course("early", 3), Course("lab", 0)]
    instance = Instance(courses=[*courses, Course("x", 0, requires=needs)], periods=2)
    plan = solve(instance, method, iterations=5).assignment
    assert (plan["early"], plan["x"]) == (1, 2)
    assert messages(instance, {**plan, "early": 2}) == [
        "x (term 2) must come after late or (early and lab (may be taken concurrently)) "
        "or elsewhere (not in the plan)"
    ]


def test_a_condition_that_no_course_can_meet_is_refused():
    with pytest.raises(InputError, match="cannot be met without unknown course p and q"):
        Instance(courses=[Course("x", 3, requires=AnyOf("p", "q"))], periods=2)


def test_too_many_combinations_are_refused():
    courses = [Course(f"{side}{n}", 1) for n in range(20) for side in "ab"]
    needs = AnyOf(*(AllOf(f"a{n}", f"b{n}") for n in range(20)))
    with pytest.raises(InputError, match="more than 4,096 combinations"):
        Instance(courses=[*courses, Course("x", 1, requires=needs)], periods=3)


def test_completed_credits_count_towards_standing():
    courses = [Course("done", 6, completed=True), Course("a", 6), Course("b", 6)]
    instance = Instance(courses=[*courses, Course("thesis", 6, credits_required=12)], periods=2)
    assert check(instance, {"a": 1, "b": 2, "thesis": 2}).valid
    assert messages(instance, {"a": 2, "b": 2, "thesis": 2}) == [
        "thesis (term 2) needs 12 credits earned before it, but has 6"
    ]


def test_standing_is_explained():
    courses = [
        Course("a", 6),
        Course("b", 6, periods={2}),
        Course("thesis", 6, credits_required=12),
    ]
    instance = Instance(courses=courses, periods=2)
    explanation = explain(instance, solve(instance))
    assert "thesis needs 12 credits earned before it" in explanation.rules
    assert "3 terms instead of 2" in explanation.remedies


def test_what_needs_a_closing_course_follows_it():
    courses = [Course("a", 3), Course("thesis", 3, after_all=True), Course("defence", 3)]
    instance = Instance(courses=courses, periods=3, requisites=[Requisite("thesis", "defence")])
    assert solve(instance).assignment == {"a": 1, "thesis": 2, "defence": 3}


@pytest.mark.parametrize("method", METHODS)
def test_a_span_shares_its_credits_out(method):
    courses = [Course("year", 12, span=2), Course("next", 6)]
    instance = Instance(courses=courses, periods=3, requisites=[Requisite("year", "next")])
    result = solve(instance, method, iterations=5)
    assert result.assignment == {"year": 1, "next": 3}
    assert check(instance, result.assignment).loads == ((6, 6, 6),)
    assert "year continues" in solve_page(instance, result)


def test_the_calendar_names_terms_and_tells_odd_years():
    course = Course("a", 3, offered={2}, offered_years="odd")
    instance = Instance(courses=[course], periods=4, calendar=CALENDAR)
    assert solve(instance).assignment == {"a": 4}
    assert messages(instance, {"a": 2}) == ["a is in Spring 2026 but runs only in odd years"]
    with pytest.raises(InputError, match="calendar must give years"):
        replace(instance, calendar=["Fall", "Spring"])


@pytest.mark.parametrize(
    ("names", "third"),
    [
        (["WS 2029/30", "SS 2030"], "WS 2030/31"),
        (["2026-1", "2026-2"], "2027-1"),
        (["Fall", "Spring"], "Year 2 Fall"),
    ],
)
def test_later_years_are_named_like_the_first(names, third):
    assert Instance(courses=[Course("a", 3)], periods=4, calendar=names).period_name(3) == third


@pytest.mark.parametrize(
    ("record", "opening"),
    [
        ("yyy yyy nnn", 3),
        ("yyy yyn nnn", 3),  # a failed course does not reopen its term
        ("yyy nnn nny", 2),  # one taken ahead does not close its own
        ("ynn nnn nnn", 1),
    ],
)
def test_the_past_is_where_most_courses_are_completed(record, opening):
    courses = [
        Course(f"c{period}{n}", 3, official_period=period, completed=mark == "y")
        for period, marks in enumerate(record.split(), 1)
        for n, mark in enumerate(marks)
    ]
    instance = Instance(courses=courses, periods=4)
    assert instance.opening == instance.without_official_plan().opening == opening
    assert min(solve(instance).assignment.values()) == opening
    assert replace(instance, first_period=1).opening == 1


def test_the_past_is_left_out_of_the_balance():
    courses = [Course("done", 4, official_period=1, completed=True), Course("a", 4), Course("b", 4)]
    assert solve(Instance(courses=courses, periods=3), objective="squared").objective == 0


@pytest.mark.parametrize("method", METHODS)
def test_lower_levels_come_first_without_an_official_plan(method):
    ids = ["CS490", "CS410", "CS320", "CS305", "CS230", "CS210", "CS120", "CS101"]
    instance = Instance(courses=[Course(each, 3) for each in ids], periods=4)
    result = solve(instance, method, iterations=3)
    assert (result.objective, result.assignment) == (6, {each: int(each[2]) for each in ids})


TOML = """
periods = 6
calendar = ["Fall 2026", "Spring 2027", "Summer 2027"]
[courses]
choir = { credits = 1, times = 3 }
algebra = { credits = 3, offered = "spring", offered_years = "odd" }
project = { credits = 6, span = 2, credits_required = 3, year_of_study = 2 }
optics = { credits = 3, requires = { any = ["algebra", "MATH 99", { concurrent = "choir" }] } }
"""


def test_the_rules_in_toml(tmp_path):
    (tmp_path / "a.toml").write_text(TOML, encoding="utf-8")
    instance = read(tmp_path / "a.toml")
    assert instance.course("optics").requires == AnyOf("algebra", "MATH 99", Concurrent("choir"))
    assert Requisite("choir (2)", "choir (3)") in instance.requisites
    assert (instance.terms_per_year, instance.summer_term) == (3, 3)
    assert "line 8: MATH 99 is not a course of the file" in instance.warnings[0]
    assert "full load to Summer 2027 and Summer 2028" in instance.warnings[1]
    write(instance, tmp_path / "b.toml")
    assert read(tmp_path / "b.toml") == instance


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("requires = { any = [] }", "requires takes a course"),
        ("requires = 1.5", "requires takes a course"),
        ('offered_years = "leap"', "must be odd or even"),
        ("span = 0", "span must be a whole number"),
        ("credits_required = -1", "cannot be negative"),
    ],
)
def test_faulty_rules_in_toml(tmp_path, line, cause):
    (tmp_path / "a.toml").write_text(
        f"periods = 2\n[courses.a]\ncredits = 1\n{line}", encoding="utf-8"
    )
    with pytest.raises(InputError, match=f"line 4: .*{cause}"):
        read(tmp_path / "a.toml")
