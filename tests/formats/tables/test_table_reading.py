"""Tables as people type and save them."""

import pickle
from fractions import Fraction

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.formats.tables import read_table, read_table_plan
from bacp_hybrid.formats.tables.writing.files import write_table
from bacp_hybrid.problem.instance import Instance

CLEAN = """\
Code,Name,Credits,Prerequisites,Term
A1,Café Culture,2.5,,1
B2,"Data, Law and Society",3,A1,2
C3,Total Quality Management,0,A1&B2,3
"""
SAVED = {
    "semicolons": CLEAN.replace(",", ";").replace("Data;", "Data,").replace("2.5", "2,5"),
    "tabs": CLEAN.replace(",", "\t").replace("Data\t", "Data,"),
    "declared": "sep=,\n" + CLEAN,
    "line ends": CLEAN.replace("\n", "\r"),
    "letter case": CLEAN.replace("Code,Name,Credits", "CODE,name,cReDiTs").replace("A1&", "a1&"),
    "spaces": CLEAN.replace(",", " , ").replace("Data , ", "Data,").replace("B2 , 3", "B 2\xa0,3"),
    "empty rows": "\n,,,,\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
    "title": "Our degree; draft 2,,,,\nExported today\n\n" + CLEAN,
    "summary": "Courses,3,Credits,5.5\n" + CLEAN,
    "hard spaces": CLEAN.replace("Café Culture", "Café\xa0Culture"),
    "totals": CLEAN + "Total,,5.5,,\n,Total credits:,5.5,,\n,,5.5,,\n",
    "headings": CLEAN.replace("A1,Caf", "Year 1,,,,\nA1,Caf"),
    "repeated header": CLEAN.replace('B2,"', 'Code,Name,Credits,Prerequisites,Term\nB2,"'),
    "other headers": CLEAN.replace(
        "Code,Name,Credits,Prerequisites,Term", "Module code,Course,ECTS,Pre-req(s),Semester"
    ),
    "empty column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "by name": CLEAN.replace("A1&B2", '"data, law and society, and Café Culture"'),
    "words": CLEAN.replace("2.5,,1", "2½ credits,none,1st").replace("A1,2", "A1,Semester II"),
}


def test_a_plain_table(read):
    instance = read(CLEAN)
    assert instance.courses[0] == Course(
        "A1", Fraction(5, 2), name="Café Culture", official_period=1
    )
    assert instance.requisites == (
        Requisite("A1", "B2"),
        Requisite("A1", "C3"),
        Requisite("B2", "C3"),
    )
    assert instance.periods == 3
    assert pickle.loads(pickle.dumps(instance)).source == instance.source


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_file_reads_like_the_clean_one(read, how):
    instance, clean = read(SAVED[how]), read(CLEAN)
    assert (instance.courses, instance.periods) == (clean.courses, clean.periods)
    assert set(instance.requisites) == set(clean.requisites)
    assert instance.warnings == clean.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, save, encoding):
    assert read_table(save(CLEAN, encoding=encoding)) == read(CLEAN)


