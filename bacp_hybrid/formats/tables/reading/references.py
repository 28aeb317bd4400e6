"""Which course a row describes, and which courses a cell names."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables.headers import REQUISITE_ROLES
from bacp_hybrid.formats.tables.reading.layout import Entry, Layout
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.values import is_nothing, split_list, split_weight

# Spaces and hyphens matter only between digits: "CS-101" is "cs 101", but "1 2" is not "12".
_SPACING = re.compile(r"(?<!\d)[ _-]|[ _-](?!\d)")
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:\.0+)?")
_JOINERS = re.compile(r",|&|\+|\band\b", re.IGNORECASE)
_CODE = re.compile(r"(?<![^\W_])(?:[A-Z]{2,5}-)?[^\W\d_]{1,8}[ _-]?\d{2,6}[A-Z]{0,2}(?![^\W_])")
_CODE_AND_TITLE = re.compile(r"([^:：]{2,50}?)(?: ?[:：] ?| [-–—] )(\S.*)", re.DOTALL)
_BRACKETED_CODE = re.compile(rf".+\(({_CODE.pattern})\)")
_BRACKETED = re.compile(r"(.+)\(([^()]+)\)")
_DASHED = re.compile(r"(.+?)(?: [-–—]|:) (.+)")
_GRADE = re.compile(
    r"(?:min\.? |minimum )?grade (?:of )?[A-D][-+]?(?: or (?:better|higher))?"
    r"|[A-D][-+]? or (?:better|higher)",
    re.IGNORECASE,
)
_PLACEHOLDER = re.compile(r"[-–—?]+|n/a|tb[acd]|elec(?:tive)?|\w* ?\d?x{2,}", re.IGNORECASE)
_MOST_NAMESAKES = 100


class Identity(NamedTuple):
    """A row's course. `stated` is false for an ID that the file does not give. `code` is the
    catalogue's, if the ID is not; `after` is the ID of the course's previous taking."""

    id: str
    name: str
    aliases: tuple[str, ...] = ()
    stated: bool = True
    code: str = ""
    after: str = ""


@lru_cache(maxsize=2**16)
def loose(text: str) -> str:
    """One spelling for texts that differ in letter case and spacing alone."""
    text = " ".join(unicodedata.normalize("NFKC", text[:500]).casefold().split())
    if len(text) < 30 and (number := _WHOLE_NUMBER.fullmatch(text)):
        return number[1]
    return _SPACING.sub("", text) or text


def codes_in(text: str) -> list[str]:
    """The codes in "CS101: Logic", "CS101+L - Logic", "CS101/CS102: Logic" or "Logic (CS101)"."""
    if len(text) > 300 or (" " not in text and ":" not in text):
        return []
    if (parts := _CODE_AND_TITLE.fullmatch(text)) and re.search(r"\d", parts[1]):
        head = parts[1].strip()
        codes = _CODE.findall(head)
        is_bare = not codes and len(head) < 12 and head == head.upper()
        return list(dict.fromkeys([head, *codes])) if is_bare or _CODE.match(head) else []
    if (code := _CODE.match(text.lstrip("[("))) and code.end() < len(text):
        return [code[0]]
    return [parts[1]] if (parts := _BRACKETED_CODE.fullmatch(text)) else []


def taking_id(course_id: str, taking: int) -> str:
    """The ID under which a course is taken for the second time, the third and so on."""
    return f"{course_id} ({taking})"


def identify(layout: Layout, periods: Sequence[int | None]) -> list[Identity]:
    """The identity of each entry. Its ID is empty if the row has neither code nor name."""
    cited = (t for role in REQUISITE_ROLES for entry in layout.entries for t in entry.texts(role))
    # Unless requisites go by bare codes, "CS101: Logic" stays whole, as stored plans have it.
    splits = any(not is_nothing(text) and not _CODE_AND_TITLE.match(text) for text in cited)
    found = [_stated_identity(entry, splits=splits) for entry in layout.entries]
    if layout.is_analytics:
        return [
            each._replace(id=entry.text("id"), stated=True)
            for each, entry in zip(found, layout.entries, strict=True)
        ]
    has_ids = any(each.id for each in found)
    taken = {loose(each.id) for each in found}
    bare = Counter((entry.text("course"), entry.text("programme")) for entry in layout.entries)
    uses = Counter(
        (each.id, entry.text("programme"))
        for each, entry in zip(found, layout.entries, strict=True)
    )
    copies: Counter[tuple[str, str]] = Counter()
    numbers: dict[tuple[str, int], int] = {}
    for index, (each, entry) in enumerate(zip(found, layout.entries, strict=True)):
        programme = entry.text("programme")
        # "Elective" or "CS 4XX" three times is three courses; "CS101" twice is a mistake.
        is_name = bare[each.id, programme] > 1 and not any(map(str.isdigit, each.id))
        is_placeholder = uses[each.id, programme] > 1 and _PLACEHOLDER.fullmatch(each.id[:40])
        if each.id and (is_name or is_placeholder):
            each = Identity("", each.name or each.id)
        if each.id or not each.name:
            continue
        key = loose(each.name)
        copies[key, programme] += 1
        copy = copies[key, programme]
        if not has_ids:
            made = str(numbers.setdefault((key, copy), len(numbers) + 1))
        else:
            made = each.name if copy == 1 and key not in taken else f"{each.name} #{copy}"
        aliases = (*each.aliases, made) if has_ids else each.aliases
        found[index] = each._replace(id=made, aliases=aliases, stated=False)
    _number_takings(found, layout.entries, periods)
    return _with_options(found, layout.entries)


def _number_takings(
    found: list[Identity], entries: Sequence[Entry], periods: Sequence[int | None]
) -> None:
    """A course that one programme lists in several terms, is taken in each, if its names differ at
    most in how they end, as Part 1 and Part 2 do."""
    if len({each.id for each in found}) == len(found):
        return
    rows: dict[tuple[str, str], list[int]] = {}
    for index, (each, entry) in enumerate(zip(found, entries, strict=True)):
        rows.setdefault((loose(each.id), entry.text("programme")), []).append(index)
    for (key, _), indices in rows.items():
        terms = {periods[index] for index in indices} - {None}
        names = [loose(found[index].name) for index in indices]
        opening = math.ceil(0.75 * max(map(len, names)))
        is_alike = len({name[:opening] for name in names}) == 1
        if key and len(terms) == len(indices) > 1 and is_alike:
            first, *later = sorted(indices, key=lambda index: periods[index] or 0)
            previous = found[first].id
            for taking, index in enumerate(later, 2):
                again = taking_id(found[first].id, taking)
                found[index], previous = found[index]._replace(id=again, after=previous), again


def _with_options(found: list[Identity], entries: Sequence[Entry]) -> list[Identity]:
    """What needs one of a slot's options needs the first slot that offers it."""
    offered: set[str] = set()
    for index, entry in enumerate(entries):
        if entry.options:
            each = found[index]
            names = {n for text in entry.options for n in (text, *codes_in(text))} - offered
            offered |= names
            name = each.name or (" or ".join(entry.options) if each.id.endswith(":") else "")
            found[index] = each._replace(name=name, aliases=(*each.aliases, *sorted(names)))
    return found


