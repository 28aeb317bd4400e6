"""Plans written back, instances written as tables, and the template."""

import csv
from dataclasses import replace
from fractions import Fraction

import pytest
from openpyxl import load_workbook

import bacp_hybrid as model
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import REQUISITE_GAPS
from bacp_hybrid.formats.tables import read_table, read_table_plan
from bacp_hybrid.formats.tables.writing.files import SUFFIXES, write_table
from bacp_hybrid.formats.tables.writing.template import write_template
from bacp_hybrid.problem.checker import check
from tests.shared_data import DATA, needs_shared_data

PLAN = {"1": 1, "2": 2, "3": 3, "4": 3}
HOSTILE = [
    "[red]",
    "<script>",
    "=1+1",
    "'=1+1",
    "+A1",
    "-A1",
    "@SUM(A1)",
    "bell\x07",
    "#N/A",
    "007",
]
EVERY_RULE = model.Instance(
    name="Every rule",
    periods=6,
    terms_per_year=3,
    courses=(
        model.Course("a", Fraction(1, 3), name="One, two", periods={1, 2, 5}, official_period=1),
        model.Course("b", 2.5, offered={1, 3}, periods=range(2, 201), official_period=3),
        model.Course("c", 0, completed=True),
        model.Course("d", 4, official_period=4),
    ),
    requisites=tuple(model.Requisite("a", "b", kind) for kind in REQUISITE_GAPS),
    curricula=(model.Curriculum("Law, Ethics", ("a", "b")), model.Curriculum("Art", ("b", "c"))),
    limits=model.Limits(min_credits=1, max_credits=9.5, max_courses=3),
    period_limits=(
        model.PeriodLimits(model.Limits(max_credits=4), terms={3}),
        model.PeriodLimits(model.Limits(min_courses=0, max_courses=0), periods={2, 5}),
    ),
    undesired=(model.Undesired("a", 2), model.Undesired("a", 3, 5)),
    apart=(model.Apart("a", "d", 2),),
    balance_weight=2,
    closeness_weight=3,
    max_moves=1,
)


def cells_of(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream, **dialect))


def terms_in_the_tool(path):
    tool = pytest.importorskip("curricularanalytics")
    plan = tool.read_csv(str(path))
    return {str(c.id): n for n, term in enumerate(plan.terms, 1) for c in term.courses}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_rule_survives(tmp_path, suffix):
    write_table(EVERY_RULE, path := tmp_path / f"out{suffix}")
    assert read_table(path) == EVERY_RULE


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_text_stays_text(tmp_path, suffix):
    courses = [model.Course(text, 3, name=text) for text in HOSTILE]
    instance = model.Instance(
        name="=A1", courses=courses, periods=2, requisites=[model.Requisite("=1+1", "[red]")]
    )
    plan = dict.fromkeys(HOSTILE, 1) | {"[red]": 2}
    for path in (tmp_path / f"first{suffix}", tmp_path / f"second{suffix}"):
        write_table(instance, path, plan)
        instance = read_table(path)
        assert [(c.id, c.name) for c in instance.courses] == [(text, text) for text in HOSTILE]
        assert (instance.name, instance.official_plan) == ("=A1", plan)
        if suffix == ".xlsx":
            kinds = {c.data_type for sheet in load_workbook(path) for row in sheet for c in row}
            assert kinds == {"s", "n"}
        else:
            rows = cells_of(path, delimiter="," if suffix == ".csv" else "\t")
            assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def test_what_a_table_cannot_hold_is_refused_by_name(tmp_path):
    instance = model.Instance(courses=[model.Course("a", 1, periods=())], periods=2)
    with pytest.raises(InputError, match="cannot hold this instance's allowed terms"):
        write_table(instance, tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


def test_a_plan_changes_only_the_terms(read, tmp_path):
    text = (
        "Studienplan;;;;\r\nPeriods;2;;;\r\n\r\nKurs;ECTS;Semester;Raum;Prerequisites\r\n"
        'A;2,5;Sem 1; 007;\r\nB;3;Sem 1;"x;y";a\r\nSumme;5,5;;-;\r\n'
    )
    write_table(read(text, periods=3), path := tmp_path / "out.csv", {"A": 1, "B": 3})
    expected = text.replace("3;Sem 1", "3;Sem 3").replace("Periods;2", "Periods;3")
    assert path.read_bytes() == expected.encode()


def test_a_term_column_is_added_beside_offerings(read, tmp_path):
    instance = read("Code,Credits,Semester\nA,1,Fall\nB,1,Spring\n")
    write_table(instance, path := tmp_path / "out.csv", {"A": 3, "B": 2})
    again = read_table(path)
    assert again.official_plan == {"A": 3, "B": 2}
    assert [course.offered for course in again.courses] == [{1}, {2}]


def test_rules_added_to_a_table_are_converted_too(read, analytics, tmp_path):
    instance = replace(read(analytics), limits=model.Limits(max_credits=7))
    write_table(instance, path := tmp_path / "out.csv")
    assert read_table(path) == instance


def test_courses_completed_since_are_marked(read, analytics, tmp_path):
    instance = read(analytics)
    courses = (replace(instance.courses[0], completed=True), *instance.courses[1:])
    instance, plan = replace(instance, courses=courses), {"2": 1, "3": 2, "4": 2}
    write_table(instance, path := tmp_path / "out.csv", plan)
    assert read_table(path).courses[0].completed
    assert read_table_plan(path, instance) == plan


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"Strict-Corequisites": "Strict-Corequistes", "1; 2": '"1,2"', "semester": "Semesters "},
        {"Curriculum,": "A title\nMax credits,9\ncurriculum,", "CIP,00.0100,,,,,,,,\n": ""},
        {"Canonical Name": "Room", "\n3,": "\n,,,\nTotal,,,,,,,7\n3,", "Algebra": '"Alge\nbra"'},
        {"\n4,": "\nadditional courses\n4,"},
        {",": "\t", "3.5": "3,5"},
    ],
)
def test_a_plan_loads_in_curricular_analytics(read, analytics, tmp_path, changes):
    for old, new in changes.items():
        analytics = analytics.replace(old, new)
    instance = read(analytics)
    write_table(instance, path := tmp_path / "out.csv", PLAN)
    again = read_table(path)
    assert (again.requisites, again.limits) == (instance.requisites, instance.limits)
    assert [c.credits for c in again.courses] == [3, 4, 3.5, 0]
    assert again.official_plan == terms_in_the_tool(path) == PLAN
    assert "Calculus I" in path.read_text()