def test_all_errors_come_at_once(faults):
    found = faults(
        "Code,Name,Credits,Prerequisites,Term\n"
        "CS101,Programming,three,,1\n"
        'CS102,"Two\nlines",-1,CS110,2\n'
        "CS101,Again,4-3,Programing,soon\n"
        "CS103,More,,CS101 or CS102,201\n"
        ",,7,,\n"
    )
    expected = [
        (2, '"three" is not a number'),
        (3, '"-1" is negative'),
        (3, 'unknown course "CS110"; did you mean'),
        (5, '"soon" is not a term'),
        (5, "a rising range"),
        (5, "CS101 is repeated, on lines 2 and 5"),
        (5, 'did you mean "Programming"?'),
        (6, "count from 1"),
        (6, "no credits are given"),
        (7, "no code or name"),
    ]
    assert len(found) == len(expected)
    for (line, cause), (expected_line, words) in zip(found, expected, strict=True):
        assert line == expected_line
        assert words in cause


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", None, "empty"),
        ("Code,Credits\n", 1, "no courses"),
        ("A,3\nB,4\n", 1, "no header row"),
        ("Title\nCode,Name,Size\nA,B,3\n", 2, "no column for the credits"),
        ('Code,Credits,Name\nA,3,"Open\nB,4,Next\n', 2, "not closed"),
        ("Code,Credits,Prerequisites\nA,3,\nB,3,\nC,3,A,hard\n", 4, "beyond the last column"),
        ("Code,Credits,ECTS\nA,3,6\n", 1, "both give the credits"),
        ('Code,Credits\nA,"1,500"\n', 2, "ambiguous"),
        ("Code,Credits\nA,1e99\n", 2, "over the limit"),
        ("Code,Credits\nA,1e999999999\n", 2, "not a number"),
        ("Code,Credits\nA,0.333333\n", 2, "decimal places"),
        ("Code,Credits\nA,nan\n", 2, "not a number"),
        ("Code,Name,Credits,Needs\nA,Lab,1,\nB,Lab,1,\nC,Next,1,lab\n", 4, "any of A and B"),
        ("Code,Credits,Term\nA,3,2.5\n", 2, "not a term"),
        ("Code,Credits,Term\nA,3,1;3\n", 2, "not one term"),
        ("Code,Credits,Term\nA,3,201\n", 2, "at most 200"),
        ("Code,Credits,Term\nA,3,1\nB,3,Fall\n", 3, "which year"),
    ],
)
def test_what_cannot_be_read_is_named(faults, text, line, words):
    ((found_line, cause),) = faults(text)
    assert found_line == line
    assert words in cause


@pytest.mark.parametrize(
    "header",
    ["Antirequisites", "Prerequisites (recommended)", "Must be before", "Year"],
)
def test_a_column_like_a_rule_gets_a_warning(read, header):
    instance = read(f"Code,Credits,{header},Instructor\nA,3,,X\nB,3,A,Y\n", periods=2)
    assert instance.requisites == ()
    (warning,) = instance.warnings
    assert header in warning


def test_a_misspelt_header_is_read_and_reported(read):
    instance = read("Code,Credits,Prerequistes\nA,3,\nB,3,A\n", periods=2)
    assert instance.requisites == (Requisite("A", "B"),)
    assert instance.warnings == ('line 1: column "Prerequistes" is read as prerequisites',)


def test_courses_without_codes(read):
    numbered = read(
        "Name,Units,Prereq 1,Prereq 2\nElective,3,,\nElective,3,,\nLogic,3,,\nAI,3,Logic,\n"
    )
    assert [course.id for course in numbered.courses] == ["1", "2", "3", "4"]
    assert numbered.requisites == (Requisite("3", "4"),)
    mixed = read("Course,Units\nCS1,3\nElective,3\nElective,3\n")
    assert [course.id for course in mixed.courses] == ["CS1", "Elective #1", "Elective #2"]


def test_spaces_between_numbers_divide_them(read):
    instance = read("ID,Credits,Needs\n1,3,\n2,3,\n12,3,\n13,3,1 2\n14,3,012.0\n")
    assert instance.requisites == (
        Requisite("1", "13"),
        Requisite("2", "13"),
        Requisite("12", "14"),
    )


@pytest.mark.parametrize(
    ("columns", "cells", "periods", "terms_per_year"),
    [
        ("Term", ["S1", "S2", "S5"], [1, 2, 5], 2),
        ("Term", ["Year 1 Fall", "Y1S2", "Spring 2"], [1, 2, 4], 2),
        ("Term", ["Fall 2025", "Spring 2026", "Fall 2027"], [1, 2, 5], 2),
        ("Term", ["Fall 1", "Summer 1", "Spring 2"], [1, 3, 5], 3),
        ("Year,Semester", ["1,1", "1,2", "2,1"], [1, 2, 3], 2),
        ("Year,Semester", ["1,1", "1,2", "2,4"], [1, 2, 4], 2),
        ("Year,Semester", ["2025,1", "2025,2", "2025,3"], [1, 2, 3], 2),
        ("Year,Term", ["1,1", "1,3", "2,1"], [1, 3, 4], 3),
        ("Year,Term", ["Freshman,Fall", "Junior,Spring", "2nd,Autumn"], [1, 6, 3], 2),
        ("Year,Term", ["2025/26,Fall", "2025/26,Spring", "2026/27,Fall"], [1, 2, 3], 2),
    ],
)
def test_terms_are_read_and_written_in_the_tables_style(
    read, tmp_path, columns, cells, periods, terms_per_year
):
    rows = "".join(f"{code},3,{cell}\n" for code, cell in zip("ABC", cells, strict=True))
    instance = read(f"Code,Credits,{columns}\n{rows}")
    assert list(instance.official_plan.values()) == periods
    assert instance.terms_per_year == terms_per_year
    for plan in ({"A": 1, "B": 4, "C": 3}, {"A": 2, "B": 2, "C": 2}, {"A": 3, "B": 3, "C": 6}):
        write_table(instance, tmp_path / "plan.csv", plan)
        assert read_table_plan(tmp_path / "plan.csv", instance) == plan
        assert read_table(tmp_path / "plan.csv").official_plan == plan


