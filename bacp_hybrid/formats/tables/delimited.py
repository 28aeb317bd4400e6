"""CSV, TSV and Markdown text: finding the delimiter, and keeping text from becoming a formula."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from bacp_hybrid.formats.common.text import decode, read_bytes
from bacp_hybrid.formats.tables import sheet
from bacp_hybrid.formats.tables.headers import role_of
from bacp_hybrid.formats.tables.sheet import Findings, Row, Sheet
from bacp_hybrid.formats.tables.when import heading

_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[ \t]*(?=\n)', re.IGNORECASE)
_MARKDOWN_RULE = re.compile(r"^(?=[^|\n]*+\|)(?=[ |:]*+-)[-|: ]{5,}+$", re.MULTILINE)
_MARKUP = re.compile(r"\*\*|`|\[([^\[\]]*+)\]\([^()]*+\)")
_HTML_COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
# What a spreadsheet would evaluate. An apostrophe in front makes it text; reading removes it.
_FORMULA = re.compile(r"'*\s*(?:=|[-+@](?![-+\d.,\s]*$))")


def read_delimited(path: Path, encoding: str | None, findings: Findings) -> Sheet:
    """The rows of a text file."""
    data = read_bytes(path)
    decoded = decode(data, str(path), encoding)
    text = decoded.text
    findings.warnings += decoded.warnings
    if declared := _DECLARED_DELIMITER.match(text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _find_delimiter(text)
    is_markdown = bool(_MARKDOWN_RULE.search(text[:100_000]))
    delimiter = "|" if is_markdown else delimiter
    if text.count("\n") > sheet.MAX_LINES:
        findings.refuse(None, f"there are more lines than the limit of {sheet.MAX_LINES:,}")
    if text.count(delimiter) > 2 * sheet.MAX_CELLS:
        findings.refuse(None, f"there are more cells than the limit of {sheet.MAX_CELLS:,}")
    # The csv module has one limit for the whole process; raising it harms no other reader.
    if len(text) > csv.field_size_limit() < sheet.MAX_CELL_LENGTH:
        csv.field_size_limit(sheet.MAX_CELL_LENGTH)
    try:
        rows = list(
            _markdown_rows(text, findings)
            if is_markdown
            else _rows(text, delimiter, findings, strict=True)
        )
    except csv.Error:
        rows = list(_rows(text, delimiter, findings, strict=False))
    while rows and not rows[-1].filled():
        rows.pop()
    marked = data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    wanted = marked or decoded.encoding != "utf-8"
    line_end = "\r\n" if data.count(b"\r") * 2 > data.count(b"\n") else "\n"
    lines = text.split("\n") if is_markdown else []
    starts = frozenset(at for at, line in enumerate(lines) if _MARKDOWN_RULE.match(line.strip()))
    return Sheet(
        rows=tuple(rows),
        delimiter=delimiter,
        line_end=line_end,
        wants_mark=wanted,
        has_mark=marked,
        table_starts=starts,
    )


def _find_delimiter(text: str) -> str:
    """The delimiter under which some early line has the most headers that we know."""
    lines = list(islice(filter(str.strip, text[:100_000].splitlines()), 60))

    def score(delimiter: str) -> tuple[int, ...]:
        known = (
            sum(role_of(cell.strip(' "')) is not None for cell in line.split(delimiter)[:60])
            for line in lines
            if delimiter in line
        )
        # With unknown headers, the delimiter is what most lines have equally often.
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
        alike = max(((times, width) for width, times in widths.items() if width), default=(0, 0))
        return max(known, default=0), *alike

    return max(_DELIMITERS, key=score)


def _rows(text: str, delimiter: str, findings: Findings, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=delimiter,
        strict=strict,
        skipinitialspace=f'{delimiter} "' in text or f'{delimiter}  "' in text,
    )
    guarded = "'" in text
    line, filled = 1, 0
    try:
        for cells in reader:
            if not cells:
                yield Row(line, ())
                line += 1
                continue
            content = "".join(cells)
            filled += bool(content)
            if filled > sheet.MAX_ROWS:
                findings.refuse(line, f"there are more rows than the limit of {sheet.MAX_ROWS:,}")
            if len(cells) > sheet.MAX_COLUMNS and any(cells[sheet.MAX_COLUMNS :]):
                findings.refuse(line, f"more columns than the limit of {sheet.MAX_COLUMNS:,}")
            # Spaces after a closing quote are harmless; a quote that swallows lines is not.
            if not strict and "\n" in content:
                _check_quotes(cells, delimiter, line, findings)
            if guarded:
                cells = [c[1:] if c[:1] == "'" and _FORMULA.match(c) else c for c in cells]
            yield Row(line, tuple(cells[: sheet.MAX_COLUMNS]) if content else ())
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise
        limit = f"{sheet.MAX_CELL_LENGTH:,} characters"
        findings.refuse(line, f"a cell is longer than {limit}; is a quotation mark left open?")


def _markdown_rows(text: str, findings: Findings) -> Iterator[Row]:
    """Prose around the tables becomes comments; headings stay, as they may name terms."""

    def blanked(comment: re.Match[str]) -> str:
        return "\n" * comment[0].count("\n") if comment[1] else comment[0]

    lines = (shown := _HTML_COMMENT.sub(blanked, text)).split("\n")
    if shown.count("|") < text.count("|"):
        findings.warn(None, "rows between <!-- and --> are commented out, so they are not read")
    if sum(map(bool, lines)) > sheet.MAX_ROWS:
        findings.refuse(None, f"there are more rows than the limit of {sheet.MAX_ROWS:,}")
    for number, marked in enumerate(lines, 1):
        line = _MARKUP.sub(r"\1", marked).strip()
        if not line or _MARKDOWN_RULE.match(line):
            yield Row(number, ())
        elif "|" in line:
            cells = re.split(r"(?<!\\)\|", line.removeprefix("|").removesuffix("|"))
            if len(cells) > sheet.MAX_COLUMNS:
                findings.refuse(number, f"more columns than the limit of {sheet.MAX_COLUMNS:,}")
            plain = (re.sub(r"<br ?/?>", "\n", cell.replace("\\|", "|")) for cell in cells)
            yield Row(number, tuple(map(str.strip, plain)))
        else:
            label = line.lstrip("# ")
            is_kept = heading(label) or re.fullmatch(r"[\w ]{1,40}: ?\d+", label)
            yield Row(number, (label if is_kept else f"# {label}",))


def _check_quotes(cells: list[str], delimiter: str, line: int, findings: Findings) -> None:
    for cell in cells:
        if "\n" in cell and (delimiter in cell or cell.endswith("\n")):
            findings.refuse(line, 'a quotation mark (") is opened and not closed')


def delimited_bytes(
    rows: Iterable[Sequence[str]], delimiter: str, line_end: str = "\r\n", *, mark: bool
) -> bytes:
    """The rows as UTF-8, with a byte-order mark if asked for."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=line_end)
    for cells in rows:
        writer.writerow([f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells])
    return out.getvalue().encode("utf-8-sig" if mark else "utf-8", errors="replace")
