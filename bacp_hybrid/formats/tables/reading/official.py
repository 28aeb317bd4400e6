"""The Term and Year columns: reading a plan and a calendar from them, and labels for another."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.formats.tables.headers import role_of
from bacp_hybrid.formats.tables.reading.layout import Entry, Header, Layout
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.values import NO_VALUE, is_nothing
from bacp_hybrid.formats.tables.when import (
    ACADEMIC_YEAR,
    FIRST_CALENDAR_YEAR,
    WHOLE_YEAR,
    Dialect,
    When,
    dialect_of,
    season_of,
    when,
    year_in,
)
from bacp_hybrid.formats.tables.words import vocabulary
from bacp_hybrid.formats.tables.year import Year


class Placement(NamedTuple):
    """A row's first period, if it has one, and how many it lasts."""

    period: int | None = None
    span: int = 1
    whole_year: bool = False


@dataclass(frozen=True)
class TermStyle:
    """How a table writes periods, so that a new plan reads like the old one."""

    year: Year
    # The Year and Term cells that the table already has for a period.
    labels: Mapping[int, tuple[str, str]]
    dialect: Dialect
    # With a Year column: whether terms count within the year, and the number of the first year.
    by_year: bool = False
    first_year: int | None = None
    # The calendar year in which the first academic year starts, if terms are told by such years.
    origin: int | None = None
    has_seasons: bool = False

    @property
    def calendar(self) -> tuple[str, ...]:
        """The names of the first year's terms, if the table has any."""
        terms = range(1, self.year.terms + 1)
        if self.has_seasons and self.year.seasons:
            return tuple(map(self._dated if self.origin else self._season, terms))
        return tuple(f"{self.origin}-{term}" for term in terms) if self.origin else ()

    def cells(self, period: int) -> tuple[str | None, str]:
        """The Year cell (None to leave it as it is) and the Term cell."""
        year, term = divmod(period - 1, self.year.terms)
        known_year, label = self.labels.get(period, ("", ""))
        is_dated = self.origin and self.has_seasons and self.year.seasons
        if self.first_year is None:
            return None, label or (self._dated if is_dated else self._like_the_others)(period)
        if is_dated and not any(ACADEMIC_YEAR.search(text) for text, _ in self.labels.values()):
            return known_year or self._dated(period).split()[-1][:4], label or self._season(period)
        known_year = known_year or self._year_label(year, self.first_year + year)
        if not self.by_year:
            return known_year, label or self._like_the_others(period)
        return known_year, label or next((t for _, t in self._same_term(period)), str(term + 1))

    def _same_term(self, period: int) -> Iterator[tuple[int, str]]:
        terms = self.year.terms
        return ((p, text) for p, (_, text) in self.labels.items() if (p - period) % terms == 0)

    def _season(self, period: int) -> str:
        """The period's season, in the table's own word unless that is a mere letter or two."""
        season = self.year.seasons[(period - 1) % self.year.terms]
        texts = (text for _, text in self._same_term(period))
        words = [w for text in texts for w in re.findall(r"[^\W\d]+", text) if season_of(w)]
        for word in words:
            if len(word) > 3 or not vocabulary(("en",)).season(word):
                return str(word)
        is_fall = season == "autumn" and not any(w.casefold() == "aut" for w in words)
        return "Fall" if is_fall else season.title()

    def _dated(self, period: int) -> str:
        year, term = divmod(period - 1, self.year.terms)
        word, start = self._season(period), (self.origin or 0) + year
        season = self.year.seasons[term]
        if season == "winter" and not term and word.casefold() != "winter":
            return f"{word} {start}/{(start + 1) % 100:02}"
        return f"{word} {start + (season != 'autumn')}"

    def _year_label(self, index: int, number: int) -> str:
        years = {(p - 1) // self.year.terms: text for p, (text, _) in self.labels.items()}
        academic = any(map(ACADEMIC_YEAR.fullmatch, years.values()))
        return years.get(index) or (
            f"{number}/{(number + 1) % 100:02}" if academic else str(number)
        )

    def _like_the_others(self, period: int) -> str:
        for other, label in self._same_term(period):
            if when(label, self.dialect).year is not None and not re.match(r"\d+[a-z]", label):
                years = (period - other) // self.year.terms
                return _later(label, years, is_dated=bool(self.origin)) or str(period)
        for _, label in self.labels.values():
            pattern_of = re.fullmatch(r"(\D*)\d+(\.?(?: \D+)?|[^\x00-\x7f]+)", label)
            if pattern_of and when(label, self.dialect).year is None:
                return f"{pattern_of[1]}{period}{pattern_of[2]}"
        return str(period)


def _later(label: str, years: int, *, is_dated: bool) -> str:
    """The label so many years on, if it has its year in figures."""
    pattern, count = (r"\d{4}", 2) if is_dated else (r"\d+", 1)
    later, found = re.subn(pattern, lambda year: str(int(year[0]) + years), label, count=count)
    return later if found else ""


def _row_when(entry: Entry, terms: Dialect, years: Dialect) -> When:
    cell, year_cell = entry.text("term"), entry.text("year")
    time = when(cell, terms)
    if time.term is None:
        raise CellError(f"{quoted(cell)} is not a term")
    if time.year is not None or is_nothing(year_cell):
        return time
    year = year_in(year_cell, years)
    is_dated = isinstance(time.term, str) and year >= FIRST_CALENDAR_YEAR
    return time._replace(year=year, dated=is_dated and not ACADEMIC_YEAR.fullmatch(year_cell))


def _whens(
    layout: Layout, cells: set[str], dialect: Dialect, findings: Findings
) -> dict[int, When]:
    """What each entry that has a term says of it."""
    years = dialect_of({entry.text("year") for entry in layout.entries})
    words = vocabulary()
    open_cells = {"0", *filter(NO_VALUE.fullmatch, cells)} | {
        cell
        for cell in cells
        if words.means("elective", cell)
        or (words.means("any-term", cell) and not words.means("whole-year", cell))
    }
    # Exports put courses with no term in one such as 99.
    numbers = {cell: int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4}
    if 0 < max((n for n in numbers.values() if n < 90), default=0) <= 20:
        open_cells |= {cell for cell, n in numbers.items() if 90 <= n <= 99}
    empty_cells = {"?"} | {c for c in cells if is_nothing(c) or words.means("unplaced", c)}
    whens: dict[int, When] = {}
    for at, entry in enumerate(layout.entries):
        if not (cell := entry.text("term")):
            continue
        # Curricular Analytics marks a course that is in no term with 0.
        if cell in empty_cells or (cell == "0" and (layout.is_analytics or entry.is_completed())):
            continue
        if cell in open_cells:
            cause = f"{_title(entry)}: {quoted(cell)} is read as no official term"
            advice = "; terms count from 1, and a Completed column marks what comes before them"
            findings.warn_once(f"term {cell}", entry.row.line, cause + advice * (cell == "0"))
            continue
        try:
            time = _row_when(entry, dialect, years)
        except CellError as error:
            advice = 'write its number, counting from 1, or such as "Year 2 Fall"'
            findings.cell_fault(entry.row.line, _title(entry), f"{error}: {advice}")
            continue
        if time.term == "summer" and time.year is None and (above := whens.get(at - 1)):
            time = time._replace(year=above.year and _academic_year(above))
            cause = f"{quoted(cell)} names no year, so it follows the term of the row above"
            findings.warn_once("summer", entry.row.line, cause)
        whens[at] = time
    return whens


def _title(entry: Entry) -> str:
    return entry.header.title("term") or "the heading above"


def read_periods(
    layout: Layout, year: Year, findings: Findings, *, year_is_stated: bool
) -> tuple[list[Placement], TermStyle]:
    """The placement of each entry."""
    cells = {entry.text("term") for entry in layout.entries}
    dialect = dialect_of(cells)
    whens = _whens(layout, cells, dialect, findings)
    counted = sorted(
        {(w.year, w.term) for w in whens.values() if isinstance(w.term, int) and w.year}
    )
    highest = max((term for _, term in counted), default=0)
    # Terms start again each year if a later year has one that is no higher.
    restarts = any(a >= b for (_, a), (_, b) in pairwise(counted)) and highest <= max(4, year.terms)
    restarts &= len({t for _, t in counted}) < len(counted) or counted[:1] > [
        (FIRST_CALENDAR_YEAR, 0)
    ]
    if any(1 < y < FIRST_CALENDAR_YEAR and t <= year.terms for y, t in counted):
        restarts = highest <= max(4, year.terms)
        if not restarts:
            findings.warn(
                None, "terms count through the degree, so years that disagree are ignored"
            )
    if restarts and highest > year.terms and not year_is_stated and highest <= 4:
        year = Year.infer(highest, set(), set(), quarters=False)
    starts = [_academic_year(w) for w in whens.values() if (w.year or 0) >= FIRST_CALENDAR_YEAR]
    origin = min(starts, default=_first_level(layout, whens))
    placements = [Placement()] * len(layout.entries)
    labels: dict[int, tuple[str, str]] = {}
    for at, time in whens.items():
        entry = layout.entries[at]
        try:
            placements[at] = _placement(time, year, origin, restarts)
        except CellError as error:
            cause = f"{quoted(entry.text('term'))} {error}"
            findings.cell_fault(entry.row.line, _title(entry), cause)
        if time.span == 1 and (period := placements[at].period):
            labels.setdefault(period, (entry.text("year"), entry.text("term")))
    has_seasons = any(isinstance(w.term, str) for w in whens.values())
    has_seasons &= all(isinstance(w.term, str) or not w.year for w in whens.values())
    in_year_column = any(cell and when(t, dialect).year is None for cell, t in labels.values())
    by_year = in_year_column and (restarts or has_seasons)
    # A Year column beside running term numbers is kept in step only if it agrees with them.
    in_step = in_year_column and all(
        time.year == origin + (period - 1) // year.terms
        for at, time in whens.items()
        if (period := placements[at].period)
    )
    is_dated = starts and (
        has_seasons or restarts or (highest <= year.terms and not in_year_column)
    )
    first_year = origin if by_year or in_step else None
    style = TermStyle(
        year, labels, dialect, by_year, first_year, origin if is_dated else None, has_seasons
    )
    return placements, style


def read_calendar(
    layout: Layout, placements: Sequence[Placement], style: TermStyle
) -> tuple[tuple[str, ...], int]:
    """The names of the first year's terms, and the one in which the plan starts. Where a Planned
    term has taken over from the column that names them, they still come from that."""
    header = layout.headers[0]
    older = [column for column in header.term_columns() if not header.role(column)]
    if older and not style.calendar and "term" in header.columns:
        years = [c for c, title in enumerate(header.row.cells) if role_of(title) == "year"]
        old = Header(header.row, {"term": (older[0],), "year": tuple(years)})
        shadow = replace(layout, entries=[Entry(entry.row, old) for entry in layout.entries])
        placements, style = read_periods(shadow, style.year, Findings(""), year_is_stated=True)
    periods = [each.period for each in placements if each.period]
    if not (periods and style.calendar):
        return (), 1
    is_whole = 2 * len(periods) > len(placements)
    return style.calendar, min(periods) if is_whole and min(periods) <= style.year.terms else 1


def _first_level(layout: Layout, whens: Mapping[int, When]) -> int:
    """Levels 4, 5 and 6 are the years of a British degree. Under Year, 4 is the fourth."""
    title = layout.headers[0].title("year")
    first = min((time.year for time in whens.values() if time.year), default=1)
    return first if first > 2 and title and role_of(title) != "year" else 1


def _academic_year(time: When) -> int:
    return (time.year or 0) - (time.dated and time.term != "autumn")


def _placement(time: When, year: Year, origin: int, restarts: bool) -> Placement:
    if time.span == WHOLE_YEAR:
        period = None if time.year is None else (_academic_year(time) - origin) * year.terms + 1
        if period is not None and not 1 <= period <= MAX_PERIODS:
            raise CellError("is in a year that is out of range")
        return Placement(period, year.teaching_terms, whole_year=True)
    # Where terms start again each year, a bare "2" could be in any of them.
    if isinstance(time.term, int) and (
        not restarts or (time.year is None and time.term > year.terms)
    ):
        period = time.term
    elif time.year is None:
        raise CellError('does not say in which year: write such as "Year 2 Fall"')
    else:
        try:
            term = year.term(str(time.term))
        except CellError as error:
            raise CellError(f"cannot be placed: {error}") from None
        period = (_academic_year(time) - origin) * year.terms + term
    if not 1 <= period <= MAX_PERIODS:
        raise CellError(f"is out of range: terms count from 1 to at most {MAX_PERIODS}")
    return Placement(period, time.span)
