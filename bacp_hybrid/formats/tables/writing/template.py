"""The table that `bacp init` writes: a small synthetic degree to type over."""

from bacp_hybrid.formats.common.output import write_atomically
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.tables.delimited import delimited_bytes
from bacp_hybrid.formats.tables.headers import COLUMN_ATTRIBUTES
from bacp_hybrid.formats.tables.writing.files import table_suffix
from bacp_hybrid.rules import LISTINGS, SETTINGS

# Each column's header, and what the workbook's Help sheet says of it.
_COLUMNS = {
    "Code": "Required, unless there is a Name. Unique, such as CS101.",
    "Name": "The course's title. Other columns may name a course by its code or by this.",
    "Credits": "Required. 0 and fractions such as 2.5 are fine.",
    "Term": "The term in today's plan, counted from 1 through the whole degree. The new plan moves"
    " as few courses as it can. Leave the column empty to plan afresh.",
    **{each.title: each.help for each in LISTINGS if not each.weighted},
    **{each.title: each.help for each in COLUMN_ATTRIBUTES if each.help},
    **{each.title: each.help for each in LISTINGS if each.weighted},
    "Programme": "Only if several programmes share courses: those that include this course,"
    " separated by semicolons, or all.",
}
_COURSES: tuple[tuple[str, str, int, int, dict[str, str]], ...] = (
    ("CS101", "Programming I", 4, 1, {"Allowed terms": "1"}),
    ("MA101", "Calculus I", 4, 1, {}),
    ("WR101", "Academic Writing", 3, 1, {"Allowed terms": "1 to 2"}),
    ("CS102", "Programming II", 4, 2, {"Prerequisites": "CS101"}),
    ("MA102", "Calculus II", 4, 2, {"Directly after": "MA101"}),
    ("PH101", "Physics", 3, 2, {"Corequisites": "MA101"}),
    ("PH101L", "Physics Laboratory", 1, 2, {"Strict corequisites": "PH101"}),
    ("HU101", "Ethics", 3, 2, {}),
    ("CS201", "Data Structures", 4, 3, {"Prerequisites": "CS102", "Offered": "Autumn"}),
    ("MA201", "Statistics", 3, 3, {"Prerequisites": "Calculus I"}),
    ("CS202", "Databases", 3, 3, {"Prerequisites": "CS102"}),
    ("CS203", "Algorithms", 4, 4, {"Prerequisites": "CS201; MA102"}),
    ("CS290", "Final Project", 4, 4, {"Prerequisites": "CS201; WR101", "Allowed terms": "4"}),
)
_SETTINGS = {
    "Periods": "The number of terms. Empty: the length of the plan under Term, else 8.",
    "Terms per year": "Empty: 2, autumn and spring.",
    "Min credits": "In every term. Empty: no limit. So too for the next three.",
    "Max credits": "",
    "Min courses": "",
    "Max courses": "",
    "Max credits in term 1": "Any limit can name terms: in term 3, in terms 7 to 8, in summer.",
    **{each.title: each.help for each in SETTINGS if each.help},
}
_ROWS_TO_TYPE_IN = 200


def write_template(path: PathLike) -> None:
    """Write the template as CSV, TSV or XLSX."""
    suffix = table_suffix(path)
    rows = [list(_COLUMNS)]
    for code, name, credits, term, rules in _COURSES:
        rest = [rules.get(title, "") for title in rows[0][4:]]
        rows.append([code, name, str(credits), str(term), *rest])
    if suffix == ".xlsx":
        write_atomically(path, _workbook(rows))
    else:
        write_atomically(path, delimited_bytes(rows, "\t" if suffix == ".tsv" else ",", mark=True))


def _workbook(rows: list[list[str]]) -> bytes:
    from bacp_hybrid.formats.tables.reading import worksheets
    from bacp_hybrid.formats.tables.writing import styling, workbook_writing

    book = workbook_writing.new_workbook(rows)
    # Text cells, or a spreadsheet would make a date of "1-3" and a decimal of "1,3".
    for cells in book.active.iter_rows(min_row=2, max_row=_ROWS_TO_TYPE_IN, min_col=5):
        for cell in cells:
            cell.number_format = "@"
    settings = [("Setting", "Value", "Meaning"), *((k, "", v) for k, v in _SETTINGS.items())]
    styling.fill_sheet(book.create_sheet(worksheets.SETTINGS_SHEET), settings, [1])
    advice = [("Column", "What to type"), *_COLUMNS.items()]
    styling.fill_sheet(book.create_sheet("Help"), advice, [1])
    return workbook_writing.workbook_bytes(book)
