"""The programmes that each row's course belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.formats.tables.reading.layout import Entry
from bacp_hybrid.formats.tables.reading.references import Identity, loose
from bacp_hybrid.formats.tables.sheet import Findings, quoted
from bacp_hybrid.formats.tables.values import is_nothing, split_list
from bacp_hybrid.formats.tables.words import fold, vocabulary

_EVERY_PROGRAMME = {"all", "both", "common", "shared", "*"}
_BOTH = re.compile(r" (?:and|&|\+) ")


def _programmes_in(item: str, known: set[str]) -> list[str]:
    """The two of "Physics/Maths", if each is also named by itself."""
    parts = split_list(item, "/")
    return parts if len(parts) > 1 and known.issuperset(map(loose, parts)) else [item]


def read_programmes(
    entries: Sequence[Entry], identities: Sequence[Identity], findings: Findings
) -> tuple[list[str], list[Sequence[str]]]:
    """The programmes' names, and those of each row."""
    lines = {entry.text("programme"): entry.row.line for entry in reversed(entries)}
    # Where semicolons divide programmes, a comma is part of a name.
    separators = ";|" if any(";" in cell or "|" in cell for cell in lines) else ","
    alone = {loose(item) for cell in lines for item in split_list(cell, separators)}
    cores = _cores(entries, identities, separators) if len(alone) > 1 else set()
    names: dict[str, str] = {}
    keys: dict[str, list[str]] = {}
    for cell, line in sorted(lines.items(), key=lambda each: each[1]):
        items = [item for item in split_list(cell, separators) if not is_nothing(item)]
        items = [part for item in items for part in _programmes_in(item, alone)]
        for item in items:
            if len(parts := _BOTH.split(item)) > 1 and alone.issuperset(map(loose, parts)):
                cause = "is read as one programme; separate several with semicolons"
                findings.warn(line, f"{quoted(item)} {cause}")
        keys[cell] = ["all"] if cell in cores else [loose(item).rstrip(".") for item in items]
        if cell in cores and loose(cell) not in _EVERY_PROGRAMME:
            findings.warn(line, f"{quoted(cell)} is read as the courses that all programmes share")
        if len(alone) > 1 and vocabulary().means("elective", _without_course_word(cell)):
            findings.warn(line, f"{quoted(cell)} is read as a programme of its own")
        for key, item in zip(keys[cell], items, strict=False):
            if key not in _EVERY_PROGRAMME:
                names.setdefault(key, item)
        findings.refuse_over(len(names), capacity.MAX_CURRICULA, "programmes")
    every = list(names.values())
    rows: list[Sequence[str]] = []
    size = 0
    for entry in entries:
        own = keys[cell := entry.text("programme")]
        unstated = not own and cell.casefold() != "none"
        if unstated and len(names) > 1:
            findings.warn(entry.row.line, "no programme is given, so the course is in all of them")
        in_all = unstated or _EVERY_PROGRAMME.intersection(own)
        rows.append(every if in_all else [names[key] for key in dict.fromkeys(own)])
        size += len(rows[-1])
        findings.refuse_over(size, capacity.MAX_MEMBERSHIPS, "courses summed over programmes")
    return every, rows


def _without_course_word(cell: str) -> str:
    """The bare word in "Core courses"."""
    return " ".join(w for w in fold(cell[:100]).split() if not vocabulary().means("course", w))


def _cores(entries: Sequence[Entry], identities: Sequence[Identity], separators: str) -> set[str]:
    """Cells such as "Core". One that shares a course with another programme is a programme."""
    words = vocabulary()
    cells = {entry.text("programme") for entry in entries}
    cores = {
        cell
        for cell in cells
        if _without_course_word(cell) in words.phrases("core") | words.phrases("all")
    }
    if cores:
        uses = Counter(identity.id for identity in identities)
        rows = zip(entries, identities, strict=True)
        cores -= {entry.text("programme") for entry, identity in rows if uses[identity.id] > 1}
        lists = (split_list(cell, separators) for cell in cells)
        cores -= {item for items in lists if items[1:] for item in items}
    return cores


def own_copies(
    instance: Statement, ids: Iterable[Sequence[str]], programmes: Iterable[Sequence[str]]
) -> list[list[str]]:
    """The instance's IDs for rows with these plain IDs and programmes. A row that names none of
    a course's programmes stands for all its copies."""
    copies: dict[str, dict[str, str]] = defaultdict(dict)
    for course in instance.courses:
        if course.copy_of:
            copies[course.copy_of][loose(instance.homes.get(course.id, course.id))] = course.id

    def own(course_id: str, names: Sequence[str]) -> list[str]:
        if not (homes := copies.get(course_id)):
            return [course_id]
        return [homes[key] for key in map(loose, names) if key in homes] or list(homes.values())

    rows = zip(ids, programmes, strict=True)
    return [[copy for each in row for copy in own(each, names)] for row, names in rows]
