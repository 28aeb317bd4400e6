"""What is particular to XLSX: several sheets, formulas, merged cells and packed size."""

import datetime
import shutil
import subprocess
import zipfile

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.tables import read_table
from bacp_hybrid.formats.tables.writing.files import write_table
from tests.shared_data import DATA, needs_shared_data

ROWS = [["Code", "Name", "Credits", "Needs"], [101, "Logic", 0.1 + 0.2], [102, "Sets", 3.0, 101]]


@pytest.fixture
def book():
    book = Workbook()
    book.active.title = "Read me"
    book.active.append(["Ours", "=1+2"])
    sheet = book.create_sheet("Degree")
    for row in ROWS:
        sheet.append(row)
    return book


@pytest.fixture
def saved(tmp_path):
    """Save a workbook, with replacements in the XML of its course sheet."""

    def saved(book, old=b"", new=b""):
        book.save(whole := tmp_path / "whole.xlsx")
        path = tmp_path / "book.xlsx"
        with (
            zipfile.ZipFile(whole) as source,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as out,
        ):
            for name in source.namelist():
                content = source.read(name)
                if old and name.endswith("sheet2.xml"):
                    assert old in content
                    content = content.replace(old, new)
                out.writestr(name, content)
        return path

    return saved


def test_numbers_read_as_they_are_shown(book, saved):
    instance = read_table(saved(book))
    assert [(c.id, str(c.credits)) for c in instance.courses] == [("101", "3/10"), ("102", "3")]
    assert len(instance.requisites) == 1


def test_a_plan_keeps_other_sheets_and_formatting(book, saved, tmp_path):
    book["Degree"]["B2"].font = Font(italic=True)
    book.create_sheet("Plan by term").append(["my own"])
    path = saved(book)
    for plan in ({"101": 1, "102": 2}, {"101": 2, "102": 3}):
        write_table(read_table(path), path := tmp_path / "plan.xlsx", plan)
        assert read_table(path).official_plan == plan
    after = load_workbook(path)
    assert after.sheetnames == ["Read me", "Degree", "Plan by term", "Plan by term1"]
    assert (after["Read me"]["B1"].value, after["Plan by term"]["A1"].value) == ("=1+2", "my own")
    assert after["Degree"]["B2"].font.italic


def test_formulas_are_read_by_their_results(book, saved, tmp_path):
    book["Degree"]["C3"] = "=2+2"
    with pytest.raises(InputError, match=r"line 3: .* has no saved result"):
        read_table(saved(book))
    instance = read_table(saved(book, b"<f>2+2</f>", b"<f>2+2</f><v>4</v>"))
    write_table(instance, path := tmp_path / "plan.xlsx", {"101": 1, "102": 2})
    assert read_table(path).courses[1].credits == 4


@needs_shared_data
@pytest.mark.parametrize("name", ["formula-header", "formula-setting", "formulas-filled-down"])
def test_a_copy_keeps_its_formulas_and_reads_again(tmp_path, name):
    def formulas(path):
        cells = (cell for sheet in load_workbook(path) for row in sheet for cell in row)
        return {cell.coordinate: cell.value for cell in cells if cell.data_type == "f"}

    first = instance = read_table(source := DATA / "faults" / f"{name}.xlsx")
    for term in (1, 2):
        plan = dict.fromkeys(first.official_plan, term)
        write_table(instance, path := tmp_path / "plan.xlsx", plan)
        instance = read_table(path)
        assert (instance.official_plan, instance.limits) == (plan, first.limits)
        assert formulas(path) == formulas(source) != {}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_formulas_follow_the_plan_in_a_spreadsheet_program(book, saved, tmp_path):
    def calculated(path):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir"]
        subprocess.run([*command, tmp_path / "out", path], check=True, capture_output=True)
        return tmp_path / "out" / path.name

    def sums(path):
        return [cell.value for cell in load_workbook(path, data_only=True)["Read me"][2]]

    sheet = book["Degree"]
    sheet["E1"], sheet["E2"], sheet["E3"] = "Term", "=0+1", "=E2+1"
    sheet["F1"], sheet["F2"], sheet["F3"] = "Year", "=ROUNDUP(E2/2,0)", "=ROUNDUP(E3/2,0)"
    book["Read me"].append(["=B2*10", "=MAX(Degree!E:E)", "=Degree!C3", '="<"&A1', "=1<2"])
    instance = read_table(calculated(saved(book)))
    notes = write_table(instance, path := tmp_path / "plan.xlsx", plan := {"101": 1, "102": 3})
    assert notes == ("the plan takes the place of the formulas in Degree!E3",)
    assert read_table(path).official_plan == plan
    assert [cell.data_type for cell in load_workbook(path)["Degree"]["E2:F3"][1]] == ["n", "f"]
    assert sums(path) == [None, None, 3, "<Ours", True]
    assert sums(calculated(path)) == [30, 3, 3, "<Ours", True]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Settings", {"A1": "Setting", "B1": "Value", "A2": "Max credits", "B2": "=16/2"}),
        ("Degree", {"A1": "Periods", "B1": "=4*2"}),
        ("Degree", {"A1": "=Z9", "B1": 8}),
        ("Degree", {"C2": "=Z9"}),
        ("Degree", {"D2": "=Z9"}),
        ("Degree", {"E2": "Programme", "E3": "=Z9"}),
        ("Degree", {"E2": "Setting", "F2": "Value", "E5": "Name", "F5": "=Z9"}),
    ],
)
def test_a_formula_with_no_result_is_reported(book, saved, title, cells):
    book["Degree"].insert_rows(1)
    book.create_sheet("Settings")
    for place, value in cells.items():
        book[title][place] = value
    with pytest.raises(InputError, match="has no saved result"):
        read_table(saved(book))


