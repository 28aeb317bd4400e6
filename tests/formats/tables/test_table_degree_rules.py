"""Choices, standing, spans, repeats and the calendar, from tables and back into them."""

from dataclasses import replace

import pytest
from openpyxl import load_workbook

import bacp_hybrid
from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.formats.tables import read_table, read_table_plan
from bacp_hybrid.formats.tables.writing.files import SUFFIXES, write_table
from bacp_hybrid.problem.instance import Instance

THREE = "Code,Credits,Prerequisites,Corequisites\nMA 101,3,,\nMA 102,3,,\nPH 101,3,,\n"
EVERY_RULE = Instance(
    name="New rules",
    periods=9,
    terms_per_year=3,
    courses=(
        Course("a", 6, span=2, official_period=2, code="MA 101"),
        Course("b", 3, offered={2}, offered_years="odd"),
        Course("c", 3, requires=AnyOf("a", AllOf(Concurrent("b"), "e"), "XY 100")),
        Course("d", 3, credits_required=4.5, year_of_study=2, after_all=True),
        Course("e", 3),
    ),
    requisites=(Requisite("e", "c"),),
    max_shift=2,
    keep_sequences=True,
    calendar=("Fall 2026", "Spring 2027", "Summer 2027"),
    summer_term=3,
    start_term=2,
    first_period=2,
)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_rule_survives(tmp_path, suffix):
    write_table(EVERY_RULE, path := tmp_path / f"out{suffix}")
    assert read_table(path) == EVERY_RULE
    assert read_table(path).courses[0].code == "MA 101"


def test_plain_parts_of_a_condition_are_written_as_plain_requisites(tmp_path):
    courses = (*EVERY_RULE.courses[:2], Course("c", 1, requires=AllOf("a", Concurrent("b"))))
    write_table(replace(EVERY_RULE, courses=courses, requisites=()), tmp_path / "out.csv")
    assert read_table(tmp_path / "out.csv").requisites == (
        Requisite("a", "c"),
        Requisite("b", "c", "corequisite"),
    )


@pytest.mark.parametrize(
    ("cells", "plain", "requires"),
    [
        ("PH 101 and (MA 101 or 102),", ["PH 101"], AnyOf("MA 101", "MA 102")),
        ("MA 101 | MA 102,", [], AnyOf("MA 101", "MA 102")),
        ("MA 101 or MA 999,", [], AnyOf("MA 101", "MA 999")),
        (",MA 101 or PH 101", [], AnyOf(Concurrent("MA 101"), Concurrent("PH 101"))),
        ("MA 101 or consent of instructor,", ["MA 101"], None),
    ],
)
def test_choices(read, cells, plain, requires):
    instance = read(f"{THREE}Z,3,{cells}\n")
    assert [r.before for r in instance.requisites] == plain
    assert instance.course("Z").requires == requires
    assert ("MA 999" in cells) == any("MA 999" in each for each in instance.warnings)


def test_outside_courses(read, faults):
    text = f"{THREE}Z,3,(XY 100 or XY 200) and MA 101,\nY,3,(XY 100 and PH 101) or XY 200,\n"
    assert [line for line, _ in faults(text)] == [5, 6]
    assert "--outside-courses met" in faults(text)[0][1]
    instance = read(text, outside_courses="met")
    assert instance == read(f"Outside courses,met\n{text}")
    assert Requisite("MA 101", "Z") in instance.requisites
    assert 'count as met: "XY 100 or XY 200"' in instance.warnings[0]


def test_words_that_might_bind_are_shown_and_notes_are_recorded(read):
    instance = read(f"{THREE}Z,3,One year of college physics,\nY,3,Consent of instructor,\n")
    assert '"One year of college physics"' in instance.warnings[0]
    assert instance.source.account.remarks == (
        'line 6: Prerequisites: "Consent of instructor" cannot affect a plan',
    )


def test_standing_in_words_and_in_columns(read):
    words = read("Code,Credits,Needs\nA,3,\nB,3,Junior standing and 3 credits\nC,3,All courses\n")
    columns = read(
        "Code,Credits,Standing,Credits required,After all others\n"
        "A,3,,,\nB,3,Junior,3,\nC,3,,,yes\n"
    )
    assert words == columns
    assert words.courses[1:] == (
        Course("B", 3, credits_required=3, year_of_study=3),
        Course("C", 3, after_all=True),
    )


@pytest.mark.parametrize(
    "text",
    [
        "Term\nA,3,1\nB,3,2\nY,8,1-2",
        "Term\nA,3,Semester 1\nB,3,Semester 2\nY,8,Semester 1 and 2",
        "Term,Span\nA,3,1,\nB,3,2,1\nY,8,1,2",
        "Term,Duración\nA,3,1,Semestral\nB,3,2,Semestral\nY,8,1,Anual",
        "Year,Term\nA,3,1,1\nB,3,1,2\nY,8,1,Full year",
        "Year,Term\nA,3,1,Fall\nB,3,1,Spring\nY,8,1,Fall-Spring",
    ],
)
def test_spans_are_read_and_written(read, tmp_path, text):
    instance = read(f"Code,Credits,{text}\n", periods=4)
    assert [(c.official_period, c.span) for c in instance.courses] == [(1, 1), (2, 1), (1, 2)]
    plan = {"A": 1, "B": 2, "Y": 3}
    path = tmp_path / "out.xlsx"
    assert write_table(instance, path, plan) == ()
    again = read_table(path)
    assert (again.official_plan, again.course("Y").span, again.periods) == (plan, 2, 4)
    overview = [row for row in load_workbook(path)["Plan by term"].values if row[0] == "Y"]
    assert [row[2] for row in overview] == [4, 4]


