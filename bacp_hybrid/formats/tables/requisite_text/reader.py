"""The way in: plain lists at once, and all else by the grammar."""

import re

from bacp_hybrid.formats.tables.requisite_text.phrases import phrases_of
from bacp_hybrid.formats.tables.requisite_text.reading import (
    AllOf,
    Course,
    Lookup,
    Reading,
    Unclear,
)
from bacp_hybrid.formats.tables.requisite_text.scopes import apply_scopes
from bacp_hybrid.formats.tables.requisite_text.tokens import Scanner
from bacp_hybrid.formats.tables.words import LANGUAGES, fold, vocabulary

MAX_PROSE_LENGTH = 2000
_LONGEST_NAME = 500
_MOST_PARTS_IN_A_NAME = 5
_DIGIT = re.compile(r"\d")
_BETWEEN_ITEMS = re.compile(r"[;；\r\n]")
_INSIDE_NAMES = re.compile(r"(,|，|、|&&?|\+| and )")
_BETWEEN_CODES = (None, "-", ":", ".")


class RequisiteReader:
    """Reads the requisite cells of one table. No text makes it raise an error."""

    def __init__(self, lookup: Lookup, languages: tuple[str, ...] = LANGUAGES) -> None:
        self._lookup = lookup
        self._words = vocabulary(languages)
        self._prose: dict[str, Reading] = {}

    def read(self, text: str) -> Reading:
        """What the cell says. A plain list of the table's courses may be of any length."""
        text = text.strip()
        if not text:
            return Reading()
        if ids := self._one(text) or self._plain_list(text):
            courses = tuple(map(Course, dict.fromkeys(ids)))
            return Reading(AllOf(courses) if len(courses) > 1 else courses[0])
        if len(text) > MAX_PROSE_LENGTH:
            return Reading(unclear=(Unclear(text, "limit"),))
        if text not in self._prose:
            self._prose[text] = self._read_prose(text)
        return self._prose[text]

    def _read_prose(self, text: str) -> Reading:
        if (
            text == "0"
            or not text.strip("-–—_./ []{}")
            or fold(text) in self._words.phrases("none")
        ):
            return Reading()
        from bacp_hybrid.formats.tables.requisite_text.grammar import parse

        phrases = phrases_of(text, Scanner(text, self._lookup, self._words).tokens())
        return parse(text, apply_scopes(text, phrases))

    def _one(self, text: str) -> list[str] | None:
        found = self._lookup.matches(text) if len(text) < _LONGEST_NAME else ()
        return [found[0]] if len(found) == 1 else None

    def _plain_list(self, text: str) -> list[str] | None:
        ids: list[str] = []
        for item in filter(None, map(str.strip, _BETWEEN_ITEMS.split(text))):
            if not (found := self._one(item) or self._names(item)):
                return None
            ids += found
        return ids

    def _names(self, item: str) -> list[str] | None:
        """Split at commas and "and", except inside a name such as "Data, Law and Society"."""
        parts = _INSIDE_NAMES.split(item)
        ids: list[str] = []
        start = 0
        while start < len(parts):
            first = parts[start].strip()
            is_code = all(_DIGIT.search(part[-4:]) for part in parts[start : start + 3 : 2])
            last = min(len(parts), start + 2 * _MOST_PARTS_IN_A_NAME - 1)
            for end in [start + 1] * is_code + list(range(last, start, -2)):
                if found := self._one("".join(parts[start:end]).strip()):
                    break
            if first and not (found := found or self._codes(first)):
                return None
            ids += found or ()
            start = end + 1
        return ids

    def _codes(self, item: str) -> list[str] | None:
        """Codes with only a space, hyphen, colon or full stop between them."""
        for separator in _BETWEEN_CODES:
            codes = item.split(separator)
            found = [self._one(code) for code in codes if _DIGIT.search(code)]
            if len(found) == len(codes) and all(found):
                return [ids[0] for ids in found if ids]
        return None