def test_a_missing_text_result_is_not_an_empty_one(book, saved):
    book["Degree"]["D3"] = "=A2"
    old = b'<c r="D3"><f>A2</f><v /></c>'
    assert not read_table(saved(book, old, b'<c r="D3" t="str"><f>A2</f><v/></c>')).requisites
    with pytest.raises(InputError, match="has no saved result"):
        read_table(saved(book, old, b'<c r="D3" t="str"><f>A2</f></c>'))


def test_a_name_stored_as_a_formula_is_its_text(book, saved):
    book["Degree"]["B2"] = "=1+1"
    book["Degree"].append([None, None, "=SUM(C2:C3)"])
    assert [course.name for course in read_table(saved(book)).courses] == ["=1+1", "Sets"]


def test_a_merged_term_covers_its_rows(book, saved, tmp_path):
    sheet = book["Degree"]
    sheet["E1"], sheet["E2"] = "Semester", 1
    sheet["F1"], sheet["F2"], sheet["F4"] = "Programme", "Maths", "Arts"
    sheet["A4"], sheet["C4"] = 103, 1
    sheet.merge_cells("E2:E4")
    sheet.merge_cells("F2:F3")
    instance = read_table(saved(book))
    assert instance.official_plan == {"101": 1, "102": 1, "103": 1}
    assert [each.courses for each in instance.curricula] == [("101", "102"), ("103",)]
    for name in ("plan.xlsx", "plan.csv"):
        write_table(instance, tmp_path / name, plan := {"101": 1, "102": 2, "103": 1})
        again = read_table(tmp_path / name)
        assert (again.official_plan, again.curricula) == (plan, instance.curricula)


def test_a_settings_sheet_follows_the_plan(book, saved, tmp_path):
    sheet = book.create_sheet("Settings")
    for row in (["Setting", "Value"], ["Periods", 2], ["Max credits", 4]):
        sheet.append(row)
    for name in ("plan.xlsx", "plan.csv"):
        write_table(read_table(saved(book), periods=5), tmp_path / name, {"101": 1, "102": 3})
        again = read_table(tmp_path / name)
        assert (again.periods, again.limits.max_credits) == (5, 4)


def test_a_second_course_table_is_reported(book, saved):
    book.copy_worksheet(book["Degree"])
    assert 'not "Degree Copy"' in read_table(saved(book)).warnings[0]


def test_a_date_is_not_credits(book, saved):
    book["Degree"]["C2"] = datetime.datetime(2025, 1, 3)
    with pytest.raises(InputError, match=r"line 2: .* is a date"):
        read_table(saved(book))


def test_false_dimensions_do_no_harm(book, saved):
    assert len(read_table(saved(book, b'ref="A1:D3"', b'ref="A1:XFD1048576"')).courses) == 2


@pytest.mark.parametrize(
    ("old", "new", "times", "words"),
    [
        (b"<sheetData>", b" ", 51 * 2**20, "unpacked"),
        (b'<row r="3"', b'<row r="99999999999"', 1, "more rows"),
        (b'r="D3"', b'r="XFD3"', 1, "more columns"),
        (b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="F1:XFD999999"/>', 1, "merged"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', 1, "entities"),
        (b"</sheetData>", b"<", 1, "damaged"),
    ],
)
def test_absurd_workbooks_are_refused(book, saved, old, new, times, words):
    with pytest.raises(InputError, match=words):
        read_table(saved(book, old, new * times))


def test_text_is_not_a_workbook(save):
    with pytest.raises(InputError, match="not an XLSX workbook"):
        read_table(save("Code,Credits\nA,1\n", "table.xlsx"))