@pytest.mark.parametrize(
    "text", ["Term\nM,1,1,\nM,1,2,\nM,1,3,\nZ,3,4,M", "Times\nM,1,3,\nZ,3,,M"]
)  # fmt: skip
def test_a_course_taken_several_times(read, tmp_path, text):
    instance = read("Code,Credits," + text.replace("\n", ",Needs\n", 1) + "\n")
    pairs = {(r.before, r.after) for r in instance.requisites}
    assert pairs == {("M", "M (2)"), ("M (2)", "M (3)"), ("M", "Z")}
    plan = {"M": 1, "M (2)": 3, "M (3)": 4, "Z": 2}
    write_table(instance, path := tmp_path / "out.csv", plan)
    assert read_table(path).official_plan == read_table_plan(path, instance) == plan
    assert set(read_table(path).requisites) == set(instance.requisites)


def test_a_duplicated_row_stays_an_error(faults):
    assert "is repeated" in faults("Code,Credits,Term\nM,1,1\nM,1,1\n")[0][1]


@pytest.mark.parametrize(
    ("cells", "calendar", "summer", "start"),
    [
        ("1|2", (), None, 1),
        ("2|3", (), None, 1),
        ("FA26|SP27", ("Fall 2026", "Spring 2027"), None, 1),
        ("Spring 2027|Fall 2027", ("Fall 2026", "Spring 2027"), None, 2),
        ("2026-2|2027-1", ("2026-1", "2026-2"), None, 2),
        ("Year 1 Fall|Year 1 Summer", ("Fall", "Spring", "Summer"), 3, 1),
        ("WiSe 2026/27|SoSe 2027", ("WiSe 2026/27", "SoSe 2027"), None, 1),
    ],
)
def test_the_calendar(read, tmp_path, cells, calendar, summer, start):
    instance = read("Code,Credits,Term\nA,3,{}\nB,3,{}\n".format(*cells.split("|")))
    assert (instance.calendar, instance.summer_term, instance.start_term) == (
        calendar,
        summer,
        start,
    )
    for plan in ({"A": start, "B": 4}, {"A": 3, "B": 4}):
        write_table(instance, path := tmp_path / "out.csv", plan)
        again = read_table(path)
        assert (again.official_plan, again.start_term) == (plan, start)
        assert again.calendar == calendar


def test_every_second_year_needs_dates(read):
    text = "Code,Credits,Offered\nA,3,Spring (odd years)\nB,3,Fall of even years\n"
    undated, dated = read(text), read(f"Calendar,Fall 2026; Spring 2027\n{text}")
    assert [(c.offered, c.offered_years) for c in dated.courses] == [({2}, "odd"), ({1}, "even")]
    assert [(c.offered, c.offered_years) for c in undated.courses] == [({2}, None), ({1}, None)]
    assert "planned in any year" in undated.warnings[-1]


def test_an_analytics_file_keeps_its_codes_and_its_choices(read, analytics, tmp_path):
    instance = read(analytics.replace("1; 2", "1 or 2"))
    assert [course.code for course in instance.courses][:2] == ["MA 101", "MA 102"]
    (note,) = write_table(instance, path := tmp_path / "out.csv", {"1": 1, "2": 2, "3": 3, "4": 3})
    assert "no choice" in note
    assert read_table(path).course("4").requires == AnyOf("1", "2")


PROGRAMMES = """\
Programme,Code,Credits,Term,Prerequisites,Keep apart
Pastry,G1,3,1,,
Pastry,P1,3,2,G1,G1
Bread,B1,3,1,,
Bread,G1,4,2,B1,
"""


def test_rows_that_differ_between_programmes_make_one_message(faults):
    ((_, cause),) = faults(f"{PROGRAMMES}Bread,P1,5,1,,\n")
    assert "as with 1 other course" in cause
    assert "--shared free" in cause


@pytest.mark.parametrize("mode", ["term", "free"])
def test_each_programme_gets_its_own_copy(save, tmp_path, mode):
    instance = bacp_hybrid.read(save(PROGRAMMES), shared=mode)
    assert instance == bacp_hybrid.read(save(f"Shared,{mode}\n{PROGRAMMES}"))
    copies = [(c.id, c.credits, c.official_period) for c in instance.courses if c.copy_of == "G1"]
    assert (instance.shared, copies) == (mode, [("G1@Pastry", 3, 1), ("G1@Bread", 4, 2)])
    assert instance.requisites == (Requisite("G1@Pastry", "P1"), Requisite("B1", "G1@Bread"))
    assert instance.apart[0].second == "G1@Pastry"
    plan = {"G1@Pastry": 2, "P1": 3, "B1": 1, "G1@Bread": 4}
    write_table(instance, path := tmp_path / "out.csv", plan)
    assert "Bread,G1,4,4,B1," in path.read_text()
    assert read_table_plan(path, instance) == plan
    write_table(instance, path)
    assert bacp_hybrid.read(path) == instance


def test_one_row_for_two_programmes_with_their_own_terms(save, tmp_path):
    text = "Code,Credits,Programme\nG,3,all\nA,3,Art\nB,3,Law\n"
    rules = save("[courses]\nG = { earliest = 2 }", "rules.toml")
    instance = bacp_hybrid.read(save(text), shared="free", rules=rules)
    plan = {"G@Art": 2, "G@Law": 3, "A": 1, "B": 1}
    (note,) = write_table(instance, path := tmp_path / "out.csv", plan)
    assert "one row stands for courses in different terms" in note
    assert bacp_hybrid.read(path).official_plan == read_table_plan(path, instance) == plan
