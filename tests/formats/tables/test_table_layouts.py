"""Tables as catalogues and departments publish them, and plans written back into them."""

import shutil
import subprocess
import zipfile

import pytest
from openpyxl import Workbook, load_workbook

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Requisite
from bacp_hybrid.formats.tables import read_table, read_table_plan
from bacp_hybrid.formats.tables.writing.files import write_table

PLAN = {"A 11": 1, "B 11": 1, "A 12": 2, "B 12": 2, "A 21": 3, "B 21": 3, "A 22": 4, "B 22": 4}
BLOCKS = [f"A {n},3\nB {n},4\n" for n in (11, 12, 21, 22)]


def stacked(*headings, after="", header="Course,Credits\n"):
    return header + "".join(f"{h}\n{b}{after}" for h, b in zip(headings, BLOCKS, strict=True))


def beside(top, first, second):
    return f"{top}A {first},3,,A {second},3\nB {first},4,,B {second},4\nTotal,7,,Total,7\n"


TITLES = "Course,Credits,,Course,Credits\n"
LAYOUTS = {
    "years and seasons": stacked("Freshman\nFall", "Spring", "Sophomore\nFall", "Spring"),
    "seasons alone": stacked("Fall", "Spring", "Fall", "Spring", after="Hours,7\n"),
    "running terms": stacked(*(f"Semester {n} (7 credits)" for n in range(1, 5))),
    "terms again": stacked("Year 1\nTerm 1", "Term 2", "Year 2\nTerm 1", "Term 2"),
    "with their sums": stacked(*(f"{n}. Semester,7" for n in range(1, 5))),
    "dated": stacked("Fall 2026", "Spring 2027", "Fall 2027", "Spring 2028"),
    "Spanish": stacked(
        *(f"{n} semestre" for n in ("Primer", "Segundo", "Tercer", "Cuarto")),
        after="Total de créditos,7\n",
    ),
    "Chinese": stacked(*(f"第{n}学期" for n in "一二三四"), after="小计,7\n"),
    "unknown words": stacked(*(f"Semestr {n}" for n in range(1, 5)), after="Razem,7\n"),
    "header in each": stacked(*(f"Term {n}\nCourse,Credits" for n in range(1, 5)), header=""),
    "term as header": stacked(
        "First Year\nFall,Hours",
        "Spring,Hours",
        "Second Year\nFall,Hours",
        "Spring,Hours",
        header="",
    ),
    "side by side": beside(f"Year 1\nFall,,,Spring\n{TITLES}", 11, 12)
    + beside(f"Year 2\nFall,,,Spring\n{TITLES}", 21, 22),
    "side by side, one header": beside(f"{TITLES}Term 1,,,Term 2\n", 11, 12)
    + beside("Term 3,,,Term 4\n", 21, 22),
    "side by side, terms as headers": beside("Fall,Hours,,Spring,Hours\n", 11, 12)
    + beside("Fall,Hours,,Spring,Hours\n", 21, 22),
    "years side by side": beside(f"Year 1,,,Year 2\nFall,,,Fall\n{TITLES}", 11, 21)
    + beside("Spring,,,Spring\n", 12, 22),
    "years over a column of terms": "Course,Credits,Semester\n"
    + "".join(
        f"Year {y}\n" * (t == 1) + f"A {y}{t},3,{t}\nB {y}{t},4,{t}\n"
        for y in (1, 2)
        for t in (1, 2)
    ),
    "years over a column of seasons": "Course,Credits,Semester\n"
    + "".join(
        f"Year {y}\n" * (t == 1) + f"A {y}{t},3,{s}\nB {y}{t},4,{s}\n"
        for y in (1, 2)
        for t, s in ((1, "Fall"), (2, "Spring"))
    ),
    "levels": stacked("Level 4\nTerm 1", "Term 2", "Level 5\nTerm 1", "Term 2"),
    "terms in the titles": "Year,Fall Course,Fall Credits,Spring Course,Spring Credits\n"
    + "".join(f"{y},A {y}1,3,A {y}2,3\n{y},B {y}1,4,B {y}2,4\n" for y in (1, 2)),
    "a column for each term": "Course,Sem 1,Sem 2,Sem 3,Sem 4\n"
    + "".join(f"{c}{',' * t}{3 + ('B' in c)}\n" for c, t in PLAN.items()),
    "Markdown": "# Our degree\n\nSome words, and more.\n"
    + "".join(
        f"\n## Semester {n}\n\n| Course | Credits |\n|:--|--:|\n"
        + "".join(f"| **{line.replace(',', '** | ')} |\n" for line in block.splitlines())
        for n, block in enumerate(BLOCKS, 1)
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, tmp_path, name):
    instance = read(LAYOUTS[name])
    assert instance.official_plan == PLAN
    assert sum(course.credits for course in instance.courses) == 28
    plan = PLAN | {"B 12": 3, "B 21": 2}
    (note,) = write_table(instance, path := tmp_path / "out.csv", plan)
    assert "does not fit the source's layout" in note
    assert read_table(path).official_plan == read_table_plan(path, instance) == plan
    assert read_table(path).calendar == instance.calendar


def test_a_title_that_names_one_term_gives_no_plan(read):
    assert read("Fall 2026\nCode,Credits\nA,3\nB,3\n").official_plan is None


def test_blocks_under_unknown_headings_get_a_warning(read):
    instance = read(beside(f"Syksy,,,Kevät\n{TITLES}", 11, 12))
    assert (len(instance.courses), instance.official_plan) == (4, None)
    assert "side by side" in instance.warnings[0]


def test_a_clean_copy_keeps_the_other_columns(read, tmp_path):
    instance = read("Code,Credits,Room\nFall\nA,3,North\nSpring\nB,3,South\n")
    write_table(instance, path := tmp_path / "out.csv", {"A": 2, "B": 1})
    assert "A,3,2,,North" in path.read_text()


def test_options_are_one_slot_that_meets_their_requisites(read):
    instance = read(
        "Code,Credits,Needs\nMA 101,3,\nor MA 111,3,\nOR 201,3,MA 111\nPH 101,4,\nor,,\nCH 101,4,\n"
        "Choose one of the following:,3,\nAR 101,,\nAR 102,,\nZZ 300,3,AR 102 and CH 101\n"
    )
    slot = "Choose one of the following:"
    assert [c.id for c in instance.courses] == ["MA 101", "OR 201", "PH 101", slot, "ZZ 300"]
    assert instance.course(slot).name == "AR 101 or AR 102"
    assert [r.before for r in instance.requisites] == ["MA 101", slot, "PH 101"]


def test_or_may_close_a_row_or_open_a_name(read):
    text = "Code,Name,Credits\nA1,Art or,3\nA2,Law,3\nB1 or,,3\nB2,,3\nC1,Maps,3\nC2,or Tides,3\n"
    assert [(c.id, c.name) for c in read(text).courses] == [
        ("A1", "Art"),
        ("B1", ""),
        ("C1", "Maps"),
    ]


def test_operations_research_is_no_alternative(read):
    assert len(read("Name,Credits\nIntroduction to OR,3\nOR Methods,3\nLaw,3\n").courses) == 3


def test_marks_under_seasons_are_offerings(read):
    instance = read("Code,Credits,Fall,Spring\nA,3,x,\nB,3,no,yes\nC,3,x,x\n")
    assert [course.offered for course in instance.courses] == [{1}, {2}, {1, 2}]


@pytest.mark.parametrize("label", ["ECTS", "Credit Points", "Semester Hours", "Jumlah SKS"])
def test_subtotals_named_for_their_unit(read, label):
    instance = read(f"Code,Name,Credits\nA,Art,3\nB,Law,4\n,{label},7\n")
    assert [course.id for course in instance.courses] == ["A", "B"]


def test_options_whose_end_is_unclear_are_refused(faults):
    ((line, cause),) = faults("Code,Credits\nA,3\nSelect one of the following:,\nB,3\nC,3\n")
    assert line == 3
    assert "where its options end" in cause


def test_a_column_may_name_the_slot_of_an_option(read):
    text = "Code,Credits,Term,Pool\nA1,3,1,\nEL1,4,1,\nX1,4,1,EL1\nX2,4,1,EL1\nB1,3,2,\n"
    assert "--column Pool=option-of" in read(text).warnings[0]
    assert [c.id for c in read(text, columns=["Pool=option-of"]).courses] == ["A1", "EL1", "B1"]


@pytest.mark.parametrize(
    "cell",
    ["3-4", "3 TO 5 hours.", "3 or 4", "3 (2+2)", "(2-2)3", "2-1-0-3", "[3]", "2+1", "3*", "3学分"],
)
def test_credits_as_catalogues_write_them(read, cell):
    assert read(f"Code,Credits\nA,{cell}\n").courses[0].credits == 3


@pytest.mark.parametrize("cell", ["3-1-0", "3-1", "2025-01-03", "3x2"])
def test_hours_and_dates_are_no_credits(faults, cell):
    assert [line for line, _ in faults(f"Code,Credits\nA,{cell}\n")] == [2]


def test_a_code_and_a_title_in_one_cell(read):
    instance = read("Course,Credits,Needs\nCS115+L: Logic,3,\nCS 201 - Sets,3,CS115\n")
    assert [(c.id, c.name) for c in instance.courses] == [("CS115+L", "Logic"), ("CS 201", "Sets")]
    assert instance.requisites == (Requisite("CS115+L", "CS 201"),)


def test_marks_under_selected(read):
    instance = read("Code,Credits,Type,Chosen\nA,3,Required,\nB,3,Elective,x\nC,3,Elective,\n")
    assert [course.id for course in instance.courses] == ["A", "B"]


def workbook(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(path)
    return path


def year_sheet(year):
    return "Course,Credits,Semester\n" + "".join(
        f"A {year}{term},3,{term}\nB {year}{term},4,{term}\n" for term in (1, 2)
    )


SHEETS = {
    "years": {"Year 1": year_sheet(1), "Year 2": year_sheet(2)},
    "levels": {"Notes": "Ours", "Level 100": year_sheet(1), "Level 200": year_sheet(2)},
    "terms": {f"S{n}": f"Course,Credits\n{block}" for n, block in enumerate(BLOCKS, 1)},
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_for_each_year_or_term(tmp_path, name):
    sheets = SHEETS[name] | {"Links": "Prerequisite,Course\nA 11,A 12\n"}
    instance = read_table(workbook(tmp_path / "in.xlsx", sheets))
    assert (instance.official_plan, instance.requisites) == (PLAN, (Requisite("A 11", "A 12"),))
    plan = PLAN | {"B 12": 3}
    (note,) = write_table(instance, path := tmp_path / "out.xlsx", plan)
    assert "new first sheet" in note
    assert load_workbook(path).sheetnames == ["Planned courses", *sheets, "Plan by term"]
    again = read_table(path)
    assert (again.official_plan, again.requisites) == (plan, instance.requisites)


def test_an_error_names_its_sheet(tmp_path):
    path = workbook(tmp_path / "in.xlsx", {"Year 1": year_sheet(1), "Year 2": "Code,Credits\nZ,x"})
    with pytest.raises(InputError, match='sheet "Year 2", line 2: Credits'):
        read_table(path)


@pytest.mark.parametrize(
    "pairs",
    [
        "Course,Prerequisite\nB1,A1\nC1,B1\n",
        "from,to\nA1,B1\nB1,C1\n",
        "A1;B1\nB1;C1\n",
        "x,y\nB1,A1\nC1,B1\n",
    ],
)
def test_a_file_of_pairs(read, save, pairs):
    instance = read("Code,Credits\nA1,3\nB1,3\nC1,3\n", requisites=save(pairs, "pairs.csv"))
    assert instance.requisites == (Requisite("A1", "B1"), Requisite("B1", "C1"))
    assert "pairs.csv is joined" in instance.warnings[0]


def test_faults_among_pairs_name_their_file(read, save, faults):
    pairs = "Course,Prerequisite\nB1,A1\nB9,A1\n"
    with pytest.raises(InputError, match=r'pairs.csv, line 3: Course: unknown course "B9"'):
        read("Code,Credits\nA1,3\nB1,3\n", requisites=save(pairs, "pairs.csv"))
    assert "--requisites" in faults(pairs)[0][1]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks(tmp_path, suffix):
    source = workbook(tmp_path / "in.xlsx", SHEETS["years"])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path]
    subprocess.run([*command, source], check=True, capture_output=True)
    instance = read_table(path := source.with_suffix(f".{suffix}"))
    assert instance == read_table(source)
    write_table(instance, tmp_path / "out.xlsx", PLAN)
    assert read_table(tmp_path / "out.xlsx").official_plan == PLAN
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


def test_an_ods_that_repeats_a_cell_without_end_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "in.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="999999">'
            '<table:table-cell table:number-columns-repeated="999" office:value="1"/>',
        )
    with pytest.raises(InputError, match="more cells"):
        read_table(path)