@pytest.mark.parametrize(
    ("changes", "plan", "cause"),
    [
        ({}, PLAN | {"3": 4, "4": 4}, "nothing is in term 3"),
        ({"Name\n": "Name,Done\n", "3,,\n": "3,,,yes\n"}, {"2": 1, "3": 2, "4": 2}, "Course ID 1"),
        ({"Curriculum,": "\ufeffCurriculum,"}, PLAN, "byte-order mark is kept"),
        ({"semester": "trimester"}, PLAN, "System Type"),
        ({"\n4,": "\nAdditional Courses\n4,"}, None, "Additional Courses"),
    ],
)
def test_what_the_toolbox_cannot_open_is_said(read, analytics, tmp_path, changes, plan, cause):
    for old, new in changes.items():
        analytics = analytics.replace(old, new)
    (note,) = write_table(read(analytics), path := tmp_path / "out.csv", plan)
    assert cause in note
    assert read_table(path).official_plan == plan
    assert path.read_text(encoding="utf-8")[0] == analytics[0]


def test_empty_credits_and_terms_load_in_the_toolbox(read, analytics, tmp_path):
    tool = pytest.importorskip("curricularanalytics")
    text = analytics.replace("3,0,,", "3,,,").replace("Name\n", "Name,Term\n")
    instance = read(text.replace("Institution,No", "Degree Plan,Draft\nInstitution,No"))
    for plan in (None, PLAN):
        assert write_table(instance, path := tmp_path / "out.csv", plan) == ()
        assert tool.read_csv(str(path)).credit_hours == 10.5
        assert cells_of(path)[-1][7] == "0"


@needs_shared_data
def test_public_files_keep_their_cells_and_load_in_the_tool(tmp_path):
    paths = [*DATA.glob("degree-plans/*.csv"), *DATA.glob("metrics/*.csv")]
    paths += DATA.glob("irregular/[cU]*.csv")
    assert len(paths) > 50
    for source in paths:
        instance = read_table(source)
        plan = {course.id: 1 + n % 4 for n, course in enumerate(instance.courses)}
        write_table(instance, path := tmp_path / "out.csv", plan)
        again = read_table(path)
        assert terms_in_the_tool(path) == again.official_plan == plan, source.name
        assert again.requisites == instance.requisites
        for old, new in zip(
            instance.source.layout.entries, again.source.layout.entries, strict=True
        ):
            kept = dict(zip(new.header.row.cells, new.row.cells, strict=True))
            for title, cell in zip(old.header.row.cells, old.row.cells, strict=True):
                if title != "Term" and "equis" not in title:
                    assert kept[title] == cell


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_template_has_a_valid_plan_that_can_be_bettered(tmp_path, suffix):
    write_template(path := tmp_path / f"courses{suffix}")
    instance = read_table(path)
    assert suffix == ".xlsx" or path.read_bytes().startswith(b"\xef\xbb\xbf")
    before = check(instance, instance.official_plan)
    after = check(instance, instance.official_plan | {"HU101": 4})
    assert (before.valid, before.peak, after.valid, after.peak) == (True, 15, True, 12)
    assert len(instance.warnings) == 1
