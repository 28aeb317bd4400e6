"""Cells that list weighted preferences, and the limits on all lists."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.formats.tables.headers import REQUISITE_ROLES, Role
from bacp_hybrid.formats.tables.reading.courses import reading
from bacp_hybrid.formats.tables.reading.layout import Entry, Layout
from bacp_hybrid.formats.tables.reading.references import Catalogue
from bacp_hybrid.formats.tables.reading.requisites import Resolver
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.sheet import CellError, Findings
from bacp_hybrid.formats.tables.values import is_nothing, parse_whole, split_list, split_weight
from bacp_hybrid.rules import LISTINGS
from bacp_hybrid.rules.notation import Listing

# Each course's ID with one of its rows.
Rows = Sequence[tuple[str, Entry]]

_WEIGHTED = [listing for listing in LISTINGS if listing.weighted]


def refuse_long_lists(layout: Layout, findings: Findings) -> None:
    """Count the items of lists by their separators, which is far quicker than reading them."""
    groups: tuple[tuple[str, Sequence[Role], int], ...] = (
        ("requisites", (*REQUISITE_ROLES, "required-by"), capacity.MAX_REQUISITES),
        *((each.noun, (each.role,), each.most) for each in _WEIGHTED),
        ("courses summed over programmes", ("programme",), capacity.MAX_MEMBERSHIPS),
    )
    for what, roles, most in groups:
        present = list(filter(layout.has, roles))
        cells = (cell for role in present for entry in layout.entries for cell in entry.texts(role))
        size = sum(1 + max(map(cell.strip(";,| ").count, ";,|\n&+")) for cell in cells)
        findings.refuse_over(size, most, what)


def read_weighted(
    table: Table,
    rows: Rows,
    catalogue: Catalogue,
    resolve: Resolver,
    horizon: int,
    findings: Findings,
) -> dict[str, Any]:
    """The weighted listings' fields. A season stands for that term of every year, and a pair
    that both of its courses list counts once."""

    year = table.style.year

    def targets(
        listing: Listing, course_id: str, item: str, usual: int
    ) -> Iterator[tuple[Any, int]]:
        if listing.target == "course":
            text, weight = (item, usual) if catalogue.matches(item) else split_weight(item, usual)
            if other := resolve(catalogue.one(text), course_id):
                yield other, weight
        elif not is_nothing((parts := split_weight(item, usual))[0]):
            yield from ((period, parts[1]) for period in year.periods(parts[0], horizon))

    fields = {}
    for listing in _WEIGHTED:
        found: dict[tuple[Any, Any], int] = {}
        split = (
            catalogue.items if listing.target == "course" else partial(split_list, separators=";|,")
        )
        for course_id, entry in rows if table.layout.has(listing.role) else ():
            usual = 1
            for item in (item for cell in entry.texts(listing.role) for item in split(cell)):
                with reading(entry, f"{listing.role}-weight", findings):
                    usual = parse_whole(entry.text(f"{listing.role}-weight") or "1")
                with reading(entry, listing.role, findings):
                    for target, weight in targets(listing, course_id, item, usual):
                        _add_item(found, listing, (course_id, target), weight)
                findings.refuse_over(len(found), listing.most, listing.noun)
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
