"""Putting text into worksheets so that it stays text and is pleasant to read."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from bacp_hybrid.formats.tables.sheet import CellError, quoted

BOLD = Font(name="Calibri", size=11, bold=True)
TITLE = Font(name="Calibri", size=14, bold=True, color="1F3864")
BAND = PatternFill("solid", fgColor="DDE6F3")
MOVED = PatternFill("solid", fgColor="FFF2CC")
LEFT = Alignment(horizontal="left", vertical="top", wrap_text=True)
CENTRE = Alignment(horizontal="center", vertical="top")
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3864")
_RULE = Border(bottom=Side(style="thin", color="D9D9D9"))

_LONGEST_TEXT = 32_767
# Numbers that read back as the same text: "007" and "3.10" stay text.
_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,9})(?:\.[0-9]{0,3}[1-9])?")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_BIG_TABLE = 2_000  # rows; styling each cell of more takes longer than the solve


def put(worksheet: Any, line: int, column: int, text: str) -> Any:
    """Set a cell (columns count from 0) to a number or to text, never to a formula."""
    cell = worksheet.cell(line, column + 1)
    if _NUMBER.fullmatch(text):
        cell.value = float(text) if "." in text else int(text)
    elif text:
        text = _CONTROL.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        if len(text) > _LONGEST_TEXT:
            raise CellError(f"{quoted(text)} is too long for a worksheet's cell; write a .csv")
        cell.value = _NOT_IN_XML.sub("\ufffd", text)
        cell.data_type = "s"
        if text[0] in "=+-@":
            cell.quotePrefix = True  # stays text even after the user edits it
    else:
        cell.value = None
    return cell


def style_header(cell: Any, *, centred: bool = False) -> None:
    """White on dark blue."""
    cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    cell.alignment = CENTRE if centred else LEFT


def fill_sheet(
    worksheet: Any,
    rows: Sequence[Sequence[str]],
    headers: Sequence[int],
    centred: Collection[int] = (),
) -> None:
    """Write rows from line 1. `headers` are lines; the first has the table below it."""
    top = headers[0]
    width = max(map(len, rows))
    for line, cells in enumerate(rows, 1):
        in_table = line >= top and any(cells) and len(rows) < _BIG_TABLE
        for column, text in enumerate([*cells, *[""] * (width - len(cells))]):
            if not (text or in_table):
                continue
            cell = put(worksheet, line, column, text)
            if line in headers:
                style_header(cell, centred=column in centred)
            elif in_table:
                cell.alignment, cell.border = CENTRE if column in centred else LEFT, _RULE
            elif line < top and column == 0:
                cell.font = BOLD
    longest = [0] * width
    for line, cells in enumerate(rows, 1):
        for column, text in enumerate(cells):
            if line >= top or (column == 0 and any(cells[1:])):
                longest[column] = max(longest[column], len(text))
    set_widths(worksheet, [min(max(length + 3, 9), 60) for length in longest])
    if top < 12:
        worksheet.freeze_panes = f"A{top + 1}"
    worksheet.print_title_rows = f"{top}:{top}"
    fit_to_page(worksheet, landscape=width > 5)


def set_widths(worksheet: Any, widths: Sequence[int]) -> None:
    """Column widths in characters, from the first column."""
    for column, width in enumerate(widths, 1):
        worksheet.column_dimensions[get_column_letter(column)].width = width


def fit_to_page(worksheet: Any, *, landscape: bool) -> None:
    """Print one page wide."""
    worksheet.sheet_properties.pageSetUpPr.fitToPage = True
    worksheet.page_setup.fitToHeight = 0
    worksheet.page_setup.orientation = "landscape" if landscape else "portrait"
