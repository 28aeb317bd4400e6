"""Where things are in a sheet: titles and settings, headers, and the rows of courses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from bacp_hybrid.domain.capacity import MAX_COURSES
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables.headers import (
    IDENTITY_ROLES,
    LIST_ROLES,
    Role,
    key_of,
    meaning_of,
    words_of,
)
from bacp_hybrid.formats.tables.sheet import MAX_ROWS, Findings, Row, Sheet, quoted

# The sections of a Curricular Analytics file. Only the first two hold courses.
SECTIONS = (
    "Courses",
    "Additional Courses",
    "Course Learning Outcomes",
    "Curriculum Learning Outcomes",
)
_SECTION_BY_KEY = {key_of(name): name for name in SECTIONS}
_HEADER_SEARCH_ROWS = 500
_STAGE = (
    r"\d+(?:st|nd|rd|th)?|[ivx]+|first|second|third|fourth|fifth|sixth|seventh|eighth|year|term"
    r"|semester|quarter|period|fall|autumn|winter|spring|summer|freshman|sophomore|junior|senior"
)
_TOTAL = r"(?:sub)?totals?|totale|sum|summe|suma|gesamt"
_AMOUNT = (
    r"sub|grand|overall|credits?|hours?|units?|ects|points|courses|degree|program(?:me)?|of|for"
)
_TOTAL_LABEL = re.compile(rf"(?=.*\b(?:{_TOTAL})\b)(?:(?:{_TOTAL}|{_AMOUNT}|{_STAGE})(?: |$))+")
# "Total credits needed to graduate" and "Core total", but not "Total Quality Management".
_TOTAL_PHRASE = re.compile(
    rf"(?:grand |sub )?(?:{_TOTAL}) (?:credits?|hours?|units?|ects|for|required|number of)\b.*"
    r"|.* subtotals?|(?:core|major|minor|electives?|general education|[bm]sc?|[bm]a) totals?"
)
_STAGE_HEADING = re.compile(rf"(?=.*[a-z]{{4}})(?:(?:{_STAGE})(?: |$))+")
_FOOTNOTE = re.compile(r"[*†]|(?:notes?|source|legend)\s*:", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """A header row, and the columns that have each role."""

    row: Row
    columns: dict[Role, tuple[int, ...]]

    def column(self, role: Role) -> int | None:
        """The first column with this role."""
        return self.columns[role][0] if role in self.columns else None

    def title(self, role: Role) -> str:
        """The header of that column, as the user typed it."""
        return self.row.text(self.column(role))

    def term_columns(self) -> list[int]:
        """Every column whose header speaks of terms, whether or not it is the one that is read."""
        meanings = (meaning_of(title.strip()) for title in self.row.cells)
        return [column for column, each in enumerate(meanings) if each and each.role == "term"]


class Entry(NamedTuple):
    """The row of one course, under its header."""

    row: Row
    header: Header

    def text(self, role: Role) -> str:
        """The cell with this role."""
        return self.row.text(self.header.column(role))

    def texts(self, role: Role) -> list[str]:
        """The filled cells of a role that may have several columns."""
        return [text for c in self.header.columns.get(role, ()) if (text := self.row.text(c))]


@dataclass
class Layout:
    """A sheet's rows by what they are. Rows in none of these are notes, totals or empty."""

    preamble: list[Row] = field(default_factory=list)
    headers: list[Header] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    # Rows from the Setting and Value columns, as (name, value).
    settings: list[Row] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)  # by line
    outcomes: list[Row] = field(default_factory=list)

    @cached_property
    def is_analytics(self) -> bool:
        """Whether this is a Curricular Analytics file. One of its marks may be missing."""
        header = self.headers[0]
        marks = (
            any(line < header.row.line for line in self.sections),
            any(key_of(row.text(0)) == "curriculum" for row in self.preamble),
            {"credithour", "prefix"} <= set(map(key_of, header.row.cells)),
        )
        return key_of(header.title("id")) == "courseid" and sum(marks) > 1

    def has(self, role: Role) -> bool:
        """Whether any header has a column with this role."""
        return any(role in header.columns for header in self.headers)


