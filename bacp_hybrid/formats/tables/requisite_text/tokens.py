"""Text into tokens: courses, known phrases, punctuation and unknown words."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

from bacp_hybrid.formats.tables.requisite_text.reading import Course, Lookup
from bacp_hybrid.formats.tables.words import Vocabulary, fold
from bacp_hybrid.formats.tables.words.folding import HAN

_LETTER = rf"(?:[^\W_{HAN}]|[\u0300-\u036f])"
_PIECE = re.compile(
    rf"(?:https?://|www\.)[^\s)]*[^\s).,;]|[{HAN}]|\b[A-D][-+−](?![\w+]|\s+[A-Z]{{2}})|{_LETTER}+(?:(?:(?<=\d)\.(?=\d)|\.(?=[A-Z]\b)){_LETTER}+)*"
    r"|\|\||&&|\n|\S"
)
_MARKS = {
    **dict.fromkeys("([{【", "open"),
    **dict.fromkeys(")]}】", "close"),
    **dict.fromkeys(("&", "&&", "+"), "and"),
    **dict.fromkeys(("|", "||"), "or"),
    **dict.fromkeys(",、", "comma"),
    **dict.fromkeys(";\n•", "semicolon"),
    **dict.fromkeys(".。", "stop"),
    **dict.fromkeys("%<?*", "vague"),
    **dict.fromkeys("~!¬≠", "not"),
    "/": "slash",
}
JOINS = frozenset({"and", "or", "comma", "semicolon", "stop", "slash"})
_CODE = re.compile(
    rf"((?:[A-Z]{{2,5}}-(?=[A-Z]))?[^\W\d_{HAN}]{{1,8}})[ _-]?(\d{{1,6}})[A-Za-z]{{0,2}}"
    r"|\d{1,3}\.\d{2,4}|\d{5,9}"
)
_CROSS_LISTED = re.compile(r"([A-Z]{2,8})(?:/[A-Z]{2,8}){1,4} ?(\d{3,4}[A-Z]?)\b")
_NUMBERED = re.compile(r"(.*?[^\W\d][ ._-]*?)(\d+)([A-Za-z]{0,2})|(.+ )[IVX]+")
_CREDITS = re.compile(r"(\D*?) ?(\d{1,4}) ?(\D*)", re.ASCII)
_GRADE = re.compile(r"[A-DS][-+−]?|\d{1,2}[.,]\d\d?|\d{1,3}")
_MOST_PIECES_IN_A_NAME = 24
_MOST_PIECES_IN_A_CUE = 8
_LAST_YEAR = 4


class Token(NamedTuple):
    """`kind`: a cue, a mark, "named" (a course), "ambiguous", "earned", "study-year", "word",
    or "ceiling", which follows a list of years that leaves out the last.
    """

    kind: str
    start: int
    end: int
    course: Course | None = None
    number: int = 0


@cache
def _cue_openings(words: Vocabulary) -> frozenset[str]:
    phrases = [phrase.split() for phrase in (*words.cues, *words.class_years, *words.ordinals)]
    return frozenset(" ".join(p[:end]) for p in phrases for end in range(1, len(p) + 1))


def _with_years_joined(tokens: list[Token]) -> list[Token]:
    """Nobody is in two years, so "juniors and seniors" means the earlier, whatever joins them."""
    found: list[Token] = []
    for token in tokens:
        at = len(found) - 1
        while at >= 0 and found[at].kind in ("and", "or", "comma", "slash", "ceiling"):
            at -= 1
        if token.kind == "study-year" and at >= 0 and found[at].kind == "study-year":
            first, last = sorted((found[at].number, token.number))
            found[at:] = [found[at]._replace(end=token.end, number=first)]
            found += [Token("ceiling", token.end, token.end)] * (last < _LAST_YEAR)
        else:
            if token.kind == "or-better" and found and found[-1].kind == "ceiling":
                found.pop()
            found.append(token)
    return found


class Scanner:
    """Takes the longest token at each place, so that a title outranks the words inside it."""

    def __init__(self, text: str, lookup: Lookup, words: Vocabulary) -> None:
        self._text, self._lookup, self._words = text, lookup, words
        self._spans = [piece.span() for piece in _PIECE.finditer(text)]
        self._pieces = [unicodedata.normalize("NFKC", text[a:b]) for a, b in self._spans]
        self._folded = [fold(piece) for piece in self._pieces]
        self._found: list[Token] = []
        self._last_name = ""

    def tokens(self) -> list[Token]:
        """The whole text but for idle punctuation."""
        at = 0
        while at < len(self._pieces):
            if not self._folded[at]:
                self._mark(at)
                at += 1
                continue
            options = (self._known(at), self._standing(at), self._cue(at), self._outside(at))
            token = max(filter(None, options), key=lambda t: t.end, default=None)
            if not token or token.end == at + 1:
                token = self._shared(at) or token or self._cross_listed(at)
            self._add(token)
            at = token.end
        return _with_years_joined(self._found)

    def _add(self, token: Token) -> None:
        """Tokens are found by their pieces, and kept by their characters."""
        start, end = self._spans[token.start][0], self._spans[token.end - 1][1]
        if token.course and not token.number:
            self._last_name = self._between(token.start, token.end)
        self._found.append(token._replace(start=start, end=end))

    def _between(self, start: int, end: int) -> str:
        return " ".join(self._text[self._spans[start][0] : self._spans[end - 1][1]].split())

    def _kinds_before(self, count: int) -> list[str]:
        return [token.kind for token in self._found[-count:]]

    def _mark(self, at: int) -> None:
        kind = _MARKS.get(self._pieces[at])
        if self._pieces[at] == "." and self._kinds_before(1) != ["named"]:
            before, after = self._pieces[at - 1], "".join(self._pieces[at + 1 : at + 2])
            is_initial = len(before) == 1 and self._kinds_before(1) == ["word"]
            if (
                "." in before
                or (is_initial and before.isupper())
                or after[:1].islower()
                or after.isdigit()
                or after == ","
            ):
                return  # an abbreviation
        if kind:
            self._add(Token(kind, at, at + 1))

    def _known(self, at: int) -> Token | None:
        if _GRADE.fullmatch(self._pieces[at]):
            after = self._cue(at + 1)
            if "grade" in self._kinds_before(2) or (after and after.kind == "or-better"):
                return Token("grade" if self._pieces[at][0].isalpha() else "word", at, at + 1)
        for end in range(min(len(self._pieces), at + _MOST_PIECES_IN_A_NAME), at, -1):
            may_end = self._folded[end - 1] or self._pieces[end - 1] in ")+#"
            if may_end and (ids := self._lookup.matches(name := self._between(at, end))):
                if name.islower() and name in self._words.cues and not self._stands_alone(end):
                    return None  # "a" and "e" are words, though the table has courses A and E
                if len(ids) > 1:
                    return Token("ambiguous", at, end)
                return Token("named", at, end, Course(ids[0]))
        return None

    def _stands_alone(self, end: int) -> bool:
        """Whether there are only joins and brackets around the piece before `end`."""
        after = self._cue(end)
        is_last = not "".join(self._folded[end : end + 1]) or bool(after and after.kind in JOINS)
        return is_last and all(kind in JOINS or kind == "open" for kind in self._kinds_before(1))

    def _cue(self, at: int) -> Token | None:
        found, phrase = None, ""
        for end in range(at + 1, min(len(self._pieces), at + _MOST_PIECES_IN_A_CUE) + 1):
            if self._pieces[end - 1] in "-/'’.":
                continue
            phrase = f"{phrase} {self._folded[end - 1]}".lstrip()
            if phrase not in _cue_openings(self._words):
                break
            if year := self._words.class_years.get(phrase):
                found = Token("study-year", at, end, number=year)
            elif kind := self._words.cues.get(phrase):
                found = Token(kind, at, end)
        if found and found.kind == "not" and self._pieces[found.end : found.end + 1] == ["-"]:
            return None  # "non-majors"
        if found and found.kind == "filler" and re.fullmatch("[A-Z]", self._pieces[at]):
            return found if "".join(self._folded[at + 1 : at + 2]) else None
        if found and found.kind in ("and", "or") and self._is_part_of_a_name(at):
            return None
        return found

    def _is_part_of_a_name(self, at: int) -> bool:
        """The E of "Vitamin E" is no "and", unlike that of "MAT1 E MAT2"."""
        piece = self._pieces[at]
        if len(piece) > 1 or not piece.isupper():
            return False
        return self._kinds_before(1) != ["named"] or not "".join(self._folded[at + 1 : at + 2])

    def _standing(self, at: int) -> Token | None:
        """As in "60 credits", "CRED140", "third year" or "year 3"."""
        words = self._words
        for end in range(min(len(self._pieces), at + 4), at, -1):
            if not self._folded[end - 1] or _MARKS.keys() & set(self._pieces[at:end]) - {".", "+"}:
                continue
            text = " ".join(filter(None, self._folded[at:end]))
            parts = _CREDITS.fullmatch(text.replace(" or more", ""))
            is_code = parts and 0 < len(parts[1]) < 4 and parts[1].isascii()  # "CP 101"
            if parts and not is_code and (parts[1] + parts[3]) in words.phrases("credits"):
                return Token("earned", at, end, number=int(parts[2]))
            for cut in range(at + 1, end):
                left, right = (
                    " ".join(self._folded[a:b]).strip() for a, b in ((at, cut), (cut, end))
                )
                if right in words.phrases("year") and not (left.isdigit() and right == "year"):
                    year = words.ordinal(left) or self._first_of_two(left)
                else:
                    year = words.ordinal(right) if left in words.phrases("year") else None
                if year and year < 10:
                    return Token("study-year", at, end, number=year)
        return None

    def _first_of_two(self, text: str) -> int | None:
        """The 1 of "first and second"."""
        parts = text.split()
        is_pair = len(parts) == 3 and self._words.cues.get(parts[1]) in JOINS
        return self._words.ordinal(parts[0]) if is_pair and self._words.ordinal(parts[2]) else None

    def _outside(self, at: int) -> Token | None:
        """What has the shape of a code, though no course of the table has it."""
        for end in range(min(len(self._pieces), at + 5), at, -1):
            if parts := _CODE.fullmatch(code := self._between(at, end)):
                prefix = parts[1] or ""
                if "-" in prefix and (self._known(at) or self._known(at + 2)):
                    continue  # the hyphen parts two courses
                cue = self._words.cues.get(fold(prefix))
                is_long = len(parts[2] or "") >= 3
                if prefix.isupper() and (is_long or cue != "grade"):
                    is_code = cue not in ("and", "or") and (is_long or len(prefix) < 4 or not cue)
                else:
                    is_code = not cue and (end == at + 1 or (is_long and prefix.istitle()))
                after = self._cue(end + (self._pieces[end : end + 1] == ["-"]))
                if (after and after.kind == "background") or self._words.seasons.get(
                    prefix.lower()
                ):
                    is_code &= prefix.isupper() and not after  # "Fall 2026", "BIO 300-level"
                if is_code and (prefix or self._lacks_grade()):
                    return Token("named", at, end, Course(code, outside=True))
        return None

    def _cross_listed(self, at: int) -> Token:
        """The first course of "CS/ECE 374", or else an unknown word."""
        if not (parts := _CROSS_LISTED.match(self._text, self._spans[at][0])):
            return Token("word", at, at + 1)
        ids = self._lookup.matches(code := f"{parts[1]} {parts[2]}")
        return Token("named", at, at + 1, Course(ids[0] if ids else code, outside=not ids))

    def _lacks_grade(self) -> bool:
        return not any(token.kind == "grade" for token in self._found[-4:])

    def _shared(self, at: int) -> Token | None:
        """The end of "MATH 101, 102", "MATH 20A or B" or "Calculus I and II"."""
        piece = self._pieces[at]
        before = [kind for kind in self._kinds_before(3) if kind not in JOINS]
        if before[-1:] != ["named"] or not (last := _NUMBERED.fullmatch(self._last_name)):
            return None
        is_joined = self._found[-1].kind in JOINS
        if number := re.fullmatch(r"(\d+)[A-Za-z]{0,2}", piece):
            code = (last[1] or last[4]) + piece
            is_alike = len(number[1]) == len(last[2] or "") and bool(_CODE.fullmatch(code))
        elif last[4] and re.fullmatch("[IVX]+", piece):
            code, is_alike = last[4] + piece, False
        elif last[3] and re.fullmatch("[A-Z]", piece):
            code, is_alike = last[1] + last[2] + piece, False
        else:
            return None
        after = self._cue(at + 1)
        if after and after.kind in ("background", "or-better", "term", "course", "within", "grade"):
            is_alike = False  # "or 200-level courses"
        if not is_joined and (self._pieces[at - 1] in "-–" and number):
            return None  # a range, or a section
        if len(ids := self._lookup.matches(code)) == 1:
            return Token("named", at, at + 1, Course(ids[0]), 1)
        if is_alike and is_joined and not self._lookup.matches(piece):
            return Token("named", at, at + 1, Course(code, outside=True), 1)
        return None
