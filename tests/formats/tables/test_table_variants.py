"""Habits of published tables, each in a small synthetic one."""

import pytest

from bacp_hybrid.formats.tables import read_table

NEEDS = "Code,Credits,Prerequisites\nA1,3,\nA2,3,\n"
HEAD = "| Code | Name | Credits |\n|--|--|--|\n"


def terms(instance):
    return [course.official_period for course in instance.courses]


def pairs(instance):
    return sorted((each.before, each.after) for each in instance.requisites)


def says(instance, words):
    return any(words in warning for warning in instance.warnings)


def with_terms(cells):
    return "Code,Credits,Term\n" + "".join(f"C{n},3,{cell}\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1A 1B 2A", [1, 2, 3]),
        ("I/I I/II II/I", [1, 2, 3]),
        ("2026A 2026B 2027A", [1, 2, 3]),
        ("1 2 99 Elective", [1, 2, None, None]),
        ("Dry Dry Rain Rain Dry Dry", [1, 1, 2, 2, 3, 3]),
    ],
)
def test_terms_in_other_notations(read, cells, expected):
    assert terms(read(with_terms(cells.split()))) == expected


def test_unknown_terms_in_no_order_are_refused(faults):
    assert "is not a term" in faults(with_terms(["Dry", "Rain", "Dry", "Dry", "Rain"]))[0][1]


def test_the_spanish_and_is_no_year(read):
    course = read(with_terms(["1", "2", "1 y 2"])).courses[2]
    assert (course.official_period, course.span) == (1, 2)


@pytest.mark.parametrize("none", ["S/P", "لا يوجد", "999"])
def test_what_the_first_courses_share_means_none(read, none):
    rows = "".join(f"A{n},3,{none}\n" for n in range(8))
    instance = read(f"Code,Credits,Prerequisites\nB1,3,A1\n{rows}")
    assert pairs(instance) == [("A1", "B1")]
    assert says(instance, "is taken to mean none")


def test_many_outside_courses_make_one_error(faults):
    ((line, cause),) = faults(NEEDS + "".join(f"B{n},3,A1; ZZ {100 + n}\n" for n in range(20)))
    assert line == 4
    assert '20 requisites are not in the table: "ZZ 100"' in cause
    assert "--outside-courses met" in cause


def test_an_outside_code_keeps_both_prefixes(faults):
    assert '"MO-IT101L"' in faults(NEEDS + "B1,3,MO-IT101L\n")[0][1]


def test_a_slash_means_and_where_nothing_else_does(read):
    table = NEEDS + "".join(f"B{n},3,A1/A2\n" for n in range(3))
    instance = read(table)
    assert len(instance.requisites) == 6
    assert says(instance, 'is read as "and"')
    instance = read(table + "C1,3,A1; A2\n")
    assert pairs(instance) == [("A1", "C1"), ("A2", "C1")]
    assert says(instance, 'is read as "or"')


def test_a_choice_in_the_same_term_is_weakened_with_a_warning(read):
    assert says(read(NEEDS + "B1,3,Concurrent registration in A1 or A2\n"), "may also come earlier")


def test_remarks_are_grouped_and_follow_the_further_warnings(read):
    rows = "".join(f"B{n},3,A1 with a grade of C\n" for n in range(2))
    rows += "".join(f"C{n},3,a year of physics\n" for n in range(52))
    assert read(NEEDS + rows).source.account.remarks == (
        'lines 56 and 57: Prerequisites: "a year of physics" names no course, so it is ignored',
        'lines 4 and 5: Prerequisites: "A1 with a grade of C" counts only for its course or'
        " standing",
    )


@pytest.mark.parametrize(
    "rows", ["C1,Sails,3,A1\nC1,Sails,3,A2\n", "C1,Sails,3,A1,A2\n", "C1,Sails,3,A1\n,,,A2\n"]
)
def test_prerequisites_in_further_rows_or_cells(read, rows):
    instance = read(f"Code,Name,Credits,Prerequisites\nA1,Knots,3,\nA2,Tides,3,\n{rows}")
    assert len(instance.courses) == 3
    assert pairs(instance) == [("A1", "C1"), ("A2", "C1")]


def test_an_offering_that_names_no_term_leaves_all_open(read):
    instance = read("Code,Credits,offer\nA1,3,F\nA2,3,S\nA3,3,R\n")
    assert [course.offered for course in instance.courses] == [{1}, {2}, None]
    assert says(instance, '"R" names no term')


def test_a_code_beside_a_subject_and_a_cell_with_two_codes(read):
    table = "Subject,Code,Name,Credits,Prerequisites\nSEA,120,Tides,3,\nMAP,120,Charts,3,SEA 120\n"
    assert pairs(read(table)) == [("SEA 120", "MAP 120")]
    assert pairs(read(NEEDS + "SEA10 | MAP10,3,\nB1,3,MAP10\n")) == [("SEA10 | MAP10", "B1")]


def test_a_document_with_titled_terms_and_other_tables(save):
    text = (
        f"## Semester 1: Basics\n\n{HEAD}| A1 | Knots | 3 |\n\n"
        f"## Semester 2: At sea\n\n{HEAD}| A2 | Sails | 3 |\n\n"
        "## Grades\n\n| Grade | Worth |\n|--|--|\n| A | 4 |\n\n"
        f"## Electives\n\n{HEAD}| E1 | Stars | 3 |\n"
    )
    instance = read_table(save(text, "plan.md"))
    assert terms(instance) == [1, 2, None]
    assert says(instance, '"Grade | Worth" is not read')


def test_a_last_row_with_half_of_all_credits_is_a_total(read):
    rows = "".join(f"A{n},3\n" for n in range(12))
    assert len(read(f"Course,Credits\n{rows}Ogółem,36\n").courses) == 12


@pytest.mark.parametrize("label", ["Humanities (choose one)", "Wybierz jeden:"])
def test_a_slot_shows_by_its_options_without_credits(read, label):
    instance = read(f"Code,Name,Credits\nA1,Knots,3\n{label},,3\nB1,Odes,\nB2,Myths,\n")
    assert [course.credits for course in instance.courses] == [3, 3]


def test_rows_that_differ_in_another_column_are_not_merged(faults):
    ((_, cause),) = faults("School,Code,Name,Credits\nSea,A1,Knots,3\nLand,A1,Knots,3\n")
    assert "--column School=programme" in cause


def test_a_header_of_two_lines(read):
    assert len(read("Code,Credits,Contact hours,\n,,Lec,Lab\nA1,3,2,1\n").courses) == 1
