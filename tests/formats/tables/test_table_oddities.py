"""Synthetic tables, each with an oddity of a kind that published tables have."""

import subprocess
import sys

import pytest

from bacp_hybrid.formats.common.text import decode
from bacp_hybrid.formats.tables.writing.files import write_table


def terms(instance):
    return [course.official_period for course in instance.courses]


def warns(instance, words):
    return any(words in warning for warning in instance.warnings)


def test_term_zero_is_no_term(read):
    instance = read("Code,Credits,Term\nBRIDGE,2,0\nA,3,1\nB,3,2\n")
    assert terms(instance) == [None, 1, 2]
    assert warns(instance, 'line 2: Term: "0" is read as no official term')


def test_years_from_the_second_beside_terms_that_may_be_either(read):
    rows = [(year, term) for year in (2, 3) for term in (1, 1, "Either", 2, 2)]
    body = "".join(f"{year},{term},K{n},3\n" for n, (year, term) in enumerate(rows))
    instance = read(f"Cohort,Semester,Code,Credits\n{body}")
    assert terms(instance) == [3, 3, None, 4, 4, 5, 5, None, 6, 6]
    assert warns(instance, '"Either" is read as no official term')


def test_annual_is_a_whole_year_and_not_any_term(read):
    instance = read("Code,Credits,Year,Term\nA,6,1,Annual\nB,3,1,1\nC,3,1,2\nD,3,2,1\n")
    assert (instance.courses[0].official_period, instance.courses[0].span) == (1, 2)


def test_parts_under_one_code_follow_each_other(read, faults):
    table = "Code,Name,Credits,Term\nG1,Glazing: part 1,6,1\nG1,{},3,2\n"
    instance = read(table.format("Glazing: part 2"))
    assert [(each.before, each.after) for each in instance.requisites] == [("G1", "G1 (2)")]
    assert "is repeated" in faults(table.format("Glass blowing"))[0][1]


def test_requisites_may_cite_a_key_other_than_the_code(read):
    instance = read(
        "slot,código,nome,créditos,antes,pré-requisito observação\n"
        "1A,BAR101,Barro,4,,\n"
        "1B,FOR101,Fornos,4,,\n"
        "2A,BAR201,Torno,4,1A,ver FOR101\n"
        "3A,BAR301,Esmaltes,4,1B;2A,\n"
    )
    links = {(each.before, each.after) for each in instance.requisites}
    assert links == {("1A", "2A"), ("1B", "3A"), ("2A", "3A")}


def test_an_ignored_column_of_later_courses_is_offered_as_such(read):
    instance = read("Code,Credits,Prerequisites,Opens\nA1,3,,B2\nB2,3,A1,C3\nC3,3,B2,\n")
    assert warns(instance, "--column Opens=required-by")


def test_options_for_a_missing_header_tell_a_flag_from_the_credits(faults):
    ((_, cause),) = faults(
        "".join(f"K{n}01,Weaving on looms {n},{n % 2},{(4, 6, 9)[n % 3]}\n" for n in range(1, 9))
    )
    assert cause.endswith("--column A=course --column B=name --column D=credits")


def test_options_for_a_missing_header_leave_open_what_is_not_known(faults):
    ((_, cause),) = faults("".join(f"K{n}01,{3 + n % 2},{5 + n % 3}\n" for n in range(1, 9)))
    assert cause.endswith("--column A=course --column LETTER=credits")


def test_a_summary_beside_the_courses_is_not_read(read):
    instance = read(
        "Code,Credits,,Area,Needed\nA1,3,,Craft,6\nA2,3,,Theory,4\n,,,Free,2\nA3,4,,Total,12\n"
    )
    assert [course.id for course in instance.courses] == ["A1", "A2", "A3"]
    assert warns(instance, "the columns after C hold a table of their own")


def test_an_empty_column_alone_parts_nothing(read):
    assert len(read("Code,Credits,,Vorher\nA1,3,,\nA2,3,,A1\nA3,3,,A2\n").requisites) == 2