@pytest.mark.parametrize(
    ("degree", "system", "periods"),
    [("BS", "Semester", 8), ("BA", "quarter", 12), ("AAS", "", 4), ("A.A.", "Quarters", 6)],
)
def test_default_periods(read, analytics, degree, system, periods):
    text = analytics.replace(",BS,", f",{degree},").replace("semester", system)
    (warning,) = read(text).warnings
    assert read(text).periods == periods
    assert warning.startswith(f"assuming {periods} ")
    assert (read(text, periods=5).periods, read(text, periods=5).warnings) == (5, ())


def test_a_few_terms_do_not_set_the_horizon(read):
    assert read("Code,Credits,Term\nA,3,1\nB,3,\nC,3,\n").periods == 8


def test_sections_of_an_analytics_file(read, analytics):
    instance = read(
        analytics + "# 9,Dropped,,,,,,3\nAdditional courses,,\n"
        "Course ID,Course Name,Prerequisites (Text),CoPrerequisites,Credit Hours\n"
        "5,Optics,a C in anything,3,\n"
        "Course Learning Outcomes\nCourse ID,Learning Outcome,Hours\n1,Sums,3\n",
        periods=4,
    )
    assert [course.credits for course in instance.courses] == [3, 4, 3.5, 0, 0]
    assert Requisite("3", "5", "corequisite") in instance.requisites
    assert Requisite("3", "4", "strict-corequisite") in instance.requisites
    notes_alone, warning = instance.warnings
    assert '"Prerequisites (Text)" looks like a rule' in notes_alone
    assert 'line 15: no credits are given for "Optics"' in warning


def test_a_plan_needs_only_courses_and_terms(save):
    names = ["Logic", "Elective", "Elective"]
    instance = Instance(
        courses=[Course(f"c{i}", 3, name=n) for i, n in enumerate(names)], periods=3
    )
    by_name = save("Name;Semester\nElective;3\nlogic;1\nElective;2\nOther;1\n")
    assert read_table_plan(by_name, instance) == {"c0": 1, "c1": 3, "c2": 2, "Other": 1}
    with pytest.raises(InputError, match="different terms on lines 2 and 3"):
        read_table_plan(save("Code,Term\nc0,1\nc0,2\n"), instance)
    with pytest.raises(InputError, match="no course has a term"):
        read_table_plan(save("Code,Term\nc0,\n"), instance)


@pytest.mark.parametrize(
    ("text", "course_id", "name"),
    [
        ("Subject,Number,Title,Units\nCS,101,Logic,3\n", "CS 101", "Logic"),
        ("Subject,Title,Units\nMaths,Logic,3\n", "1", "Logic"),
        ("Unit code,Unit,Credit points\nCS101,Logic,3\n", "CS101", "Logic"),
        ("#,Course,Credits (ECTS)\n7,Logic,3\n", "7", "Logic"),
        ("No.,Code,Name,Credits,Hours,Major\n7,CS101,Logic,3,45,yes\n", "CS101", "Logic"),
    ],
)
def test_headers_that_depend_on_their_neighbours(read, text, course_id, name):
    instance = read(text)
    assert (instance.courses, instance.curricula) == ((Course(course_id, 3, name=name),), ())
