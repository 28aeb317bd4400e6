"""The academic year of a table, and cells that name terms of it or periods of the plan."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.formats.common.terms import seasons_of_year
from bacp_hybrid.formats.tables.sheet import CellError, quoted
from bacp_hybrid.formats.tables.values import is_nothing, parse_whole, split_list
from bacp_hybrid.formats.tables.when import season_of, words_in
from bacp_hybrid.formats.tables.words import fold, vocabulary

SEASON_ORDER = seasons_of_year(4)
_TERM_WORD = re.compile(r"\b(?:terms?|semesters?|sem|periods?|quarters?|[stqp](?=\d))\.? ?")
_SPAN = re.compile(r"(\d*) ?(?:-|–|—|\.\.|to) ?(\d*)")
_FROM = re.compile(r"(?:>=|≥|from) ?(\d+)|(\d+) ?(?:\+|or later|onwards?)")
_UNTIL = re.compile(r"(?:<=|≤|by|until) ?(\d+)|(\d+) or earlier")
_AND = re.compile(r"\b(?:and|or)\b(?! later| earlier)", re.IGNORECASE)


class Offering(NamedTuple):
    """What a cell under Offered says. `terms` is None for all; `absent` are seasons that the year
    lacks; `years` is "odd", "even", "alternate" or empty."""

    terms: frozenset[int] | None
    absent: tuple[str, ...] = ()
    years: str = ""
    whole_year: bool = False


@dataclass(frozen=True)
class Year:
    """How many terms a year has, and their seasons if those are known."""

    terms: int = 2
    seasons: tuple[str, ...] = ("autumn", "spring")
    language: str = "en"

    @property
    def summer(self) -> int | None:
        """The summer's position, unless it is one of just two terms."""
        return self.terms if self.terms > 2 and "summer" in self.seasons else None

    @property
    def teaching_terms(self) -> int:
        """How long a year-long course lasts."""
        return self.terms - (
            self.summer is not None and (self.terms > 3 or "spring" in self.seasons)
        )

    @classmethod
    def infer(cls, terms: int | None, planned: set[str], named: set[str], quarters: bool) -> "Year":
        """The year from its stated length, the seasons of the official plan, and all others."""
        named = named | planned
        if terms in (None, 2) and not quarters:
            if named == {"winter", "summer"}:
                return cls(2, ("winter", "summer"))
            if "winter" in named and "spring" not in named and "summer" not in planned:
                return cls(2, ("autumn", "winter"))
        if terms is None or (quarters and terms == 3):
            used = planned | {"autumn", "spring"} | ({"winter"} if quarters else set())
            if "winter" in planned and "spring" not in named and not quarters:
                used.remove("spring")
            seasons = tuple(season for season in SEASON_ORDER if season in used)
            if terms in (None, len(seasons)):
                return cls(len(seasons), seasons)
        return cls(terms or 2, seasons_of_year(terms or 2, named))

    def term(self, text: str) -> int:
        """The term of the year, from 1, that "Fall" or "2" names."""
        word = fold(text)
        if self.terms == 2 and (word == "s" or vocabulary().means("even-term", text)):
            return 2
        if self.terms == 2 and vocabulary().means("odd-term", text):
            return 1
        if (season := season_of(text)) in self.seasons:
            return self.seasons.index(season) + 1
        said = [each for each in words_in(text) if each.kind not in ("term", "filler")]
        if len(said) == 1 and said[0].kind == "number" and 1 <= said[0].value <= self.terms:
            return int(said[0].value)
        if season and self.terms == 3:
            cause = "could be the second or the third of 3 terms" * (season == "spring")
            cause = cause or "is not among the 3 terms of this year"
            raise CellError(f"{quoted(text)} {cause}: write the term's number")
        known = " or ".join(filter(None, (", ".join(self.seasons), f"1 to {self.terms}")))
        advice = ', or add the setting "Terms per year"' if season or word.isdigit() else ""
        raise CellError(f"{quoted(text)} is not a term of the year: write {known}{advice}")

    def offered(self, cell: str) -> Offering:
        """Read "Fall", "F/S", "both", "WiSe und SoSe" or "Spring (odd years)"."""
        words = vocabulary()
        text, years = _without_years(cell[:2000])
        if is_nothing(text) or words.means("any-term", text):
            return Offering(None, years=years)
        if words.means("whole-year", text):
            return Offering(frozenset({1}), years=years, whole_year=True)
        if fold(text) == "fs" and self.language != "de":  # there, the Frühjahrssemester
            text = "F/S"
        items = []
        for item in split_list(text, ";|,/&+、，"):
            for part in _joined(item):
                each = part.split()
                items += each if all(season_of(w) or w.isdigit() for w in each) else [part]
        absent = [i for i in items if season_of(i) in {"winter", "summer"} - set(self.seasons)]
        if len(absent) == len(items):
            absent = []
        if not items:
            raise CellError(f"{quoted(cell)} names no term")
        terms = frozenset(self.term(item) for item in items if item not in absent)
        return Offering(terms, tuple(absent), years)

    def periods(self, cell: str, horizon: int = MAX_PERIODS) -> frozenset[int]:
        """The periods in "3", "1-4", "5+", "1; 8" or "Spring". Open ranges end at `horizon`."""
        found: set[int] = set()
        for item in dict.fromkeys(split_list(_AND.sub(",", cell[:2000]), ";|,")):
            if season_of(item):
                found.update(range(self.term(item), horizon + 1, self.terms))
            else:
                found.update(_span(item, horizon))
        if not found and horizon == MAX_PERIODS:
            raise CellError(f"{quoted(cell)} names no term")
        return frozenset(found)


