"""The ways in which planners really type a table."""

import io

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.drawing.image import Image
from PIL import Image as Picture

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.plans import read_plan
from bacp_hybrid.formats.tables import read_table
from bacp_hybrid.formats.tables.writing.files import write_table


@pytest.mark.parametrize(
    "header",
    [
        "Module Code,Module Title,CATS,Pre-requisite modules,Term/Semester",
        "Code,Name of course,No. of credits,Prior courses,Default semester",
        "Code,Name,Total credits,Must be taken after,Semester or term",
        "Code,Name,Sem Hrs,Prereq courses,Scheduled term",
    ],
)
def test_headers(read, header):
    instance = read(f"{header}\nA1,Algebra,3,,1\nB1,Biology,4,A1,2\n")
    assert [(c.name, c.credits) for c in instance.courses] == [("Algebra", 3), ("Biology", 4)]
    assert instance.official_plan == {"A1": 1, "B1": 2}
    assert [(r.before, r.after) for r in instance.requisites] == [("A1", "B1")]


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("FA25", "SP27"),
        ("Fall '25", "Spring '27"),
        ("Fall 2025/26", "Spring 2026/27"),
        ("2025-2026 Autumn", "2026-2027 Spring"),
    ],
)
def test_calendar_terms_are_read_and_written(read, tmp_path, first, last):
    instance = read(f"Code,Credits,Term\nA,3,{first}\nB,4,{last}\n")
    assert instance.official_plan == {"A": 1, "B": 4}
    write_table(instance, tmp_path / "plan.csv", {"A": 1, "B": 3})
    assert read_table(tmp_path / "plan.csv").official_plan == {"A": 1, "B": 3}
    assert ("Autumn" in (tmp_path / "plan.csv").read_text()) == ("Autumn" in first)


def test_a_term_without_its_year_is_not_put_in_the_first(faults):
    ((line, cause),) = faults("Code,Credits,Year,Term\nA,3,1,1\nB,3,2,1\nC,3,,2\n")
    assert line == 4
    assert "which year" in cause


def test_terms_given_once_for_a_block_are_filled_down(read):
    instance = read("Term,Code,Credits\n1,A,3\n,B,3\n2,C,3\n,D,3\n")
    assert instance.official_plan == {"A": 1, "B": 1, "C": 2, "D": 2}
    assert "stand for the rows below" in instance.warnings[0]


@pytest.mark.parametrize(
    "cell",
    [
        "CS 101 (Data and Law)",
        "Data and Law (CS101)",
        "CS101 - Data and Law",
        "CS101: Data and Law",
        "Data & Law",
        "CS101 (C or better)",
    ],
)
def test_requisites_with_more_than_a_code(read, cell):
    rows = f'CS101,Data and Law,3,\nM,Maths,3,\nZ,,3,"{cell}, Maths"\n'
    instance = read(f"Code,Name,Credits,Prerequisites\n{rows}")
    assert [r.before for r in instance.requisites] == ["CS101", "M"]


def test_a_code_with_the_name_of_another_course_is_refused(faults):
    text = "Code,Name,Credits,Prerequisites\nA,Art,3,\nM,Maths,3,\nZ,,3,A (Maths)\n"
    assert [line for line, _ in faults(text)] == [4]


@pytest.mark.parametrize(
    "label", ["Total credits required", "TOTAL ECTS (min.)", "Total for the BSc", "Core total"]
)
def test_wordy_totals(read, label):
    instance = read(f"Name,Credits\nTotal Quality Management,3\nArt,3\n{label},6\n")
    assert [c.name for c in instance.courses] == ["Total Quality Management", "Art"]


def test_a_total_under_an_unknown_label_gets_a_warning(read):
    instance = read("Name,Credits\nA,3\nB,3\nC,3\nD,3\nE,3\nRazem,15\n")
    assert instance.warnings[0].startswith('line 7: "Razem" has as many credits')


@pytest.mark.parametrize("code", ["-", "TBD", "ELEC", "CS 4XX"])
def test_placeholder_codes_are_separate_courses(read, code):
    instance = read(f"Code,Name,Credits\nA,Art,3\n{code},Elective,4\n{code},Elective,5\n")
    assert [c.credits for c in instance.courses] == [3, 4, 5]


def test_programmes_joined_by_a_slash_or_a_word(read):
    instance = read("Code,Credits,Programme\nA,3,CS/Art\nB,3,CS\nC,3,Art\nD,3,CS and Art\n")
    members = {each.name: each.courses for each in instance.curricula}
    assert members == {"CS": ("A", "B"), "Art": ("A", "C"), "CS and Art": ("D",)}
    assert any('"CS and Art" is read as one programme' in each for each in instance.warnings)


def test_a_plan_is_read_in_the_given_encoding(save):
    path = save("Code,Credits,Term\nŁódź,3,2\n", encoding="cp1250")
    instance = read_table(path, encoding="cp1250")
    assert read_plan(path, instance, encoding="cp1250").assignment == {"Łódź": 2}


def test_warnings_do_not_show_the_folder(save):
    instance = read_table(save("Code,Credits\nCafé,3\n", encoding="cp1252"))
    assert instance.warnings[0].startswith("table.csv, line 2: ")


def test_pictures_survive_in_a_workbook(tmp_path):
    book, logo = Workbook(), io.BytesIO()
    Picture.new("RGB", (7, 5), "red").save(logo, "png")
    for row in (("Code", "Credits"), (101, 3)):
        book.active.append(row)
    book.active.add_image(Image(logo), "F1")
    book.save(tmp_path / "in.xlsx")
    write_table(read_table(tmp_path / "in.xlsx"), tmp_path / "out.xlsx", {"101": 1})
    (image,) = load_workbook(tmp_path / "out.xlsx").worksheets[0]._images
    assert (image.width, image.height) == (7, 5)


def test_too_many_courses_are_counted_before_a_sheet_is_opened(tmp_path, monkeypatch):
    for module in ("workbook", "blocks"):
        monkeypatch.setattr(f"bacp_hybrid.formats.tables.reading.{module}.MAX_COURSES", 10)
    monkeypatch.delattr("bacp_hybrid.formats.tables.reading.workbook.load_workbook")
    book = Workbook()
    for row in (("Code", "Credits"), *((code, 3) for code in range(11))):
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    with pytest.raises(InputError, match="more courses than the limit of 10"):
        read_table(tmp_path / "in.xlsx")
