"""What courses' codes and names tell: their levels, and which of them form a sequence."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from bacp_hybrid.domain.statement import Course, Requisite, RequisiteKind

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_CHINESE = "一二三四五六七八九十"
_CODE = re.compile(r"([^\W\d_]{1,8})[ ._-]?[a-z]?(\d{1,5})([a-z]{0,2})(?![a-z\d])")
_NUMERAL = re.compile(
    rf"(?<=[ (-])({'|'.join(_ROMAN)}|[1-9]|1[0-2]|[a-d]$)(?![\w.])"
    rf"|(?<=[^\W\d]{{2}})\(?([{_CHINESE}1-9])\)?$"
)
# "Elective 3" numbers a slot: it makes no difference which comes first.
_SLOT = re.compile(
    r"elec|eletiv|optati|option|choice|slot|wahl|secmeli|pilihan|选修|breadth|concentration"
    r"|gen(?:eral|\.)? ?ed|\b(?:ud|ld|tier|area|track|upper|minor|free|course)\b"
)
_ELECTRIC = re.compile(r"ele[ck]tr|selec")
_LANGUAGE = re.compile(r"langu|lengua|lingua|idioma|sprach|bahasa")
_LAB = re.compile(r"\blab|prakti|recitation|discussion")
_FINAL = re.compile(
    r"capstone|senior|thes[ie]|tesi|\btese\b|dissert|final|graduat|student teaching|\btcc\b"
    r"|abschluss|bachelorarbeit|masterarbeit|memoire|fin de|bitirme|skripsi|tugas akhir|毕业"
)
_FIRST = re.compile(r"first.?(?:year|yr)|1st.?y|freshm|orientation|\bfy[se]\b|ersti|新生")
_FALSE_FRIENDS = re.compile(r"(?:syn|hypo|pros|anaes|anes)thes|artesi|sintesi|undergraduat")
_LONGEST_SEQUENCE = 40


class _Place(NamedTuple):
    """A course's number in a family. In a `loose` one only neighbours follow each other."""

    family: tuple[object, ...]
    number: int
    loose: bool = False
    lettered: bool = False


def folded(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return " ".join(text[:200].lower().split())
    letters = unicodedata.normalize("NFKD", text[:200].replace("İ", "I").casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def is_slot(course: Course) -> bool:
    """Whether the course stands for any of several, as an elective does."""
    name = folded(course.name or course.plain_id)
    return bool(_SLOT.search(_ELECTRIC.sub("", name)))


def is_lab(course: Course) -> bool:
    """Whether its name calls it a laboratory or the like."""
    return bool(_LAB.search(folded(course.name)))


def is_final(course: Course) -> bool:
    """Whether its name calls it a capstone, a thesis or the like."""
    name = folded(course.name or course.plain_id)
    return bool(
        _FINAL.search(name) and _FINAL.search(_FALSE_FRIENDS.sub("", name))
    ) and not is_slot(course)


def is_first_year(course: Course) -> bool:
    """Whether its name says that it is for new students."""
    return bool(_FIRST.search(folded(course.name or course.plain_id)))


def code_of(course: Course) -> tuple[str, int, str] | None:
    """("math", 20, "a") for MATH 20A, from the code, the ID or the start of the name."""
    for text in (course.code, course.plain_id, course.name * _is_code(course.name)):
        if code := _CODE.match(folded(text)):
            return code[1], int(code[2]), code[3]
    return None


def _is_code(name: str) -> bool:
    """HUM 1 and Math 1A are codes. Physics 1 is a name."""
    code = _CODE.match(folded(name))
    return bool(code and (len(code[2]) > 1 or code[3] or (len(code[1]) < 5 and name[:2].isupper())))


def levels(courses: Sequence[Course]) -> list[int | None]:
    """Each course's level, if it has one; nothing if the courses do not tell theirs. A final
    project is above the others, and a first-year course below."""
    named = [is_final(course) - is_first_year(course) for course in courses]
    coded = _coded_levels(courses) or ([0] * len(courses) if any(named) else [])
    known = [level for level in coded if level is not None]
    return [
        level if not side else max(known) + 1 if side > 0 else min(known) - 1
        for level, side in zip(coded, named, strict=False)
    ]


def _coded_levels(courses: Sequence[Course]) -> list[int | None]:
    """The first digit of CS 301 or MAC 2311; nothing if few codes have one."""
    numbers = [(code := code_of(course)) and code[1] for course in courses]
    unit = 1000 if 2 * sum((n or 0) >= 1000 for n in numbers) > sum(map(bool, numbers)) else 100
    found = [None if not n or n >= 10 * unit else n // unit for n in numbers]
    # C1 to C500 count the courses; a catalogue leaves gaps.
    counts = len(set(numbers)) > 0.8 * max(n or 0 for n in (0, *numbers))
    known = [level for level in found if level is not None]
    return found if not counts and len(set(known)) > 1 and 3 * len(known) >= len(found) else []


def _places(course: Course) -> Iterator[_Place]:
    name = folded(course.name or course.plain_id)
    if is_slot(course) and not _LANGUAGE.search(name.replace("programming language", "")):
        return
    if (code := code_of(course)) and len(code[0]) > 1:  # A1 and A2 merely count
        subject, number, suffix = code
        if suffix[:1] and suffix[0] in "abcdef":
            yield _Place(
                (subject, number, suffix[1:]), ord(suffix[0]) - ord("a") + 1, lettered=True
            )
        else:
            yield _Place((subject, suffix, number < 10), number, loose=number >= 10)
    # A code's own number is no numeral, but one may follow it: "MATH 10A / 20A 2".
    own = _CODE.match(name) if _is_code(course.name or course.plain_id) else None
    if numeral := _NUMERAL.search(name, own.end() if own else 0):
        titled = own and name[own.end() :].lstrip(" :-–")[:3].isalpha()
        word = numeral[1] or numeral[2]
        words = _ROMAN if word in _ROMAN else _CHINESE if word in _CHINESE else "abcd"
        number = int(word) if word.isdigit() else words.index(word) + 1
        if stem := re.sub(r"\W+", "", name[own.end() if own and titled else 0 : numeral.start()]):
            yield _Place((stem, is_lab(course)), number)


@lru_cache(maxsize=8)
def sequence_pairs(*sets: tuple[Course, ...]) -> tuple[Requisite, ...]:
    """The order of Calculus I and II, Language 1 to 4, CHEM 6A to 6C and MATH 101 and 102, where
    the official plan agrees with it. Two that share an official period may go on doing so.
    Each set of courses has its own sequences."""
    families: defaultdict[object, list[tuple[_Place, Course]]] = defaultdict(list)
    for number, course in ((n, course) for n, courses in enumerate(sets) for course in courses):
        for place in _places(course) if course.official_period else ():
            families[number, place.family].append((place, course))
    pairs: dict[Requisite, None] = {}
    for members in families.values():
        members.sort(key=lambda member: member[0].number)
        if members[0][0].lettered and not all(
            later.number == place.number + 1
            and (b.official_period or 0) >= (a.official_period or 0)
            for (place, a), (later, b) in pairwise(members)
        ):
            continue  # such letters name categories, as in general education
        for position, (place, first) in enumerate(members):
            for later, second in members[position + 1 : position + _LONGEST_SEQUENCE]:
                step = later.number - place.number
                gap = (second.official_period or 0) - (first.official_period or 0)
                if step and gap >= 0 and (not place.loose or (step == 1 and gap)):
                    kind: RequisiteKind = "prerequisite" if gap >= first.span else "corequisite"
                    pairs[Requisite(first.id, second.id, kind)] = None
    return tuple(pairs)