def _joined(text: str) -> list[str]:
    """The parts between the words for "and" and "or"."""
    joins = vocabulary().phrases("and") | vocabulary().phrases("or")
    groups = groupby(text.split(), lambda word: fold(word) in joins)
    return [" ".join(words) for is_join, words in groups if not is_join]


def _without_years(cell: str) -> tuple[str, str]:
    """("spring", "odd") from "Spring (odd years)" or "Spring, odd"."""
    marked = " ".join(fold(part) + " ," for part in re.split(r"[;|,/&+]", cell))
    for years in ("odd", "even", "alternate"):
        phrases = sorted(vocabulary().phrases(f"{years}-years"), key=len, reverse=True)
        if len(marked) < 100 and any(word.kind == "season" for word in words_in(marked)):
            phrases.append(years)
        for phrase in phrases:
            if f" {phrase} " in f" {marked}":
                rest = f" {marked}".replace(f" {phrase} ", " ")
                return re.sub(r"\b(?:in|of)\b", "", rest).strip(" ,"), years
    return cell, ""


def _span(item: str, horizon: int) -> range:
    text = _TERM_WORD.sub("", " ".join(item[:100].casefold().split())).strip()
    if parts := _FROM.fullmatch(text):
        first, last = parts[1] or parts[2], ""
    elif parts := _UNTIL.fullmatch(text):
        first, last = "", parts[1] or parts[2]
    elif (parts := _SPAN.fullmatch(text)) and parts[1]:
        first, last = parts[1], parts[2]
    elif re.fullmatch(r"\d+(?:\.0+)?", text):
        first = last = text
    else:
        dated = re.search(r"\d-[a-z]{3}|[a-z]{3}-\d|\d[-/]\d+[-/]\d", text)
        advice = "a spreadsheet made a date of it; write 1 to 3" if dated else "write 3 or 1 to 3"
        raise CellError(f"{quoted(item)} is not a term or a range of terms: {advice}")
    start = parse_whole(first or "1", 1, MAX_PERIODS)
    return range(start, (parse_whole(last, start, MAX_PERIODS) if last else horizon) + 1)


def periods_text(periods: Iterable[int]) -> str:
    """Periods as `Year.periods` reads them. "1 to 3", since spreadsheets make a date of "1-3"."""
    runs: list[list[int]] = []
    for period in sorted(periods):
        if runs and runs[-1][1] == period - 1:
            runs[-1][1] = period
        else:
            runs.append([period, period])
    return "; ".join(
        str(a) if a == b else f"{a} or later" if b == MAX_PERIODS else f"{a} to {b}"
        for a, b in runs
    )
