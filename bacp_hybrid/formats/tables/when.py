"""Cells and headings that say when a course is taken, in any of the languages."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, NamedTuple

from bacp_hybrid.formats.tables.sheet import CellError, quoted
from bacp_hybrid.formats.tables.words import fold, vocabulary

FIRST_CALENDAR_YEAR = 1900
WHOLE_YEAR = 0
ACADEMIC_YEAR = re.compile(r"(\d{4}) ?[-/–] ?(?:\d{4}|[1-9]\d|0[5-9])(?!\d)")
_SHORT_ACADEMIC_YEAR = re.compile(r"(?<![\d/])(1[3-9]|[2-9]\d)/(\d\d)(?![\d/])")
_SHORT_CALENDAR_YEARS = range(13, 100)
_DATED_TERM = re.compile(r"((?:19|20)\d\d) ?[-/.–_]? ?(0?[1-4]|I{1,3}|[AB])")
_PAIR = re.compile(r"(\d|[IV]{1,3})(?: ?[-/.–] ?|(?=[AB]))([1-4]|I{1,3}|[AB])")
_RANGE = re.compile(r"(.+?) ?(?:[-–—~&+]| to | and | y | e | et | und | bis ) ?(.+)")
_ASIDE = re.compile(r"\([^()]*\)|[-–:,] ?[\d.]+(?:-\d+)? ?(?:credit|hour|unit|ects|cr\b).*", re.I)
_LONGEST_PHRASE = 4


class When(NamedTuple):
    """A term's number or season. With `dated`, the year is the calendar's and the term a season."""

    term: int | str | None
    year: int | None = None
    dated: bool = False
    span: int = 1


class Word(NamedTuple):
    """`kind`: "number", "season", "class" (a year's name), "year", "term", "filler", "unknown"."""

    kind: str
    value: Any
    text: str


class Dialect(NamedTuple):
    """What only a whole column shows: the unknown `labels` that all its cells share, as in
    "Rok 1", and whether "2-1" is a year and its term."""

    labels: frozenset[str] = frozenset()
    pairs: bool = False


@cache
def _lexicon() -> dict[str, tuple[str, Any]]:
    words = vocabulary()
    found: dict[str, tuple[str, Any]] = {}
    for kind, name in (
        ("filler", "ordinal-ending"),
        ("filler", "term-filler"),
        ("term", "term"),
        ("term", "term-letter"),
        ("year", "year"),
        ("year", "year-letter"),
    ):
        found |= dict.fromkeys(words.phrases(name), (kind, None))
    found |= {
        text: ("number", n) for text, n in (*words.cardinals.items(), *words.ordinals.items())
    }
    found |= {text: ("class", year) for text, year in words.class_years.items()}
    return found | {text: ("season", season) for text, season in words.seasons.items()}


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[Word, ...]:
    """The text's words, the longest known phrase first."""
    lexicon = _lexicon()
    pieces = [
        piece
        for word in fold(text[:200]).split()
        for piece in ([word] if word in lexicon else re.findall(r"[0-9]{1,9}|[^0-9]+", word))
    ]
    found, at = [], 0
    while at < len(pieces):
        for end in range(min(at + _LONGEST_PHRASE, len(pieces)), at, -1):
            if (phrase := " ".join(pieces[at:end])) in lexicon:
                break
        other = ("number", int(phrase)) if phrase.isdecimal() else ("unknown", None)
        found.append(Word(*lexicon.get(phrase, other), phrase))
        at = end
    return tuple(found)


def season_of(text: str) -> str | None:
    """The season in "Fall", "WiSe" or "every Fall term", if the text says nothing else."""
    said = [word for word in words_in(text) if word.kind not in ("term", "filler")]
    return said[0].value if len(said) == 1 and said[0].kind == "season" else None


def seasons_in(texts: Iterable[str]) -> set[str]:
    """The seasons that any of the texts name."""
    return {word.value for text in set(texts) for word in words_in(text) if word.kind == "season"}


@lru_cache(maxsize=4096)
def names_no_term(text: str) -> bool:
    """Whether it is such as "Rarely", with no number and no season, even a misspelt one."""
    seasons = [season for season in vocabulary().seasons if len(season) > 3]
    return all(
        word.kind not in ("season", "number") and not get_close_matches(word.text, seasons, 1, 0.8)
        for word in words_in(text)
    )


def dialect_of(cells: Collection[str]) -> Dialect:
    """The dialect of a column with these distinct cells."""
    cells = [cell for cell in cells if fold(cell)]
    if len(cells) < 2:
        return Dialect()
    pairs = [_PAIR.fullmatch(cell) for cell in cells]
    if all(pairs) and any(_count(p[1]) >= _count(p[2]) for p in pairs if p):
        return Dialect(
            pairs=not all(cell.endswith("A") for cell in cells)
        )  # "1a", "2a" are ordinals
    unknown = [{w.text for w in words_in(cell) if w.kind == "unknown"} for cell in cells[:200]]
    return Dialect(frozenset(set.intersection(*unknown)))


def _count(text: str) -> int:
    """2 from "2", "II" or "B"."""
    return "AB".find(text) + 1 or vocabulary().ordinal(text) or 0


@lru_cache(maxsize=4096)
def when(text: str, dialect: Dialect = Dialect()) -> When:  # noqa: B008
    """Read "3", "Semester III", "Y2S1", "Year 2 Fall", "SP26", "Fall 2025/26", "2026-1", "1-2"."""
    text = _SHORT_ACADEMIC_YEAR.sub(r"20\1/\2", text[:200])
    text = re.sub(r"(?<=[\d°º]) y (?=\d)", " & ", text)  # here the y is no year
    if dialect.pairs and (pair := _PAIR.fullmatch(text)):
        return When(_count(pair[2]), _count(pair[1]))
    if dated := _DATED_TERM.fullmatch(text):
        return When(_count(dated[2]), int(dated[1]))
    if vocabulary().means("whole-year", text):
        return When(1, span=WHOLE_YEAR)
    if years := ACADEMIC_YEAR.search(text):
        term = _single(text, text.replace(years[0], " "), dialect).term
        is_season = isinstance(term, str)
        return When(term, int(years[1]) + (is_season and term != "autumn"), is_season)
    try:
        return _single(text, text, dialect)
    except CellError:
        if spanning := _spanning(text, dialect):
            return spanning
        raise


def _spanning(text: str, dialect: Dialect) -> When | None:
    if not (ends := _RANGE.fullmatch(text)):
        return None
    try:
        first, last = (_single(text, end, dialect) for end in ends.groups())
    except CellError:
        return None
    if (first.term, last.term) == ("autumn", "spring") and (last.year or 0) - (first.year or 0) < 2:
        return first._replace(span=WHOLE_YEAR)
    if isinstance(first.term, int) and isinstance(last.term, int) and last.year is None:
        span = last.term - first.term + 1
        is_range = span == 2 or re.search("[-–—~]| to | bis ", text)
        return first._replace(span=span) if 1 < span <= 12 and is_range else None
    return None


def _single(cell: str, text: str, dialect: Dialect) -> When:
    whole = re.sub(r"(?<=\d)[.,]0+$", "", text)
    words = [word for word in words_in(whole) if word.kind != "filler"]
    unknown = {word.text for word in words if word.kind == "unknown"}
    if re.search(r"\d[.,]\d|^-\d", whole) or unknown - dialect.labels:
        raise CellError(f"{quoted(cell)} is not a term")
    numbers = {i: word.value for i, word in enumerate(words) if word.kind == "number"}
    # In "3. FS" these letters are a Fachsemester, not the spring.
    seasons = [w for w in words if w.kind == "season" and not (w.text == "fs" and 0 in numbers)]
    year = next((word.value for word in words if word.kind == "class"), None)
    for i, word in enumerate(words):
        # Beside a term, as in "Level 2 Term 1", the column's own label stands for the year.
        is_label = word.kind == "unknown" and len(numbers) + len(seasons) > 1
        if year is None and (word.kind == "year" or is_label):
            beside = [
                j for j in ((i - 1, i + 1) if 0 in numbers else (i + 1, i - 1)) if j in numbers
            ]
            year = numbers.pop(beside[0]) if beside else None
    rest = list(numbers.values())
    if year is None and len(rest) == 2 and max(rest) >= FIRST_CALENDAR_YEAR:
        rest.remove(year := max(rest))
    if len(seasons) > 1 or len(rest) > (not seasons or year is None):
        raise CellError(f"{quoted(cell)} is not one term")
    if not seasons:
        return When(rest[0] if rest else None, year)
    if rest:
        # No degree has a 25th year: "Fall 25" is in 2025.
        year = rest[0] + (2000 if rest[0] in _SHORT_CALENDAR_YEARS else 0)
    if (year or 0) < FIRST_CALENDAR_YEAR:
        return When(seasons[0].value, year)
    # A Wintersemester is named for the year in which it starts, a winter quarter for the next.
    is_early = seasons[0].value == "winter" and seasons[0].text not in vocabulary(("en",)).seasons
    is_early &= seasons[0].text in vocabulary(("de",)).seasons
    return When(seasons[0].value, (year or 0) + is_early, dated=True)


def year_in(text: str, dialect: Dialect = Dialect()) -> int:  # noqa: B008
    """Read "2", "Second year", "Junior", "200" (a level), "2026" or "2025/26"."""
    if academic := ACADEMIC_YEAR.fullmatch(text):
        return int(academic[1])
    try:
        stated = when(text, dialect)
    except CellError:
        stated = When(None)
    year = stated.year or stated.term
    if not isinstance(year, int) or stated.span != 1:
        raise CellError(f"{quoted(text)} is not a year")
    return year // 100 if year in range(100, 1000, 100) else year


def without_asides(text: str) -> str:
    """The "Year 1" in "## Year 1 (60 credits)"."""
    return _ASIDE.sub("", text[:200]).strip(" :-–—#*")


def heading(text: str, letters: int = 3) -> str:
    """The part of a heading such as "Year 1 (60 credits)" that names a year or a term, if it does
    so in a word of at least so many letters."""
    if len(text) > 80:
        return ""
    label = without_asides(text)
    *rest, last = label.split() or [""]
    label = " ".join(rest) if rest and vocabulary().means("course", last) else label
    named = [w.text for w in words_in(label) if w.kind in ("season", "class", "year", "term")]
    if not any(len(word) >= letters or not word.isascii() for word in named):
        return ""
    try:
        return label if when(label)[:2] != (None, None) else ""
    except CellError:
        return ""


def starts_again(pairs: Collection[tuple[Any, Any]]) -> bool:
    """Whether these years and terms, one pair for each course, show the same few terms in every
    year. The last year may be short, and a few courses may be in a summer."""
    terms: dict[Any, set[Any]] = {}
    for year, term in pairs:
        terms.setdefault(year, set()).add(term)
    *full, last = [terms[year] for year in sorted(terms)] or [set()]
    usual = set.intersection(*full) if full else set()
    others = sum(term not in usual for _, term in pairs)
    return 2 <= len(usual) <= 4 and bool(last & usual) and 6 * others <= len(pairs)
