"""What a table's contents say about its columns: which are not what they seem, or not read."""

from collections.abc import Sequence

from bacp_hybrid.formats.common.terms import season_of
from bacp_hybrid.formats.tables.headers import (
    IDENTITY_ROLES,
    LIST_ROLES,
    TERM_WORDS,
    annotated_role,
    looks_like_rule,
    meaning_of,
    words_of,
)
from bacp_hybrid.formats.tables.reading.layout import Header, Layout
from bacp_hybrid.formats.tables.sheet import Findings, Row, quoted

_BESIDE_SEASONS = {"and", "or", "both", "any", "all", "only", "either", *TERM_WORDS}


def review(layout: Layout, delimiter: str, findings: Findings) -> None:
    """Settle the roles that depend on contents, and report columns that are not read."""
    rows_under: dict[int, list[Row]] = {}
    for row, header in layout.entries:
        rows_under.setdefault(header.row.line, []).append(row)
    seen: set[str] = set()
    for header in layout.headers:
        line, rows = header.row.line, rows_under.get(header.row.line, [])
        _set_seasons_aside(header, rows)
        programmes = {row.text(header.column("programme")).casefold() for row in rows}
        if "yes" in programmes or programmes - {""} == {"y", "n"}:
            cause = "holds yes and no, not names of programmes, so it is ignored"
            findings.warn(line, f"column {quoted(header.title('programme'))} {cause}")
            del header.columns["programme"]
        for column, title in enumerate(map(str.strip, header.row.cells)):
            if title and title not in seen and (remark := _remark(header, column, rows)):
                findings.warn(line, f"column {quoted(title)} {remark}")
                seen.add(title)
        _refuse_rivals(header, rows, findings)
    if delimiter:
        _review_widths(layout, delimiter, findings)


def _set_seasons_aside(header: Header, rows: Sequence[Row]) -> None:
    """A Term column of "Fall" and "Spring", with no years, says when courses are offered."""
    if any(row.text(header.column("year")) for row in rows):
        return
    for column in header.term_columns():
        cells = {row.text(column) for row in rows}
        words = {word for cell in cells for word in words_of(cell).split()} - _BESIDE_SEASONS
        if words and all(map(season_of, words)):
            header.columns.setdefault("offered", (column,))
            if others := tuple(c for c in header.columns.pop("term", ()) if c != column):
                header.columns["term"] = others


def _refuse_rivals(header: Header, rows: Sequence[Row], findings: Findings) -> None:
    for role, (kept, *others) in header.columns.items():
        for other in () if role in LIST_ROLES or role in IDENTITY_ROLES else others:
            if any(row.text(other) not in ("", row.text(kept)) for row in rows):
                both = " and ".join(quoted(header.row.text(c)) for c in (kept, other))
                findings.fault(header.row.line, f"columns {both} both give the {role}: rename one")


def _remark(header: Header, column: int, rows: Sequence[Row]) -> str:
    title = header.row.text(column)
    meaning = meaning_of(title)
    if meaning is None:
        remark = "looks like a rule but is not understood, so it is ignored"
        if not looks_like_rule(title) or annotated_role(title) in header.columns:
            return ""
    elif column in header.columns.get(meaning.role, ()) and (
        meaning.role != "year" or "term" in header.columns
    ):
        return f"is read as {meaning.guessed}" if meaning.guessed else ""
    elif meaning.role == "term" and column == header.column("offered"):
        remark = (
            "names seasons but no years, so it is read as the terms in which courses are offered"
        )
    elif meaning.role not in ("term", "year"):
        return ""
    elif "term" in header.columns:
        remark = f"is ignored in favour of {quoted(header.title('term'))}"
    else:
        remark = "is ignored: a plan needs each course's term, or its year and its term"
    return remark if any(row.text(column) for row in rows) else ""


def _review_widths(layout: Layout, delimiter: str, findings: Findings) -> None:
    """A delimiter inside an unquoted cell shifts the rest of its row."""
    report = findings.warn if layout.is_analytics else findings.fault
    for row, header in layout.entries:
        if extra := " ".join(row.cells[len(header.row.cells) :]).strip():
            report(
                row.line,
                f"{quoted(extra)} lies beyond the last column: give it a header, or put "
                f"quotation marks around a cell that contains {delimiter!r}",
            )
