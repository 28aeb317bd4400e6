"""What the stages find in a sheet: its headers, their columns' roles, and the rows of courses."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from bacp_hybrid.formats.tables.headers import IDENTITY_ROLES, Role, role_of
from bacp_hybrid.formats.tables.sheet import Row, column_option, letter
from bacp_hybrid.formats.tables.values import yes_or_no
from bacp_hybrid.formats.tables.words import key_of, vocabulary


@dataclass(frozen=True)
class Header:
    """A header row, the columns that have each role, and why each has its role or has none.

    Blocks with the same titles share these two mappings.
    """

    row: Row
    columns: dict[Role, tuple[int, ...]] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)

    def column(self, role: Role) -> int | None:
        """The first column with this role."""
        return self.columns[role][0] if role in self.columns else None

    def role(self, column: int) -> Role | None:
        """What this column is read as."""
        return next((role for role, columns in self.columns.items() if column in columns), None)

    def name(self, column: int) -> str:
        """The column's header as the user typed it, or else its letter."""
        return self.row.text(column) or letter(column)

    def title(self, role: Role) -> str:
        """The name of the first column with this role."""
        return self.name(self.columns[role][0]) if role in self.columns else ""

    def option(self, column: int, role: Role) -> str:
        """The option that gives the column this role."""
        is_unique = self.row.filled().count(self.row.text(column)) == 1
        return column_option(self.name(column) if is_unique else letter(column), role)

    def assign(self, column: int, role: Role | None, reason: str) -> None:
        """Give the column this role in place of any other."""
        if old := self.role(column):
            self.columns[old] = tuple(each for each in self.columns[old] if each != column)
            if not self.columns[old]:
                del self.columns[old]
        if role:
            self.columns[role] = (*self.columns.get(role, ()), column)
        self.reasons[column] = reason

    def term_columns(self) -> list[int]:
        """Every column that is read as terms or whose header speaks of them."""
        titled = (c for c, title in enumerate(self.row.cells) if role_of(title) == "term")
        return list(dict.fromkeys((*self.columns.get("term", ()), *titled)))


class Placed(NamedTuple):
    """A row under its header. Blocks that stand side by side are in lanes 0, 1 and so on."""

    row: Row
    header: Header
    lane: int = 0


@dataclass(slots=True)
class Entry:
    """The row of one course. `implied` is what headings say in place of its cells, and `options`
    name the courses that may be taken in its place."""

    row: Row
    header: Header
    implied: dict[Role, str] = field(default_factory=dict)
    options: tuple[str, ...] = ()

    def text(self, role: Role) -> str:
        """The cell with this role."""
        columns = self.header.columns.get(role)
        return (columns and self.row.text(columns[0])) or self.implied.get(role, "")

    def texts(self, role: Role) -> list[str]:
        """The filled cells of a role that may have several columns."""
        return [text for c in self.header.columns.get(role, ()) if (text := self.row.text(c))]

    def is_completed(self) -> bool:
        """Whether the row says that its course is done."""
        is_passed = vocabulary().means("completed", self.text("status"))
        return is_passed or bool(yes_or_no(self.text("completed")))

    def names(self) -> list[str]:
        """The filled cells that say which course this is."""
        columns = self.header.columns
        roles = filter(columns.__contains__, IDENTITY_ROLES)
        return [text for role in roles if (text := self.row.text(columns[role][0]))]


@dataclass
class Layout:
    """A sheet's rows by what they are. `entries` are the courses among the `body`."""

    preamble: list[Row] = field(default_factory=list)
    headers: list[Header] = field(default_factory=list)
    body: list[Placed] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    # Rows from the Setting and Value columns, as (name, value).
    settings: list[Row] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)  # by line
    outcomes: list[Row] = field(default_factory=list)
    # Why a plan cannot be written into these rows, if it cannot.
    obstacle: str = ""

    @cached_property
    def is_analytics(self) -> bool:
        """Whether this is a Curricular Analytics file. One of its marks may be missing."""
        header = self.headers[0].row
        keys = set(map(key_of, header.cells))
        marks = (
            any(line < header.line for line in self.sections),
            any(key_of(row.text(0)) == "curriculum" for row in self.preamble),
            {"credithour", "prefix"} <= keys,
        )
        return "courseid" in keys and sum(marks) > 1

    def has(self, role: Role) -> bool:
        """Whether any header has a column with this role."""
        return any(role in header.columns for header in self.headers)
