"""Making a workbook, or changing a few cells of the user's own."""

import io
import warnings
from collections.abc import Sequence
from copy import copy
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.utils import get_column_letter
from openpyxl.workbook.properties import CalcProperties

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables.headers import role_of
from bacp_hybrid.formats.tables.reading.blocks import find_header
from bacp_hybrid.formats.tables.reading.table import Table, cells_read
from bacp_hybrid.formats.tables.reading.worksheets import PLAN_SHEET, SETTINGS_SHEET
from bacp_hybrid.formats.tables.sheet import CellError, Row, quoted
from bacp_hybrid.formats.tables.words import key_of
from bacp_hybrid.formats.tables.writing import formulas, styling
from bacp_hybrid.formats.tables.writing.editing import Edits

_CENTRED_ROLES = ("credits", "term", "year", "completed")
# The type and the value to save with each formula cell.
Results = dict[Any, tuple[str, Any]]


def new_workbook(rows: Sequence[Sequence[str]], settings: Sequence[Sequence[str]] = ()) -> Any:
    """A workbook with a Courses sheet, and a Settings sheet if there are any."""
    book = Workbook()
    book.properties.creator = "bacp"
    book.active.title = "Courses"
    _fill(book.active, rows)
    if settings:
        styling.fill_sheet(
            book.create_sheet(SETTINGS_SHEET), [("Setting", "Value"), *settings], [1]
        )
    return book


def _fill(sheet: Any, rows: Sequence[Sequence[str]]) -> None:
    numbered = [Row(line, tuple(cells)) for line, cells in enumerate(rows, 1)]
    header = find_header(numbered, "credits") or numbered[0]
    centred = {c for c, title in enumerate(header.cells) if role_of(title) in _CENTRED_ROLES}
    styling.fill_sheet(sheet, rows, [r.line for r in numbered if r.cells == header.cells], centred)


def add_first_sheet(book: Any, rows: Sequence[Sequence[str]]) -> str:
    """Put a table before the user's sheets, where it is the one that is read. Returns its title."""
    for other in book.worksheets:
        other.sheet_view.tabSelected = False
    _fill(sheet := book.create_sheet(PLAN_SHEET, 0), rows)
    book.active = 0
    return str(sheet.title)


def opened_workbook(data: bytes) -> tuple[Any, Results]:
    """The workbook for editing, and its formulas' results."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            book = load_workbook(io.BytesIO(data), rich_text=True)
            return book, _saved_results(book, data)
    except Exception as error:  # as in reading: a damaged part may raise anything
        cause = f"the source workbook cannot be copied ({quoted(str(error))}); write a .csv"
        raise CellError(cause) from error


def edited_workbook(
    table: Table, edits: Edits, settings: Sequence[Row]
) -> tuple[Any, Results, list[str]]:
    """The source workbook with these edits and settings, its formulas' results, and notes."""
    book, results = opened_workbook(table.sheet.workbook)
    sheet = book[table.sheet.titles[0]]
    for span in list(sheet.merged_cells.ranges):
        if any((line, column - 1) in edits for line, column in span.cells):
            sheet.unmerge_cells(span.coord)
    texts = {sheet.cell(line, column + 1): text for (line, column), text in edits.items()}
    read = {sheet.cell(line, column + 1) for line, column, *_ in cells_read(table.layout)}
    for other in book.worksheets:
        if other is not sheet and key_of(other.title) == key_of(SETTINGS_SHEET):
            read |= {other.cell(row.line, column) for row in settings for column in (1, 2)}
            new = set(settings) - set(table.sheet.settings)
            texts |= {other.cell(row.line, 2): row.text(1) for row in new}
    # Beside terms that count through the degree, a Year column only follows the plan.
    years = () if table.style.by_year else table.layout.headers[0].columns.get("year", ())
    following = {cell for cell in read if cell.parent is sheet and cell.column - 1 in years}
    notes = _put_among_formulas(texts, results, read, following)
    if results:
        book.calculation = book.calculation or CalcProperties()
        book.calculation.fullCalcOnLoad = True
    for header in table.layout.headers:
        known = len(header.row.cells)
        added = [c for c in range(known, sheet.max_column) if (header.row.line, c) in edits]
        for column in added:
            model = sheet.cell(header.row.line, known)
            cell = sheet.cell(header.row.line, column + 1)
            for part in ("font", "fill", "border", "alignment"):
                setattr(cell, part, copy(getattr(model, part)))
            sheet.column_dimensions[get_column_letter(column + 1)].width = 14
    return book, results, notes


def _saved_results(book: Any, data: bytes) -> Results:
    results: Results = {}
    for sheet in book.worksheets:
        # Not iter_rows, which would create every cell up to the farthest one.
        results |= {cell: ("n", None) for cell in sheet._cells.values() if cell.data_type == "f"}
    if results:
        saved = load_workbook(io.BytesIO(data), data_only=True, keep_links=False)
        for cell in results:
            twin = saved[cell.parent.title][cell.coordinate]
            results[cell] = twin.data_type, twin.value
    return results


def _put_among_formulas(
    texts: dict[Any, str], results: Results, read: set[Any], following: set[Any]
) -> list[str]:
    """Set cells to their texts, sparing the formulas that may stay, and drop outdated results."""
    old = {cell: results[cell][1] if cell in results else cell.value for cell in texts}
    changed = {cell for cell, text in texts.items() if text != str(old[cell] or "").strip()}
    outdated = formulas.dependants(results, changed)
    replaced, edited = [], {cell.parent for cell in texts}
    for cell, text in texts.items():
        if cell in outdated and cell in following:
            results[cell] = "n" if text.isdecimal() else "s", text
        elif cell in changed or cell in outdated:
            replaced += [cell] if results.pop(cell, None) else []
            styling.put(cell.parent, cell.row, cell.column - 1, text)
    for cell in outdated - read - texts.keys():
        # Words and blanks among the courses decide what their row is taken for.
        if results[cell][0] == "n" or cell.parent not in edited:
            results[cell] = "n", None
    doubtful = [cell for cell in results if cell in outdated and cell in read and cell not in texts]
    return [
        note.format(listed([f"{cell.parent.title}!{cell.coordinate}" for cell in cells], 5))
        for cells, note in (
            (replaced, "the plan takes the place of the formulas in {}"),
            (
                [cell for cell in doubtful if cell not in following],
                "the formulas in {} may depend on the plan; until a spreadsheet program saves "
                "the copy, they are read by their old results",
            ),
        )
        if cells
    ]


def workbook_bytes(book: Any, results: Results | None = None) -> bytes:
    """The workbook as a file, with these results beside its formulas."""
    out = io.BytesIO()
    book.save(out)
    return formulas.with_results(out.getvalue(), book, results) if results else out.getvalue()
