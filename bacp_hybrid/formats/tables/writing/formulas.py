"""The saved results of a workbook's formulas, which openpyxl drops when it saves a copy."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from typing import Any
from xml.sax.saxutils import escape

from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

_TEXT = re.compile(r'"[^"]*"')
# A range, or else a name; a word before a bracket is a function.
_OPERAND = re.compile(
    r"(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?(?:"
    r"(?P<range>\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+)"
    r"(?![\w.(])|\b(?!TRUE\b|FALSE\b)[^\W\d][\w.]*+(?!\()|\b(?:INDIRECT|OFFSET)\()"
)
_BARE_FORMULA = re.compile(r'<c r="(\w+)"([^<>]*>\s*<f[^<>]*(?:/>|>[^<>]*</f>))<v(?: ?/>|></v>)')


def dependants(formulas: Collection[Any], changed: Collection[Any]) -> set[Any]:
    """The formula cells whose result may follow the changed cells. In doubt, it may."""
    # By sheet and column: the first and the last line that differ.
    spans: dict[tuple[str, int], tuple[int, int]] = {}
    waiting = {cell: list(_ranges(cell)) for cell in formulas}

    def mark(cell: Any) -> None:
        key = cell.parent.title.casefold(), cell.column
        first, last = spans.get(key, (cell.row, cell.row))
        spans[key] = min(first, cell.row), max(last, cell.row)

    for cell in changed:
        mark(cell)
    before = None
    while before != len(waiting):
        before = len(waiting)
        for cell in list(waiting):
            if any(
                sheet in (None, title) and left <= column <= right and top <= last and first <= end
                for sheet, left, top, right, end in waiting[cell]
                for (title, column), (first, last) in spans.items()
            ):
                mark(cell)
                del waiting[cell]
    return set(formulas) - waiting.keys()


def _ranges(cell: Any) -> Iterator[tuple[str | None, int, int, int, int]]:
    """What a formula refers to. A name may stand for anything, on any sheet."""
    formula = getattr(cell.value, "text", cell.value)
    for match in _OPERAND.finditer(_TEXT.sub("", formula) if isinstance(formula, str) else "any"):
        sheet = (match["sheet"] or "").strip("'").replace("''", "'") or cell.parent.title
        left, top, right, end = range_boundaries(match["range"] or "A:XFD")
        yield match["range"] and sheet.casefold(), left or 1, top or 1, right or 2**14, end or 2**20


def with_results(data: bytes, book: Any, results: Mapping[Any, tuple[str, Any]]) -> bytes:
    """`data` is `book` as just saved. `results` hold a type and a value for its formula cells."""
    sheet: Any
    sheets = {sheet.path.lstrip("/"): sheet for sheet in book.worksheets}

    def filled(match: re.Match[str]) -> str:
        if (result := results.get(sheet[match[1]])) is None:
            return match[0]
        kind, value = result
        if kind == "d":
            kind, value = "n", to_excel(value, book.epoch)
        text = "" if value is None else escape(str(int(value) if kind == "b" else value))
        kind = kind if kind in ("n", "b", "e") else "str"
        return f'<c r="{match[1]}" t="{kind}"{match[2]}<v>{text}</v>'

    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as saved, zipfile.ZipFile(out, "w") as archive:
        for part in saved.infolist():
            content = saved.read(part)
            if (sheet := sheets.get(part.filename)) is not None:
                content = _BARE_FORMULA.sub(filled, content.decode()).encode()
            archive.writestr(part, content)
    return out.getvalue()
