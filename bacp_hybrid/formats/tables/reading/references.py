"""Which course a row describes, and which courses a cell names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables.cells import is_nothing, split_list
from bacp_hybrid.formats.tables.reading.layout import Entry, Layout
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted

# Spaces and hyphens matter only between digits: "CS-101" is "cs 101", but "1 2" is not "12".
_SPACING = re.compile(r"(?<!\d)[ _-]|[ _-](?!\d)")
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:\.0+)?")
_JOINERS = re.compile(r"(,|&|\+|\band\b)", re.IGNORECASE)
_ALTERNATIVES = re.compile(r"\bor\b|/", re.IGNORECASE)
_BRACKETED = re.compile(r"(.+)\(([^()]+)\)")
_DASHED = re.compile(r"(.+?)(?: [-–—]|:) (.+)")
_GRADE = re.compile(
    r"(?:min\.? |minimum )?grade (?:of )?[A-D][-+]?(?: or (?:better|higher))?"
    r"|[A-D][-+]? or (?:better|higher)",
    re.IGNORECASE,
)
_PLACEHOLDER = re.compile(r"[-–—?]+|n/a|tb[acd]|elec(?:tive)?|\w* ?\d?x{2,}", re.IGNORECASE)
_MOST_PARTS_IN_A_NAME = 5
_MOST_NAMESAKES = 100


class Identity(NamedTuple):
    """A row's course. `stated` is false for an ID that the file does not give."""

    id: str
    name: str
    aliases: tuple[str, ...] = ()
    stated: bool = True


def loose(text: str) -> str:
    """One spelling for texts that differ in letter case and spacing alone."""
    text = " ".join(unicodedata.normalize("NFKC", text[:500]).casefold().split())
    if len(text) < 30 and (number := _WHOLE_NUMBER.fullmatch(text)):
        return number[1]
    return _SPACING.sub("", text) or text


def identify(layout: Layout) -> list[Identity]:
    """The identity of each entry. Its ID is empty if the row has neither code nor name."""
    found = [_stated_identity(entry) for entry in layout.entries]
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
        found[index] = each._replace(id=made, aliases=(made,) if has_ids else (), stated=False)
    return found


def _stated_identity(entry: Entry) -> Identity:
    number = entry.text("number")
    catalogue = f"{entry.text('prefix')} {number}".strip() if number else ""
    codes = [entry.text("id"), entry.text("code"), entry.text("course"), catalogue]
    first, *others = [code for code in codes if code] or [""]
    return Identity(first, entry.text("name"), tuple(others))


class Catalogue:
    """Finds courses by ID, then by code or name."""

    def __init__(self, identities: Iterable[Identity], findings: Findings) -> None:
        self._findings = findings
        self._exact: dict[str, str] = {}
        self._ids: dict[str, dict[str, None]] = {}
        self._names: dict[str, dict[str, None]] = {}
        self._spellings: dict[str, str] = {}
        for each in identities:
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
        if _ALTERNATIVES.search(text) and any(map(self.matches, _ALTERNATIVES.split(text))):
            raise CellError(f"{quoted(text)} offers a choice: keep the one course to plan with")
        close = self._findings.closest(loose(text), self._spellings)
        advice = f"; did you mean {quoted(self._spellings[close])}?" if close else ""
        raise CellError(f"unknown course {quoted(text)}{advice}")

    def items(self, cell: str) -> list[str]:
        """A cell split into the texts that should each name a course."""
        if len(cell) < 500 and self.matches(cell):
            return [cell]
        found: list[str] = []
        for item in split_list(cell):
            found += [item] if self.matches(item) else self._split_prose(item)
        return found

    def _split_prose(self, text: str) -> list[str]:
        """Split at commas and "and", except inside a name such as "Data, Law and Society"."""
        parts = _JOINERS.split(text)
        found: list[str] = []
        start = 0
        while start < len(parts):
            last = min(len(parts), start + 2 * _MOST_PARTS_IN_A_NAME - 1)
            if parts[start].strip() in self._exact and parts[start].strip().isdigit():
                last = start + 1
            for end in range(last, start, -2):
                if self.matches(item := "".join(parts[start:end]).strip()):
                    found.append(item)
                    break
            else:
                found += self._split_unknown(item)
            start = end + 1
        return found

    def _split_unknown(self, item: str) -> Sequence[str]:
        if is_nothing(item) or item == "0":
            return []
        if self.matches(bare := item.strip(".'\"()[] ")):
            return [bare]
        words = item.split()
        return words if all(word in self._exact for word in words) else [item]

    def run_together(self, item: str) -> tuple[str, str] | None:
        """The two IDs in a number such as 3221, if there is just one way to find them."""
        if not item.isdigit() or len(item) > 20 or self.matches(item):
            return None
        cuts = [(item[:cut], item[cut:]) for cut in range(1, len(item))]
        pairs = [pair for pair in cuts if all(part in self._exact for part in pair)]
        return pairs[0] if len(pairs) == 1 else None