def _roles(row: Row) -> set[Role]:
    return {meaning.role for text in row.filled() if (meaning := meaning_of(text))}


def _is_header(row: Row, needs: Role) -> bool:
    roles = _roles(row)
    return needs in roles and not roles.isdisjoint(IDENTITY_ROLES)


def _top_rows(rows: Sequence[Row]) -> Iterator[Row]:
    """The rows in which a header may be, within a bound on the cells looked at."""
    cells = 0
    for row in rows:
        if cells > 20 * _HEADER_SEARCH_ROWS:
            return
        if row.cells and (filled := len(row.filled())):
            cells += max(filled, 20)
            yield row


def find_header(rows: Sequence[Row], needs: Role) -> Row | None:
    """The first row that names columns of courses and credits, or else of courses and `needs`.

    Credits come first because "Courses | Semester" also occurs above a true header.
    """
    for role in dict[Role, None].fromkeys(("credits", needs)):
        for row in _top_rows(rows):
            if _is_header(row, role) and not _is_summary(row):
                return row
    return None


def _is_summary(row: Row) -> bool:
    """Whether a row is such as "Courses | 40 | Credits | 120"."""
    filled = row.filled()
    return all(text[0].isdigit() for text in filled[1::2]) and len(filled) > 2


def refuse_too_many_rows(first: Row, rows: int, findings: Findings) -> None:
    """Refuse a table that is far too long, before the slow work of reading it."""
    most = MAX_ROWS if "programme" in _roles(first) else 2 * MAX_COURSES
    if rows > most:
        limits = f"{MAX_COURSES:,} courses in at most {most:,} rows"
        findings.refuse(None, f"{rows:,} rows are more than the limit of {limits}")


def find_layout(sheet: Sheet, needs: Role, findings: Findings) -> Layout:
    """Sort a sheet's rows. `needs` is the column without which the table is of no use."""
    first = find_header(sheet.rows, needs)
    if first is None:
        findings.refuse(*_why_no_header(sheet.rows, needs))
    refuse_too_many_rows(first, sum(bool(row.cells) for row in sheet.rows), findings)
    layout = Layout(headers=[_header(first)])
    codes = {row.text(layout.headers[0].column("code")) for row in sheet.rows}
    if len(codes) > 2 * MAX_COURSES:
        findings.refuse(None, f"there are more courses than the limit of {MAX_COURSES:,}")
    needs = "credits" if layout.has("credits") else needs
    in_outcomes = False
    for row in _with_merges_filled(sheet, layout.headers[0]):
        filled = row.filled()
        if not filled or row.line == first.line:
            continue
        above = row.line < first.line
        if len(filled) <= 2 and (section := _SECTION_BY_KEY.get(key_of(filled[0]))):
            layout.sections[row.line] = section
            in_outcomes = section in SECTIONS[2:] and not above
        elif above:
            layout.preamble.append(row)
        elif in_outcomes:
            layout.outcomes.append(row)
        elif _starts_block(row, layout.headers[-1], needs):
            if len(layout.headers) == _HEADER_SEARCH_ROWS:
                findings.refuse(row.line, "the header row is repeated too often")
            layout.headers.append(_header(row))
        else:
            _add_row(layout, Entry(row, layout.headers[-1]), findings)
    if not layout.entries:
        findings.refuse(first.line, "there are no courses below the header")
    return layout


def _why_no_header(rows: Sequence[Row], needs: Role) -> tuple[int | None, str]:
    best = max(_top_rows(rows), key=lambda row: len(_roles(row)), default=None)
    if best is None:
        return None, "the file is empty"
    wanted = "Credits, Units or ECTS" if needs == "credits" else "Term or Semester"
    if not (roles := _roles(best)):
        return best.line, f"there is no header row: name the columns Code or Name, and {wanted}"
    found = listed([quoted(text) for text in best.filled()], 12)
    what, names = ("courses", "Code or Name") if needs in roles else (needs, wanted)
    return best.line, f"there is no column for the {what}: name one {names} (found {found})"


