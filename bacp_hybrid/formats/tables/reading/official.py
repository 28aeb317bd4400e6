"""The Term and Year columns: reading a plan from them, and labels to write another."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.formats.common.terms import season_of
from bacp_hybrid.formats.tables.cells import is_nothing, yes_or_no
from bacp_hybrid.formats.tables.headers import TERM_WORDS, words_of
from bacp_hybrid.formats.tables.reading.layout import Layout
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.year import Year

_NUMBER_WORDS = {
    word: number
    for words in (
        "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth",
        "one two three four five six seven eight nine ten eleven twelve",
        "i ii iii iv v vi vii viii ix x xi xii",
    )
    for number, word in enumerate(words.split(), 1)
}
_CLASSES = {"freshman": 1, "sophomore": 2, "junior": 3, "senior": 4}
_YEAR_WORDS = {"year", "yr", "y", "jahr", "ano", "anno"}
_FILLERS = {*TERM_WORDS, "sem", "semestre", "s", "t", "q", "p", "st", "nd", "rd", "th", "o", "of"}
_FIRST_CALENDAR_YEAR = 1900
_SHORT_CALENDAR_YEARS = range(13, 100)
_ACADEMIC_YEAR = re.compile(r"(\d{4}) ?[-/–] ?\d{2,4}")


class When(NamedTuple):
    """What a row says of its time. With `dated`, the year is a calendar year."""

    term: int | str | None
    year: int | None = None
    dated: bool = False


@dataclass(frozen=True)
class TermStyle:
    """How a table writes periods, so that a new plan reads like the old one."""

    year: Year
    # The Year and Term cells that the table already has for a period.
    labels: Mapping[int, tuple[str, str]]
    # With a Year column: whether terms count within the year, and the number of the first year.
    by_year: bool = False
    first_year: int | None = None
    first_dated_year: int | None = None

    def cells(self, period: int) -> tuple[str | None, str]:
        """The Year cell (None to leave it as it is) and the Term cell."""
        year, term = divmod(period - 1, self.year.terms)
        known_year, label = self.labels.get(period, ("", ""))
        if self.first_dated_year is not None and self.year.seasons:
            season = self.year.seasons[term]
            date = str(self.first_dated_year + year + (season != "autumn"))
            if season == "autumn" and any("fa" in t.casefold() for t in self._same_term(period)):
                season = "fall"
            if self.by_year:
                return known_year or date, label or season.title()
            return None, label or f"{season.title()} {date}"
        if self.first_year is None:
            return None, label or self._like_the_others(period)
        known_year = known_year or self._year_label(year, self.first_year + year)
        if not self.by_year:
            return known_year, label or self._like_the_others(period)
        return known_year, label or next(self._same_term(period), str(term + 1))

    def _same_term(self, period: int) -> Iterator[str]:
        return (text for p, (_, text) in self.labels.items() if (p - period) % self.year.terms == 0)

    def _year_label(self, index: int, number: int) -> str:
        years = {(p - 1) // self.year.terms: text for p, (text, _) in self.labels.items()}
        academic = any(map(_ACADEMIC_YEAR.fullmatch, years.values()))
        return years.get(index) or (
            f"{number}/{(number + 1) % 100:02}" if academic else str(number)
        )

    def _like_the_others(self, period: int) -> str:
        for label in self._same_term(period):
            if _when(label).year is not None and not re.match(r"\d+[a-z]", label):
                year = str((period - 1) // self.year.terms + 1)
                return (
                    re.sub(r"\d+", year, label, count=1) if re.search(r"\d", label) else str(period)
                )
        for _, label in self.labels.values():
            if (pattern := re.fullmatch(r"([A-Za-z. ]*)\d+", label)) and _when(label).year is None:
                return f"{pattern[1]}{period}"
        return str(period)


@lru_cache(maxsize=1024)
def _when(text: str) -> When:
    """Read "3", "Semester III", "Y2S1", "Year 2 Fall", "Fall 2", "SP26" or "Fall 2025/26"."""
    if (span := _ACADEMIC_YEAR.search(text)) and (
        named := season_of(words_of(text.replace(span[0], " ")))
    ):
        return When(named, int(span[1]) + (named != "autumn"), dated=True)
    whole = re.sub(r"(?<=\d)[.,]0+$", "", text)
    if re.search(r"\d[.,]\d|^-\d", whole):
        raise CellError(f"{quoted(text)} is not a term")
    words = re.findall(r"[0-9]{1,9}|[^\W0-9]+", words_of(whole))
    words = [word for word in words if word not in _FILLERS]
    numbers = {
        i: int(w) if w[0] in "0123456789" else _NUMBER_WORDS.get(w) for i, w in enumerate(words)
    }
    year = season = None
    for i, word in enumerate(words):
        if word in _YEAR_WORDS:
            beside = [j for j in (i - 1, i + 1) if numbers.get(j) is not None]
            year = numbers.pop(beside[0]) if beside else year
        elif word in _CLASSES:
            year = _CLASSES[word]
        elif season is None and season_of(word):
            season = season_of(word)
        elif not (word[0] in "0123456789" or word in _NUMBER_WORDS):
            raise CellError(f"{quoted(text)} is not a term")
    rest = [number for number in numbers.values() if number is not None]
    if len(rest) > (season is None or year is None):
        raise CellError(f"{quoted(text)} is not one term")
    if season is None:
        return When(rest[0] if rest else None, year)
    if rest:
        # No degree has a 25th year: "Fall 25" is in 2025.
        year = rest[0] + (2000 if rest[0] in _SHORT_CALENDAR_YEARS else 0)
    return When(season, year, dated=(year or 0) >= _FIRST_CALENDAR_YEAR)


def _row_when(term_cell: str, year_cell: str) -> When:
    when = _when(term_cell)
    if when.term is None:
        raise CellError(f"{quoted(term_cell)} is not a term")
    if when.year is not None or is_nothing(year_cell):
        return when
    if academic := _ACADEMIC_YEAR.fullmatch(year_cell):
        return When(when.term, int(academic[1]))
    try:
        stated = _when(year_cell)
    except CellError:
        raise CellError(f"{quoted(year_cell)} is not a year") from None
    year = stated.term if isinstance(stated.term, int) else stated.year
    return When(when.term, year, isinstance(when.term, str) and (year or 0) >= _FIRST_CALENDAR_YEAR)


def read_periods(
    layout: Layout, year: Year, findings: Findings, *, year_is_stated: bool
) -> tuple[dict[int, int], TermStyle]:
    """The period of each row that has one, by line."""
    whens: dict[int, When] = {}
    for entry in layout.entries:
        cell = entry.text("term")
        # Curricular Analytics marks a course that is in no term with 0.
        unplaced = cell == "0" and (layout.is_analytics or yes_or_no(entry.text("completed")))
        if not (unplaced or is_nothing(cell) or cell.casefold() in ("tbd", "tba", "?")):
            try:
                whens[entry.row.line] = _row_when(cell, entry.text("year"))
            except CellError as error:
                advice = 'write its number, counting from 1, or such as "Year 2 Fall"'
                findings.fault(entry.row.line, f"{entry.header.title('term')}: {error}: {advice}")
    counted = {(w.term, w.year) for w in whens.values() if isinstance(w.term, int) and w.year}
    highest = max((term for term, _ in counted), default=0)
    # Terms start again each year if one of them is found in two years.
    restarts = len({term for term, _ in counted}) < len(counted) and highest <= max(4, year.terms)
    restarts |= any(1 < y < _FIRST_CALENDAR_YEAR and t <= year.terms for t, y in counted)
    if restarts and highest > year.terms and not year_is_stated and highest <= 4:
        year = Year.infer(highest, set(), set(), quarters=False)
    starts = [_academic_year(w) for w in whens.values() if (w.year or 0) >= _FIRST_CALENDAR_YEAR]
    origin = min(starts, default=1)
    periods: dict[int, int] = {}
    labels: dict[int, tuple[str, str]] = {}
    for entry in layout.entries:
        if when := whens.get(line := entry.row.line):
            try:
                periods[line] = _period(when, year, origin, restarts)
                labels.setdefault(periods[line], (entry.text("year"), entry.text("term")))
            except CellError as error:
                cell = quoted(entry.text("term"))
                findings.fault(line, f"{entry.header.title('term')}: {cell} {error}")
    in_year_column = any(cell and _when(term).year is None for cell, term in labels.values())
    by_year = in_year_column and (restarts or any(isinstance(w.term, str) for w in whens.values()))
    # A Year column beside running term numbers is kept in step only if it agrees with them.
    in_step = in_year_column and all(
        whens[line].year == origin + (p - 1) // year.terms for line, p in periods.items()
    )
    dated = any(whens[line].dated for line in periods)
    first_year = origin if by_year or in_step else None
    return periods, TermStyle(year, labels, by_year, first_year, origin if dated else None)


def _academic_year(when: When) -> int:
    return (when.year or 0) - (when.dated and when.term != "autumn")


def _period(when: When, year: Year, origin: int, restarts: bool) -> int:
    # Where terms start again each year, a bare "2" could be in any of them.
    if isinstance(when.term, int) and (
        not restarts or (when.year is None and when.term > year.terms)
    ):
        period = when.term
    elif when.year is None:
        raise CellError('does not say in which year: write such as "Year 2 Fall"')
    else:
        try:
            term = year.term(str(when.term))
        except CellError as error:
            raise CellError(f"cannot be placed: {error}") from None
        period = (_academic_year(when) - origin) * year.terms + term
    if not 1 <= period <= MAX_PERIODS:
        raise CellError(f"is out of range: terms count from 1 to at most {MAX_PERIODS}")
    return period
