"""Cells that list things: requisites, weighted preferences and programmes."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.statement import Curriculum, Requisite
from bacp_hybrid.formats.tables.cells import is_nothing, parse_whole, split_list, split_weight
from bacp_hybrid.formats.tables.headers import REQUISITE_ROLES, Role
from bacp_hybrid.formats.tables.reading.courses import reading
from bacp_hybrid.formats.tables.reading.layout import Entry
from bacp_hybrid.formats.tables.reading.references import Catalogue, loose
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.sheet import CellError, Findings, quoted
from bacp_hybrid.formats.tables.year import Year
from bacp_hybrid.rules import LISTINGS
from bacp_hybrid.rules.notation import Listing

# Each course's ID with one of its rows.
Rows = Sequence[tuple[str, Entry]]

_WEIGHTED = [listing for listing in LISTINGS if listing.weighted]
_EVERY_PROGRAMME = {"all", "both", "common", "shared", "*"}
_BOTH = re.compile(r" (?:and|&|\+) ")


def _refuse_over(size: int, most: int, what: str, findings: Findings) -> None:
    if size > most:
        findings.refuse(None, f"there are more {what} than the limit of {most:,}")


def refuse_long_lists(rows: Rows, findings: Findings) -> None:
    """Count the items of lists by their separators, which is far quicker than reading them."""
    groups: tuple[tuple[str, Sequence[Role], int], ...] = (
        ("requisites", REQUISITE_ROLES, capacity.MAX_REQUISITES),
        *((each.noun, (each.role,), each.most) for each in _WEIGHTED),
        ("courses summed over programmes", ("programme",), capacity.MAX_MEMBERSHIPS),
    )
    for what, roles, most in groups:
        present = [role for role in roles if any(role in e.header.columns for _, e in rows)]
        cells = (cell for _, entry in rows for role in present for cell in entry.texts(role))
        size = sum(1 + max(map(cell.strip(";,| ").count, ";,|\n&+")) for cell in cells)
        _refuse_over(size, most, what, findings)


def read_requisites(
    table: Table, rows: Rows, catalogue: Catalogue, findings: Findings
) -> Iterator[Requisite]:
    """The requisites of every row."""
    forgiving = table.layout.is_analytics
    for kind in filter(table.layout.has, REQUISITE_ROLES):
        for course_id, entry in rows:
            for cell in entry.texts(kind):
                for item in catalogue.items(cell):
                    if forgiving and "," in cell and (pair := catalogue.run_together(item)):
                        reading_of = f"read as {pair[0]} and {pair[1]} with a comma left out"
                        findings.warn(entry.row.line, f"there is no course {item}; {reading_of}")
                        yield from (Requisite(before, course_id, kind) for before in pair)
                        continue
                    try:
                        yield Requisite(catalogue.one(item), course_id, kind)
                    except CellError as error:
                        findings.fault(entry.row.line, f"{entry.header.title(kind)}: {error}")


def read_weighted(
    rows: Rows, catalogue: Catalogue, year: Year, horizon: int, findings: Findings
) -> dict[str, Any]:
    """The weighted listings' fields. A season stands for that term of every year, and a pair
    that both of its courses list counts once."""

    def targets(listing: Listing, item: str, usual: int) -> Iterator[tuple[Any, int]]:
        if listing.target == "course":
            text, weight = (item, usual) if catalogue.matches(item) else split_weight(item, usual)
            yield catalogue.one(text), weight
        elif not is_nothing((parts := split_weight(item, usual))[0]):
            yield from ((period, parts[1]) for period in year.periods(parts[0], horizon))

    fields = {}
    for listing in _WEIGHTED:
        found: dict[tuple[Any, Any], int] = {}
        split = (
            catalogue.items if listing.target == "course" else partial(split_list, separators=";|,")
        )
        for course_id, entry in rows:
            usual = 1
            for item in (item for cell in entry.texts(listing.role) for item in split(cell)):
                with reading(entry, f"{listing.role}-weight", findings):
                    usual = parse_whole(entry.text(f"{listing.role}-weight") or "1")
                with reading(entry, listing.role, findings):
                    for target, weight in targets(listing, item, usual):
                        _add_item(found, listing, (course_id, target), weight)
                _refuse_over(len(found), listing.most, listing.noun, findings)
        fields[listing.field] = [listing.entry(*key, weight) for key, weight in found.items()]
    return fields


def _add_item(
    found: dict[tuple[Any, Any], int], listing: Listing, key: tuple[Any, Any], weight: int
) -> None:
    if not listing.mutual:
        found[key] = weight
    elif key[0] == key[1]:
        raise CellError("the course names itself")
    elif (earlier := found.setdefault(key[::-1] if key[::-1] in found else key, weight)) != weight:
        raise CellError(f"the pair with {key[1]} has weights {earlier} and {weight}")


def _programmes_in(item: str, known: set[str]) -> list[str]:
    """The two of "Physics/Maths", if each is also named by itself."""
    parts = split_list(item, "/")
    return parts if len(parts) > 1 and known.issuperset(map(loose, parts)) else [item]


def read_programmes(rows: Rows, findings: Findings) -> list[Curriculum]:
    """A curriculum for each programme that is named."""
    cells = {entry.text("programme") for _, entry in rows}
    # Where semicolons divide programmes, a comma is part of a name.
    separators = ";|" if any(";" in cell or "|" in cell for cell in cells) else ","
    alone = {loose(item) for cell in cells for item in split_list(cell, separators)}
    names: dict[str, str] = {}
    keys: dict[str, list[str]] = {}
    for _, entry in rows:
        if (cell := entry.text("programme")) not in keys:
            items = [item for item in split_list(cell, separators) if not is_nothing(item)]
            items = [part for item in items for part in _programmes_in(item, alone)]
            for item in items:
                if len(parts := _BOTH.split(item)) > 1 and alone.issuperset(map(loose, parts)):
                    cause = "is read as one programme; separate several with semicolons"
                    findings.warn(entry.row.line, f"{quoted(item)} {cause}")
            keys[cell] = [loose(item).rstrip(".") for item in items]
            for key, item in zip(keys[cell], items, strict=True):
                if key not in _EVERY_PROGRAMME:
                    names.setdefault(key, item)
            _refuse_over(len(names), capacity.MAX_CURRICULA, "programmes", findings)
    members: dict[str, dict[str, None]] = {key: {} for key in names}
    size = 0
    for course_id, entry in rows if names else ():
        own = keys[cell := entry.text("programme")]
        unstated = not own and cell.casefold() != "none"
        if unstated and len(names) > 1:
            findings.warn(entry.row.line, "no programme is given, so the course is in all of them")
        for key in names if unstated or _EVERY_PROGRAMME.intersection(own) else own:
            members[key][course_id] = None
            size += 1
        _refuse_over(size, capacity.MAX_MEMBERSHIPS, "courses summed over programmes", findings)
    return [Curriculum(names[key], tuple(courses)) for key, courses in members.items()]