def _stated_identity(entry: Entry, *, splits: bool) -> Identity:
    number = entry.text("number")
    catalogue = f"{entry.text('prefix')} {number}".strip() if number else ""
    codes = [entry.text("id"), entry.text("code"), entry.text("course"), catalogue]
    first, *others = [code for code in codes if code] or [""]
    name = entry.text("name")
    if len(both := split_list(entry.text("code"), "|/")) > 1 and all(map(_CODE.fullmatch, both)):
        others += both
    if not (first and name) and (inside := codes_in(first or name)):
        if first and splits and (parts := _CODE_AND_TITLE.fullmatch(first)):
            return Identity(parts[1].strip(), parts[2], (first, *inside, *others))
        others += inside
    code = next((each for each in others if not each.isdigit()), "")
    return Identity(first, name, tuple(others), code=code)


class Catalogue:
    """Finds courses by ID, then by code or name."""

    def __init__(self, identities: Iterable[Identity], findings: Findings) -> None:
        self._findings = findings
        self._exact: dict[str, str] = {}
        self._ranks: dict[str, int] = {}
        self._ids: dict[str, dict[str, None]] = {}
        self._names: dict[str, dict[str, None]] = {}
        self._spellings: dict[str, str] = {}
        for each in identities:
            self._ranks.setdefault(each.id, len(self._ranks))
            if each.stated and each.id:
                self._exact[each.id] = each.id
                self._add(self._ids, each.id, each.id)
            for text in filter(None, (each.name, *each.aliases)):
                self._add(self._names, text, each.id)

    def _add(self, index: dict[str, dict[str, None]], text: str, course_id: str) -> None:
        key = loose(text)
        index.setdefault(key, {})[course_id] = None
        self._spellings.setdefault(key, text)

    @cached_property
    def _matches(self) -> dict[str, list[str]]:
        return {key: list(ids) for key, ids in (self._names | self._ids).items()}

    def matches(self, text: str) -> list[str]:
        """Every course that the text could name."""
        return self._named(text) or (self._described(text) if len(text) < 300 else [])

    def _named(self, text: str) -> list[str]:
        return [text] if text in self._exact else self._matches.get(loose(text), [])

    def _described(self, text: str) -> list[str]:
        """The course in "Calculus (MA101)", "MA101 - Calculus" or "MA101 (C or better)"."""
        if " & " in text and (found := self._named(text.replace(" & ", " and "))):
            return found
        if " and " in text and (found := self._named(text.replace(" and ", " & "))):
            return found
        if not (parts := _BRACKETED.fullmatch(text) or _DASHED.fullmatch(text)):
            return []
        first = self._named(parts[1])
        if _GRADE.fullmatch(parts[2]):
            return first
        second = set(self._named(parts[2])[:_MOST_NAMESAKES]) if first else set()
        return [course for course in first[:_MOST_NAMESAKES] if course in second]

    def one(self, text: str) -> str:
        """The course that the text names."""
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        if found:
            which = listed(found[:9])
            raise CellError(f"{quoted(text)} could be any of {which}: use a code that is unique")
        raise CellError(f"unknown course {quoted(text)}{self.hint(text)}")

    def hint(self, text: str) -> str:
        """'; did you mean "X"?', or nothing."""
        close = self._findings.closest(loose(text), self._spellings)
        return f"; did you mean {quoted(self._spellings[close])}?" if close else ""

    def contradiction(self, cell: str) -> str:
        """The item, if any, that sets one course's code beside another's name."""
        for item in split_list(cell[:2000], ";,"):
            parts = len(item) < 300 and _BRACKETED.fullmatch(item)
            if parts and all(map(self._named, parts.groups())) and not self.matches(item):
                return item
        return ""

    def rank(self, course_id: str) -> int:
        """The course's position in the table."""
        return self._ranks[course_id]

    def exact_list(self, cell: str) -> list[str] | None:
        """The IDs in a cell that has nothing else but semicolons or commas: the quick way."""
        if cell in self._exact:
            return [cell]
        if len(cell) < 500 and self._named(cell):
            return None
        items = list(map(str.strip, cell.split(";" if ";" in cell else ",")))
        if all(map(self._exact.__contains__, items)):
            return items
        found = list(map(self._named, items)) if ";" in cell else []
        return [ids[0] for ids in found] if {*map(len, found)} == {1} else None

    def items(self, cell: str) -> list[str]:
        """A cell split into the texts that should each name a course."""
        if len(cell) < 500 and self.matches(cell):
            return [cell]
        items = (each for item in split_list(cell) for each in self._split(item))
        return [
            item for item in items if self.matches(item) or not (is_nothing(item) or item == "0")
        ]

    def _split(self, item: str) -> list[str]:
        if self.matches(item) or self.matches(split_weight(item)[0]):
            return [item]
        parts = list(filter(None, map(str.strip, _JOINERS.split(item))))
        words = item.split()
        return words if all(word in self._exact for word in words) else parts

    def run_together(self, cell: str) -> list[str] | None:
        """The IDs in "MA101CS101"."""
        ids = re.split(r"(?<=\d)(?=[^\W\d])", cell[:2000])
        is_list = len(cell) <= 2000 and all(map(self._exact.__contains__, ids))
        return ids if is_list and not self.matches(cell) else None

    def with_comma_restored(self, cell: str, line: int) -> list[str] | None:
        """The IDs in "10,3221,30", if there is just one way to find two in 3221."""
        ids: list[str] = []
        for item in map(str.strip, cell.split(",")) if "," in cell else ():
            cuts = [[item[:cut], item[cut:]] for cut in range(1, min(len(item), 20))]
            pairs = [pair for pair in cuts if all(part in self._exact for part in pair)]
            if item in self._exact:
                ids.append(item)
            elif item.isdigit() and len(pairs) == 1 and not self.matches(item):
                ids += pairs[0]
                reading = f"read as {' and '.join(pairs[0])} with a comma left out"
                self._findings.warn(line, f"there is no course {item}; {reading}")
            elif item:
                return None
        return ids or None