def test_markdown_in_unknown_words_whose_columns_change(read):
    instance = read(
        "## Lukukausi I (9 ECTS)\n\n| Kurssi | ECTS |\n|---|---|\n"
        "| Savi | 5 |\n| Lasi | 4 |\n| Puu | 3 |\n\n"
        "## Lukukausi II (6 ECTS)\n\n| Kurssi | Kieli | ECTS |\n|---|---|---|\n| Uunit | fi | 6 |\n"
    )
    assert [course.name for course in instance.courses] == ["Savi", "Lasi", "Puu", "Uunit"]
    assert terms(instance) == [1, 1, 1, 2]


def test_rows_that_are_commented_out_are_not_read(read):
    table = "| Name | Credits |\n|---|---|\n| {} | 3 |\n"
    instance = read(f"<!--\n{table.format('Old')}-->\n{table.format('New')}")
    assert [course.name for course in instance.courses] == ["New"]
    assert warns(instance, "commented out")


def test_a_marker_for_no_value_and_codes_run_together(read):
    instance = read("Code,Credits,Term,Prerequisites\nK11,3,1,-99\nK12,3,1,-99\nK21,3,-99,K11K12\n")
    assert terms(instance) == [1, 1, None]
    assert [each.before for each in instance.requisites] == ["K11", "K12"]
    assert warns(instance, '"-99" is taken to mean none')
    assert warns(instance, '"K11K12" is read as K11 and K12')


def test_levels_beside_offerings_are_offered_as_years(read):
    body = "".join(f"K{n},3,{1 + n // 10},{('Fall', 'Spring')[n % 2]}\n" for n in range(30))
    instance = read(f"Code,Credits,Level,Offered\n{body}")
    assert warns(instance, "--column Offered=term) but is ignored; --column Level=year")


def test_one_cause_in_many_cells_is_one_error(faults):
    body = "".join(f"K{n},3,{'soon' if n % 3 == 0 else 1}\n" for n in range(21))
    ((line, cause),) = faults(f"Code,Credits,Term\n{body}")
    assert line == 2
    assert cause.endswith("so too in 6 more rows")


def test_terms_at_the_top_are_not_filled_down(read):
    assert terms(read("Code,Credits,Term\nA,3,1\nB,3,2\nC,3,\nD,3,\n")) == [1, 2, None, None]


def test_a_course_that_comes_again_under_an_unknown_header_of_codes(read):
    instance = read(
        "Tunnus,Name,Credits,Term\nMU100,Choir,1,1\nMU110,Harmony,3,1\nMU100,Choir,1,2\n"
    )
    assert warns(instance, "--column Tunnus=code")


def test_a_course_that_needs_itself_is_pointed_out(read):
    instance = read("Code,Credits,Prerequisites\nA,3,\nB,3,A; B\n")
    assert warns(instance, 'line 3: "B" is its own prerequisite')


@pytest.mark.parametrize("length", [8, 9])
def test_a_chain_beyond_the_assumed_terms_is_pointed_out(read, length):
    body = "".join(f"K{n + 1},3,K{n}\n" for n in range(1, length))
    instance = read(f"Code,Credits,Prerequisites\nK1,3,\n{body}")
    assert instance.periods == 8
    assert warns(instance, f"chain of prerequisites needs {length}") == (length > 8)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_copy_keeps_the_line_endings(read, tmp_path, end):
    instance = read(f"Code,Credits,Term{end}A,3,1{end}B,3,1{end}", periods=2)
    write_table(instance, path := tmp_path / "plan.csv", {"A": 1, "B": 2})
    assert path.read_bytes().decode() == f"Code,Credits,Term{end}A,3,1{end}B,3,2{end}"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("电工电路", "gbk"), ("工程测量", "gbk"), ("웹기술및응용", "cp949"), ("자료구조", "cp949")],
)
def test_a_few_chinese_characters_are_told_from_korean(name, encoding):
    assert name in decode(f"Name,Credits\n{name},3\n".encode(encoding), "table.csv").text


def test_reading_loads_no_writer():
    code = "import sys, bacp_hybrid.formats.tables; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "tables.reading" in loaded
    assert "tables.writing" not in loaded
