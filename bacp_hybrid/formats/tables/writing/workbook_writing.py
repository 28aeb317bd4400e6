"""Making a workbook, or changing a few cells of the user's own."""

import io
import warnings
from collections.abc import Sequence
from copy import copy
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.utils import get_column_letter

from bacp_hybrid.formats.tables.headers import key_of, meaning_of
from bacp_hybrid.formats.tables.reading.layout import find_header
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.reading.workbook import SETTINGS_SHEET
from bacp_hybrid.formats.tables.sheet import CellError, Row, quoted
from bacp_hybrid.formats.tables.writing import styling
from bacp_hybrid.formats.tables.writing.editing import Edits

_CENTRED_ROLES = ("credits", "term", "year", "completed")


def new_workbook(rows: Sequence[Sequence[str]], settings: Sequence[Sequence[str]] = ()) -> Any:
    """A workbook with a Courses sheet, and a Settings sheet if there are any."""
    book = Workbook()
    book.properties.creator = "bacp"
    sheet = book.active
    sheet.title = "Courses"
    numbered = [Row(line, tuple(cells)) for line, cells in enumerate(rows, 1)]
    header = find_header(numbered, "credits") or numbered[0]
    meanings = [meaning_of(title.strip()) for title in header.cells]
    centred = {c for c, each in enumerate(meanings) if each and each.role in _CENTRED_ROLES}
    styling.fill_sheet(sheet, rows, [r.line for r in numbered if r.cells == header.cells], centred)
    if settings:
        styling.fill_sheet(
            book.create_sheet(SETTINGS_SHEET), [("Setting", "Value"), *settings], [1]
        )
    return book


def edited_workbook(table: Table, edits: Edits, settings: Sequence[Row]) -> Any:
    """The source workbook with the edits on its course sheet and these values as its settings."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            book = load_workbook(io.BytesIO(table.sheet.workbook), rich_text=True)
    except Exception as error:  # as in reading: a damaged part may raise anything
        cause = f"the source workbook cannot be copied ({quoted(str(error))}); write a .csv"
        raise CellError(cause) from error
    sheet = book[table.sheet.title]
    for span in list(sheet.merged_cells.ranges):
        if any((line, column - 1) in edits for line, column in span.cells):
            sheet.unmerge_cells(span.coord)
    _keep_results(sheet, table)
    for (line, column), text in edits.items():
        styling.put(sheet, line, column, text)
    for other in book.worksheets:
        if key_of(other.title) == key_of(SETTINGS_SHEET):
            for row in settings:
                if row.text(1):
                    styling.put(other, row.line, 1, row.text(1))
    for header in table.layout.headers:
        known = len(header.row.cells)
        added = [c for c in range(known, sheet.max_column) if (header.row.line, c) in edits]
        for column in added:
            model = sheet.cell(header.row.line, known)
            cell = sheet.cell(header.row.line, column + 1)
            for part in ("font", "fill", "border", "alignment"):
                setattr(cell, part, copy(getattr(model, part)))
            sheet.column_dimensions[get_column_letter(column + 1)].width = 14
    return book


def _keep_results(sheet: Any, table: Table) -> None:
    """Replace formulas in the cells that we read by their results.

    openpyxl saves a formula without its result, and the copy could not be read back.
    """
    for row, header in table.layout.entries:
        for columns in header.columns.values():
            for column in columns:
                if sheet.cell(row.line, column + 1).data_type == "f":
                    styling.put(sheet, row.line, column, row.text(column))


def workbook_bytes(book: Any) -> bytes:
    """The workbook as a file."""
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
