"""A second sheet or file with a row for each course and one of its requisites."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from bacp_hybrid.domain.statement import RequisiteKind
from bacp_hybrid.formats.tables.headers import (
    IDENTITY_ROLES,
    REQUISITE_ROLES,
    meanings_of,
    role_of,
)
from bacp_hybrid.formats.tables.reading.references import Catalogue
from bacp_hybrid.formats.tables.sheet import Row, letter

_SAMPLE, _WIDEST, _ROWS_TO_A_HEADER = 200, 30, 10


class Pair(NamedTuple):
    """The cells of one row, and the title of the requisite's column."""

    line: int
    course: str
    requisite: str
    kind: RequisiteKind
    title: str


class PairColumns(NamedTuple):
    """Where the pairs are. With `is_guess`, the headers did not tell which column is which."""

    header: Row
    course: int
    requisites: dict[int, RequisiteKind]
    is_guess: bool = False

    def name(self, column: int) -> str:
        """The column's header, or else its letter."""
        return self.header.text(column) or letter(column)


def find_pair_columns(rows: Sequence[Row], catalogue: Catalogue) -> PairColumns | None:
    """By the headers, else by two columns that name courses. The requisites are then those that
    mostly stand higher in the table of courses."""
    rows = [row for row in rows[:_SAMPLE] if len(row.filled()) > 1]
    for header in rows[:_ROWS_TO_A_HEADER]:
        roles = [{each.role for each in meanings_of(t.strip())} for t in header.cells[:_WIDEST]]
        needed: dict[int, RequisiteKind] = {
            column: next((kind for kind in REQUISITE_ROLES if kind in own), REQUISITE_ROLES[0])
            for column, own in enumerate(roles)
            if own & {"pair-requisite", *REQUISITE_ROLES}
        }
        named = [c for c, own in enumerate(roles) if own & {"pair-course", *IDENTITY_ROLES}]
        if needed and (named := [column for column in named if column not in needed]):
            best = max(
                named, key=lambda c: sum(len(catalogue.matches(r.text(c))) == 1 for r in rows)
            )
            return PairColumns(header, best, needed)
    found = {
        column: ids
        for column in range(min(_WIDEST, max((len(row.cells) for row in rows), default=0)))
        if sum(map(bool, ids := [catalogue.matches(row.text(column)) for row in rows]))
        >= max(1, 0.7 * (len(rows) - 1))
    }
    if len(found) != 2:
        return None
    (left, lefts), (right, rights) = found.items()
    steps = [
        catalogue.rank(a[0]) - catalogue.rank(b[0])
        for a, b in zip(lefts, rights, strict=True)
        if a and b
    ]
    if not any(steps):
        return None  # codes beside their own names
    if sum(step > 0 for step in steps) < sum(step < 0 for step in steps):
        left, right = right, left
    header = Row(0, ()) if lefts[0] or rights[0] else rows[0]
    return PairColumns(header, left, {right: "prerequisite"}, is_guess=True)


def pairs_in(rows: Sequence[Row], columns: PairColumns) -> Iterator[Pair]:
    """The pairs. Any other cell of a row may say that its requisite is a corequisite."""
    used = {columns.course, *columns.requisites}
    for row in rows:
        if row.line > columns.header.line and any(row.cells):
            others = (role_of(t) for c, t in enumerate(row.cells[:_WIDEST]) if c not in used)
            stated = cast(RequisiteKind, next((r for r in others if r in REQUISITE_ROLES), None))
            for column, kind in columns.requisites.items():
                if cell := row.text(column):
                    course = row.text(columns.course)
                    yield Pair(row.line, course, cell, stated or kind, columns.name(column))
