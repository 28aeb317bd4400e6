"""The academic year of a table, and cells that name terms of it or periods of the plan."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.formats.common.terms import parse_term_name, season_of, seasons_of_year
from bacp_hybrid.formats.tables.cells import is_nothing, parse_whole, split_list
from bacp_hybrid.formats.tables.headers import words_of
from bacp_hybrid.formats.tables.sheet import CellError, quoted

_SEASON_ORDER = seasons_of_year(4)
_ALWAYS = re.compile(r"(?:all|any|both|either|every|each|always)(?: (?:term|semester|quarter)s?)?")
_TERM_WORD = re.compile(r"\b(?:terms?|semesters?|sem|periods?|quarters?|[stqp](?=\d))\.? ?")
_SPAN = re.compile(r"(\d*) ?(?:-|–|—|\.\.|to) ?(\d*)")
_FROM = re.compile(r"(?:>=|≥|from) ?(\d+)|(\d+) ?(?:\+|or later|onwards?)")
_UNTIL = re.compile(r"(?:<=|≤|by|until) ?(\d+)|(\d+) or earlier")
_AND = re.compile(r"\b(?:and|or)\b(?! later| earlier)", re.IGNORECASE)


def seasons_in(texts: Iterable[str]) -> set[str]:
    """The seasons that any of the texts name."""
    words = {word for text in set(texts) for word in words_of(text).split()}
    return {season for word in words if (season := season_of(word))}


@dataclass(frozen=True)
class Year:
    """How many terms a year has, and their seasons if those are known."""

    terms: int
    seasons: tuple[str, ...]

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
            seasons = tuple(season for season in _SEASON_ORDER if season in used)
            if terms in (None, len(seasons)):
                return cls(len(seasons), seasons)
        return cls(terms or 2, seasons_of_year(terms or 2, named))

    def term(self, text: str) -> int:
        """The term of the year, from 1, that "Fall" or "2" names."""
        word = words_of(text)
        if self.terms == 2 and word in ("odd", "even", "s"):
            return 1 if word == "odd" else 2
        if (season := season_of(word)) in self.seasons:
            return self.seasons.index(season) + 1
        if season is None and (number := parse_term_name(word, self.terms)):
            return number
        if season and self.terms == 3:
            cause = "could be the second or the third of 3 terms" * (season == "spring")
            cause = cause or "is not among the 3 terms of this year"
            raise CellError(f"{quoted(text)} {cause}: write the term's number")
        known = " or ".join(filter(None, (", ".join(self.seasons), f"1 to {self.terms}")))
        advice = ', or add the setting "Terms per year"' if season or word.isdigit() else ""
        raise CellError(f"{quoted(text)} is not a term of the year: write {known}{advice}")

    def offered(self, cell: str) -> tuple[frozenset[int] | None, list[str]]:
        """The terms that a cell lists (None for all), and its seasons that this year lacks."""
        if is_nothing(cell) or _ALWAYS.fullmatch(words_of(cell)):
            return None, []
        items = []
        for item in split_list(_AND.sub(",", cell[:2000]), ";|,/&+"):
            words = item.split()
            items += words if all(season_of(w) or w.isdigit() for w in words) else [item]
        absent = [i for i in items if season_of(i) in {"winter", "summer"} - set(self.seasons)]
        if len(absent) == len(items):
            absent = []
        if not items:
            raise CellError(f"{quoted(cell)} names no term")
        return frozenset(self.term(item) for item in items if item not in absent), absent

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
