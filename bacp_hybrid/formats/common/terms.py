"""Terms of the year as people name them."""

import re
from collections.abc import Iterable

_SPELLINGS = {
    "autumn": "autumn fall aut fa f",
    "winter": "winter win wi w",
    "spring": "spring spr sp",
    "summer": "summer sum su",
}
_SEASONS = {word: season for season, words in _SPELLINGS.items() for word in words.split()}
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4}
_FILLERS = {
    "only",
    "every",
    "each",
    "term",
    "terms",
    "semester",
    "semesters",
    "sem",
    "quarter",
    "trimester",
}
_NUMBERED = re.compile(r"(?:[stq]|term|sem|semester|quarter)?([0-9]{1,3})(?:st|nd|rd|th)?")


def season_of(text: str) -> str | None:
    """The season that the text names: "autumn", "winter", "spring", "summer" or None."""
    return _SEASONS.get(_core(text))


def seasons_of_year(terms_per_year: int, among: Iterable[str] = ()) -> tuple[str, ...]:
    """The season of each term, from autumn; empty for a year that has no seasons.

    Three terms are autumn, winter and spring in some places, and autumn, spring and summer in
    others. The term names that a file uses, `among`, tell which.
    """
    named = {season_of(text) for text in among}
    if terms_per_year == 2:
        return ("autumn", "spring")
    if terms_per_year == 4:
        return tuple(_SPELLINGS)
    if terms_per_year != 3:
        return ()
    if "winter" in named and "summer" not in named:
        return ("autumn", "winter", "spring")
    if "summer" in named and "winter" not in named:
        return ("autumn", "spring", "summer")
    return ("autumn", "winter", "summer")


def parse_term_name(text: str, terms_per_year: int, among: Iterable[str] = ()) -> int | None:
    """The term of the year, from 1, that "autumn", "Fall only", "2" or "S2" names.

    None if the year has no such term, or for "spring" in a year of three terms when `among`,
    the file's other term names, holds neither winter nor summer.
    """
    word = _core(text)
    if season := _SEASONS.get(word):
        year = seasons_of_year(terms_per_year, among)
        return year.index(season) + 1 if season in year else None
    numbered = _NUMBERED.fullmatch(word)
    term = int(numbered[1]) if numbered else _ORDINALS.get(word, 0)
    return term if 1 <= term <= terms_per_year else None


def _core(text: str) -> str:
    words = text.casefold().replace("(", " ").replace(")", " ").strip(" .").split()
    return " ".join(word for word in words if word not in _FILLERS)
