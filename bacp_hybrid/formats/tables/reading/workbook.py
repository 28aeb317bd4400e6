"""Reading an XLSX workbook, after making sure that it is not absurdly large inside."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries

from bacp_hybrid.domain.capacity import MAX_COURSES, MAX_INPUT_BYTES
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.common.text import read_bytes
from bacp_hybrid.formats.tables import sheet as limits
from bacp_hybrid.formats.tables.headers import Role, key_of, meaning_of
from bacp_hybrid.formats.tables.reading.layout import find_header, refuse_too_many_rows
from bacp_hybrid.formats.tables.sheet import NO_RESULT, Findings, Row, Sheet, quoted

SETTINGS_SHEET = "Settings"
_MAX_PARTS = 2_000
_MAX_SPANNED_CELLS = 500_000
_ROWS_TO_A_HEADER = 200
_MOST_TOTALS = 1_000  # totals and repeated headers also fill the column of credits
_SPAN = re.compile(rb'<(?:\w+:)?(mergeCell|hyperlink)\s[^<>]{0,500}?ref="([A-Z\d$]*:[A-Z\d$]*)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NO_VALUE = re.compile(rb'<c r="([A-Z]+\d+)"[^<>]*+><f[^<>]*(?:/>|>[^<>]*</f>)</c>')
_FILLED_ROW_END = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]*/>)*+</row>")
# XML cannot hold most control characters; workbooks spell them so.
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")

# Formulas with no saved result, by (line, column).
_Formulas = dict[tuple[int, int], str]


def read_workbook(path: Path, needs: Role, findings: Findings) -> Sheet:
    """The first worksheet that has a column of courses and one with the role `needs`."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old .xls or a password-protected workbook: save it as a plain .xlsx"
        findings.refuse(None, cause)
    if not data.startswith(b"PK"):
        findings.refuse(None, "this is not an XLSX workbook; if it is text, name it .csv")
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that have no bearing on the cells.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read(data, _unpacked(data, findings), needs, findings)
    except InputError:
        raise
    except Exception as error:  # openpyxl meets a damaged file with errors of every type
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


def _read(data: bytes, parts: dict[str, bytes], needs: Role, findings: Findings) -> Sheet:
    with closing(_open(data, results=True)) as book:
        sheets = sorted(book.worksheets, key=lambda each: each.sheet_state != "visible")
        tops = [(each, _rows(each, findings, most=_ROWS_TO_A_HEADER)[0]) for each in sheets]
        tables = [each for each, rows in tops if find_header(rows, needs)]
        chosen = next(iter(tables or [each for each, rows in tops if rows] or sheets))
        for other in tables[1:]:
            if other.sheet_state == "visible":
                cause = f"only sheet {quoted(chosen.title)} is read, not {quoted(other.title)}"
                findings.warn(None, f"{cause}; put the sheet to plan first")
        xml = parts[chosen._worksheet_path]
        header = find_header(dict(tops)[chosen], needs) or Row(1, ())
        refuse_too_many_rows(header, len(_FILLED_ROW_END.findall(xml)), findings)
        _refuse_too_many_credits(header, xml, findings)
        rows, formulas = _rows_and_formulas(chosen, xml, data, findings)
        settings = []
        for each in sheets:
            if each is not chosen and key_of(each.title) == key_of(SETTINGS_SHEET):
                found = _rows_and_formulas(each, parts[each._worksheet_path], data, findings)
                # Of a file that is read for its plan, the limits do not matter.
                settings += _settings(found[0], found[1] if needs == "credits" else {}, findings)
    if not tables and (cell := min(formulas, default=None)):
        findings.fault(cell[0], f"the formula {quoted(formulas[cell])} {NO_RESULT}")
    return Sheet(
        rows=tuple(rows),
        wants_mark=True,
        title=chosen.title,
        workbook=data,
        settings=tuple(settings),
        uncalculated=frozenset(formulas),
        merged=tuple(
            (top, bottom, left - 1)
            for tag, left, top, _, bottom in _spans(xml)
            if tag == b"mergeCell" and bottom > top
        ),
    )


def _refuse_too_many_credits(header: Row, xml: bytes, findings: Findings) -> None:
    """Count the courses by their cells of credits, as opening a wide sheet takes seconds."""
    roles = [meaning.role if (meaning := meaning_of(t.strip())) else "" for t in header.cells]
    if "credits" in roles and "programme" not in roles:
        letter = get_column_letter(roles.index("credits") + 1).encode()
        cells = len(re.findall(rb'<c r="%b\d++"[^<>/]*+>' % letter, xml))
        if cells > MAX_COURSES + _MOST_TOTALS:
            findings.refuse(None, f"there are more courses than the limit of {MAX_COURSES:,}")


def _open(data: bytes, *, results: bool) -> Any:
    return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _settings(rows: list[Row], formulas: _Formulas, findings: Findings) -> list[Row]:
    """The rows under "Setting | Value". A Settings sheet without that header is the user's own."""
    if not rows or any(
        key_of(rows[0].text(column)) != title and (rows[0].line, column) not in formulas
        for column, title in enumerate(("setting", "value"))
    ):
        return []
    for (line, column), text in formulas.items():
        if column < 2:
            findings.fault(line, f"sheet {SETTINGS_SHEET}: the formula {quoted(text)} {NO_RESULT}")
    findings.raise_faults()
    return [Row(row.line, row.cells[:2]) for row in rows[1:] if row.text(0)]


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
