"""The cells of a workbook, after making sure that it is not absurdly large inside."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from bacp_hybrid.domain.capacity import MAX_COURSES, MAX_INPUT_BYTES
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.common.text import read_bytes
from bacp_hybrid.formats.tables import sheet as limits
from bacp_hybrid.formats.tables.headers import Role
from bacp_hybrid.formats.tables.reading.blocks import find_header, refuse_too_many_courses
from bacp_hybrid.formats.tables.reading.layout import Header
from bacp_hybrid.formats.tables.reading.worksheets import Cells, Worksheet, join_worksheets
from bacp_hybrid.formats.tables.sheet import Findings, Row, Sheet, quoted

_MAX_PARTS = 2_000
_MAX_SPANNED_CELLS = 500_000
_ROWS_TO_A_HEADER = 200
_FAR_CELL = re.compile(rb' r="(?:[A-Z]{3}|[B-Z][A-Z]|[A-Z]++\d{7}|[A-Z]++[2-9]\d{5})')
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)( [^<>]*)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')
_SPAN = re.compile(rb'<(?:\w+:)?(mergeCell|hyperlink)\s[^<>]{0,500}?ref="([A-Z\d$]*:[A-Z\d$]*)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NO_VALUE = re.compile(rb'<c r="([A-Z]+\d+)"[^<>]*+><f[^<>]*(?:/>|>[^<>]*</f>)</c>')
_FILLED_ROW_END = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]*/>)*+</row>")
# XML cannot hold most control characters; workbooks spell them so.
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")

# Formulas with no saved result, by (line, column).
_Formulas = dict[tuple[int, int], str]


def read_workbook(path: Path, needs: Role, findings: Findings) -> Sheet:
    """The worksheets that have a column of courses and one with the role `needs`."""
    data, suffix = read_bytes(path), path.suffix.lower()
    is_old, is_zip = data.startswith(b"\xd0\xcf\x11\xe0"), data.startswith(b"PK")
    if is_old and "EncryptedPackage".encode("utf-16-le") in data:
        findings.refuse(None, "this workbook is protected by a password: save it without one")
    if not is_old and not is_zip:
        kind = suffix[1:].upper()
        findings.refuse(None, f"this is not an {kind} workbook; if it is text, name it .csv")
    try:
        parts = _unpacked(data, findings) if is_zip else {}
        if is_old or "content.xml" in parts:
            _refuse_wide_ods(parts.get("content.xml", b""), findings)
            return join_worksheets(_by_calamine(data, findings), needs, findings)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that have no bearing on the cells.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _by_openpyxl(data, parts, needs, findings)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file raises errors of every type, and Rust's panics
        findings.refuse(None, f"the workbook is damaged and cannot be read ({quoted(str(error))})")


def _unpacked(data: bytes, findings: Findings) -> dict[str, bytes]:
    if data.count(b"PK\x01\x02") > _MAX_PARTS:
        findings.refuse(None, f"the workbook has more parts than the limit of {_MAX_PARTS:,}")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_INPUT_BYTES:
            limit = f"{MAX_INPUT_BYTES // 2**20} MB"
            findings.refuse(None, f"unpacked, the workbook is larger than the limit of {limit}")
        parts = {}
        for part in archive.infolist():
            # Asking for no more than the stated size keeps a false size from filling memory.
            with archive.open(part) as stream:
                parts[part.filename] = stream.read(part.file_size + 1)
    spanned = 0
    for content in parts.values():
        if b"<!ENTITY" in content:
            findings.refuse(None, "the workbook defines XML entities, which no spreadsheet does")
        for _, left, top, right, bottom in _spans(content):
            spanned += (right - left + 1) * (bottom - top + 1)
            if spanned > _MAX_SPANNED_CELLS:
                findings.refuse(None, f"more merged cells than the limit of {_MAX_SPANNED_CELLS:,}")
    return parts


def _spans(xml: bytes) -> Iterator[tuple[bytes, int, int, int, int]]:
    """Ranges that openpyxl expands cell by cell when it opens a workbook for editing."""
    if b"mergeCell" in xml or b"hyperlink" in xml:
        for match in _SPAN.finditer(xml):
            left, top, right, bottom = range_boundaries(match[2].decode())
            yield match[1], left or 1, top or 1, right or 2**14, bottom or limits.MAX_LINES


def _by_openpyxl(data: bytes, parts: dict[str, bytes], needs: Role, findings: Findings) -> Sheet:
    """It is slow, but tells a formula with no result from an empty cell."""
    sheets = [xml for name, xml in parts.items() if "worksheets/" in name]
    if any(len(_FILLED_ROW_END.findall(xml)) > MAX_COURSES for xml in sheets):
        _refuse_long_workbook(data, sheets, needs, findings)

    def cells(worksheet: Any) -> Cells:
        xml = parts[worksheet._worksheet_path]
        merged = [
            (top, bottom, left - 1)
            for tag, left, top, _, bottom in _spans(xml)
            if tag == b"mergeCell" and bottom > top
        ]
        return Cells(*_rows_and_formulas(worksheet, xml, data, findings), merged)

    with closing(_open(data, results=True)) as book:
        worksheets = [
            Worksheet(
                each.title,
                each.sheet_state == "visible",
                _rows(each, findings, most=_ROWS_TO_A_HEADER)[0],
                partial(cells, each),
            )
            for each in book.worksheets
        ]
        return replace(join_worksheets(worksheets, needs, findings), workbook=data)


def _refuse_long_workbook(
    data: bytes, sheets: list[bytes], needs: Role, findings: Findings
) -> None:
    """Count the courses with the quicker library, unless a far cell would have it fill memory."""
    rows = max(len(_FILLED_ROW_END.findall(xml)) for xml in sheets)
    findings.refuse_over(rows, limits.MAX_ROWS, "rows")
    for worksheet in () if any(map(_FAR_CELL.search, sheets)) else _by_calamine(data, findings):
        if worksheet.visible and (header := find_header(worksheet.top, needs)):
            refuse_too_many_courses(Header(header), worksheet.cells().rows, findings)
            return


def _by_calamine(data: bytes, findings: Findings) -> list[Worksheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(values: list[list[Any]]) -> list[Row]:
        findings.refuse_over(
            len(values) * len(values[0]) if values else 0, limits.MAX_CELLS, "cells"
        )
        texts = ([v if type(v) is str else _text(v) for v in row] for row in values)
        found = [Row(line, tuple(row)) for line, row in enumerate(texts, 1) if any(row)]
        findings.refuse_over(len(found), limits.MAX_ROWS, "rows")
        return found

    def cells(sheet: Any) -> Cells:
        spans = sheet.merged_cell_ranges or ()
        merged = [(top + 1, end + 1, left) for (top, left), (end, _) in spans if end > top]
        return Cells(rows(sheet.to_python(skip_empty_area=False)), {}, merged)

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = []
    for each in book.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(each.name)
            top = rows(sheet.to_python(skip_empty_area=False, nrows=_ROWS_TO_A_HEADER))
            is_visible = each.visible == SheetVisibleEnum.Visible
            worksheets.append(Worksheet(each.name, is_visible, top, partial(cells, sheet)))
    return worksheets


def _refuse_wide_ods(xml: bytes, findings: Findings) -> None:
    """A few bytes can repeat a cell a billion times. Empty ones count up to the last filled."""
    before = line = column = height = width = 0
    for tag, attributes in _ODS_PART.findall(xml):
        times = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
        if tag == b"table":
            before, line, height, width = before + height * width, 0, 0, 0
        elif tag == b"table-row":
            line, column = line + times, 0
        else:
            column += times
            if b"value" in attributes or b"formula" in attributes:
                height, width = line, max(width, column)
                findings.refuse_over(before + height * width, limits.MAX_CELLS, "cells")


def _open(data: bytes, *, results: bool) -> Any:
    return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _rows(
    worksheet: Any, findings: Findings, most: int | None = None
) -> tuple[list[Row], list[tuple[int, int]]]:
    """The rows with content, and the (line, column) of stored cells that have no value."""
    # The stated dimensions are often wrong, and every row would be padded to them.
    worksheet.reset_dimensions()
    rows: list[Row] = []
    blanks: list[tuple[int, int]] = []
    seen = 0
    for line, cells in enumerate(worksheet.iter_rows(), 1):
        seen += len(cells)
        if most is not None and (line > 10 * most or len(rows) == most or seen > 100 * most):
            break
        if not cells and line <= limits.MAX_LINES:
            continue
        if line > limits.MAX_LINES or len(rows) > limits.MAX_ROWS:
            findings.refuse(None, f"there are more rows than the limit of {limits.MAX_ROWS:,}")
        if seen > limits.MAX_CELLS:
            findings.refuse(None, f"there are more cells than the limit of {limits.MAX_CELLS:,}")
        texts = [_text(cell.value) for cell in cells[: limits.MAX_COLUMNS]]
        if len(cells) > limits.MAX_COLUMNS and cells[-1].value is not None and most is None:
            findings.refuse(line, f"more columns than the limit of {limits.MAX_COLUMNS:,}")
        blanks += [
            (line, column)
            for column, text in enumerate(texts)
            if not text and cells[column].data_type == "n" and hasattr(cells[column], "row")
        ]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, tuple(texts)))
    return rows, blanks


def _rows_and_formulas(
    worksheet: Any, xml: bytes, data: bytes, findings: Findings
) -> tuple[list[Row], _Formulas]:
    """A formula that was never calculated reads as its own text, such as a course named =1+1."""
    rows, blanks = _rows(worksheet, findings)
    if not _FORMULA.search(xml):
        return rows, {}
    # openpyxl does not tell a missing result from an empty text.
    places = (coordinate_to_tuple(name.decode()) for name in _NO_VALUE.findall(xml))
    blanks += [(line, column - 1) for line, column in places]
    if not blanks:
        return rows, {}
    with closing(_open(data, results=False)) as book:
        written = {row.line: row for row in _rows(book[worksheet.title], findings)[0]}
    formulas = {
        (line, c): text for line, c in blanks if line in written and (text := written[line].text(c))
    }
    cells = {row.line: list(row.cells) for row in rows}
    for (line, column), text in formulas.items():
        row = cells.setdefault(line, [])
        row += [""] * (column + 1 - len(row))
        row[column] = text
    return [Row(line, tuple(cells[line])) for line in sorted(cells)], formulas


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        # A spreadsheet shows 15 digits: what lies beyond is binary noise.
        return format(value, ".15g")
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(getattr(value, "text", value))  # an array formula has its text inside