def _header(row: Row) -> Header:
    ranked: dict[Role, list[tuple[int, int]]] = {}
    for column, text in enumerate(row.cells):
        if meaning := meaning_of(text.strip()):
            ranked.setdefault(meaning.role, []).append((meaning.rank, column))
    # Beside other credits, a "Unit" is a course, as in Australia.
    credits = ranked.get("credits", [])
    if len(credits) > 1 and words_of(row.text(credits[0][1])) == "unit":
        ranked.setdefault("course", []).append(credits.pop(0))
    columns = {
        role: tuple(c for rank, c in found if role in LIST_ROLES or rank == min(found)[0])
        for role, found in ranked.items()
    }
    # "Subject" is a prefix or a category if it can be; any other "Course" is what the table lacks.
    if "course" in columns:
        is_subject = key_of(row.text(columns["course"][0])) == "subject"
        if is_subject and "name" in columns:
            columns["prefix"] = columns.pop("course")
        elif "name" not in columns and not columns.keys().isdisjoint(("id", "code", "number")):
            columns["name"] = columns.pop("course")
    if any(rank == 0 for rank, _ in ranked.get("term", ())):
        columns.pop("year", None)  # a Planned term counts through the whole degree
    return Header(row, columns)


def _with_merges_filled(sheet: Sheet, header: Header) -> Iterator[Row]:
    """The rows, with a term, year or programme that is merged over several given to each."""
    shared = {header.column(role) for role in ("term", "year", "programme", "offered")}
    last_lines = {(top, c): bottom for top, bottom, c in sheet.merged if c in shared}
    columns = {column for _, column in last_lines}
    running: dict[int, tuple[int, str]] = {}
    for row in sheet.rows:
        for column in columns:
            bottom, text = running.get(column, (0, ""))
            if (row.line, column) in last_lines:
                running[column] = last_lines[row.line, column], row.text(column)
            elif header.row.line < row.line <= bottom and row.filled() and not meaning_of(text):
                cells = [*row.cells, *[""] * (column + 1 - len(row.cells))]
                cells[column] = text
                row = Row(row.line, tuple(cells))
        yield row


def _starts_block(row: Row, header: Header, needs: Role) -> bool:
    return not row.text(header.column(needs))[:1].isdigit() and _is_header(row, needs)


def _add_row(layout: Layout, entry: Entry, findings: Findings) -> None:
    row, header = entry
    if setting := entry.text("setting"):
        layout.settings.append(Row(row.line, (setting, entry.text("value"))))
    names = [text for role in IDENTITY_ROLES if (text := entry.text(role))]
    filled = row.filled()
    has_credits = entry.text("credits")[:1].isdigit()
    if setting and not names and not has_credits:
        return
    if filled[0].startswith("#") and (not has_credits or layout.is_analytics):
        return
    if _is_total(names or filled[:1]) or (_is_total(filled[:1]) and not has_credits):
        return
    if len(filled) == 1 and not has_credits:
        if _STAGE_HEADING.fullmatch(words_of(filled[0])):
            if "term" not in header.columns:
                advice = "give each course's term in a Term column"
                findings.warn(row.line, f"the heading {quoted(filled[0])} is not read: {advice}")
            return
        is_prose = (
            len(filled[0].split()) > 3 and "name" in header.columns and not entry.text("name")
        )
        is_prose |= layout.is_analytics and not filled[0].isdigit()
        if is_prose or not words_of(filled[0]) or not names or _FOOTNOTE.match(filled[0]):
            findings.warn(row.line, f"{quoted(filled[0])} is taken as a note, not a course")
            return
    layout.entries.append(entry)


def _is_total(names: Sequence[str]) -> bool:
    return all(
        re.search("total|sum|gesamt", name, re.IGNORECASE)
        and (_TOTAL_LABEL.fullmatch(words := words_of(name)) or _TOTAL_PHRASE.fullmatch(words))
        for name in names
    )
