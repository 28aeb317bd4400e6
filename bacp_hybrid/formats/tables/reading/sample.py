"""The rows under one header, as the guesses about its columns see them."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from bacp_hybrid.formats.tables.headers import (
    IDENTITY_ROLES,
    IDLE_ROLES,
    Role,
    meanings_of,
    role_of,
)
from bacp_hybrid.formats.tables.reading.layout import Header
from bacp_hybrid.formats.tables.reading.references import codes_in, loose
from bacp_hybrid.formats.tables.sheet import Findings, Row, quoted
from bacp_hybrid.formats.tables.values import is_nothing
from bacp_hybrid.formats.tables.words import fold

GIVEN = "as given"
BY_CELLS = "by its cells"
BY_HEADER = "by its header"
SEASONS = "names seasons but no years"
# Sampling keeps the guessing quick for a table of any size.
MOST_COLUMNS = 60
_MOST_ROWS, _MOST_CELLS, _MOST_INDEXED = 2000, 150, 25_000
_TOKEN = re.compile(r"\w+(?:\.\d+)?")
_ITEM = re.compile(r"[^;,|&+/、，；()\n]+")

# A row that is named, and the row that names it.
Link = tuple[int, int]


class Sample:
    """`use` and `doubt` record a decision about a column, and warn of it."""

    def __init__(self, header: Header, rows: Sequence[Row], findings: Findings) -> None:
        self.header, self.findings = header, findings
        self.width = max(map(len, (header.row.cells, *(row.cells for row in rows))))
        self._all_rows, self.rows = rows, rows[:_MOST_ROWS]
        self._cells: dict[int, list[str]] = {}

    def cells(self, column: int) -> list[str]:
        """The column's cells that say something."""
        if column not in self._cells:
            texts = [row.text(column) for row in self.rows]
            empty = {text for text in set(texts) if is_nothing(text) and fold(text) != "no"}
            self._cells[column] = [text for text in texts if text not in empty]
        return self._cells[column]

    def share(self, column: int, test: Callable[[str], object]) -> float:
        """The share of those cells that pass the test."""
        cells = self.cells(column)[:_MOST_CELLS]
        return sum(map(bool, map(test, cells))) / (len(cells) or 1)

    def variety(self, column: int) -> float:
        """The share of the rows that have a text of their own here."""
        return len(set(self.cells(column))) / len(self.rows)

    def hints(self, column: int) -> set[Role]:
        """The roles that the column's header may mean."""
        return {each.role for each in meanings_of(self.header.row.text(column))}

    def free(self, *also: Role) -> list[int]:
        """The filled, undecided columns whose header is unknown or may mean one of these roles."""
        return [
            column
            for column in range(min(self.width, MOST_COLUMNS))
            if column not in self.header.reasons
            and (role_of(self.header.row.text(column)) is None or self.hints(column) & {*also})
            and self.cells(column)
        ]

    def having(self, *roles: Role) -> list[int]:
        """The columns that have any of these roles."""
        return [column for role in roles for column in self.header.columns.get(role, ())]

    def say(self, column: int, remark: str) -> None:
        """Warn of something about a column."""
        line = self.header.row.line if self.header.row.cells else None
        self.findings.warn(line, f"column {quoted(self.header.name(column))} {remark}")

    def use(self, column: int, role: Role, why: str) -> None:
        """Read the column so, because of what it holds."""
        self.header.assign(column, role, f"{BY_CELLS}: it {why}")
        undo = self.header.option(column, "ROLE")
        self.say(column, f"{why}, so it is read as {role}; {undo} changes that")

    def doubt(self, column: int, role: Role, why: str) -> None:
        """Pass over a column that may have this role."""
        self.header.assign(column, None, f"it {why}, which is not enough to go by")
        self.say(column, f"{why} but is ignored; {self.header.option(column, role)} reads it")

    def index(self, columns: Sequence[int], *, whole: bool = False) -> dict[str, int]:
        """The first row that has each name in these columns."""
        index: dict[str, int] = {}
        for at, row in enumerate(self._all_rows if whole else self.rows):
            for text in filter(None, map(row.text, columns)):
                for name in (text, *codes_in(text)):
                    index.setdefault(loose(name), at)
        return index

    def links(self, column: int, index: dict[str, int]) -> list[Link]:
        """Nothing, unless many of the column's cells name other rows, and some row names none."""
        cells = ((at, row.text(column)) for at, row in enumerate(self._all_rows))
        stated = ((at, cell) for at, cell in cells if cell != "0" and not is_nothing(cell))
        filled = list(islice(stated, _MOST_CELLS))
        links, naming, by_number, own = [], 0, 0, 0
        named = {*self.having(*IDENTITY_ROLES)} - {column}
        for at, cell in filled:
            found = {name: index[key] for name in _names_in(cell) if (key := loose(name)) in index}
            others = dict.fromkeys(row for row in found.values() if row != at)
            links += [(row, at) for row in others]
            naming += bool(others)
            own += at in found.values() or cell in map(self._all_rows[at].text, named)
            by_number += bool(others) and all(len(name) < 3 and name.isdigit() for name in found)
        if 8 * naming < len(filled) or naming == len(self._all_rows) or 2 * own > naming:
            return []
        if 2 * by_number <= naming:
            return links
        # Small numbers are IDs only if they behave as requisites do.
        is_varied = 3 * len({cell for _, cell in filled}) > len(filled) > 1
        is_common = len(links) > naming or 7 * len(filled) >= min(len(self.rows), 1000)
        has_gaps = filled[-1][0] >= len(filled)
        is_backward = not own and sum(a < b for a, b in links) >= 0.8 * len(links)
        return links if is_varied and is_common and has_gaps and is_backward else []

    @cached_property
    def naming(self) -> dict[int, list[Link]]:
        """The links of each column that names courses, once the columns of courses are known."""
        index = self.index(self.having(*IDENTITY_ROLES), whole=len(self._all_rows) <= _MOST_INDEXED)
        columns = [*self.free(*IDLE_ROLES), *self.having("prerequisite")]
        return {column: links for column in columns if (links := self.links(column, index))}


def _names_in(cell: str) -> Iterator[str]:
    """The cell, its items, and its runs of up to three words."""
    yield (cell := cell[:200])
    yield from map(str.strip, _ITEM.findall(cell))
    spans = [token.span() for token in _TOKEN.finditer(cell)][:24]
    is_prose = re.search(r"[^\W\d]{4}", cell)
    for first, (start, _) in enumerate(spans if spans[1:] else ()):
        for _, end in spans[first : first + 3]:
            # A lone number among words is no ID.
            if not (is_prose and end - start < 3 and not cell[start:end].istitle()):
                yield cell[start:end]
