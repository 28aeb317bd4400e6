"""How a table was understood, for the user to see."""

from dataclasses import dataclass
from typing import NamedTuple

from bacp_hybrid.formats.tables.headers import Role, role_of
from bacp_hybrid.formats.tables.reading.layout import Layout
from bacp_hybrid.formats.tables.sheet import Findings, letter, quoted
from bacp_hybrid.formats.tables.words import key_of

_MOST_NAMED = 8


class Column(NamedTuple):
    """A column's header (its letter if it has none), its role if it is read, and why."""

    header: str
    letter: str
    role: Role | None
    why: str


@dataclass(frozen=True)
class Account:
    """The columns, and what was skipped or read in part. So many `warnings` open the remarks."""

    columns: tuple[Column, ...] = ()
    remarks: tuple[str, ...] = ()
    warnings: int = 0

    def summary(self) -> str:
        """One line: which column served for what, and which were passed over."""
        read = [_named(column) for column in self.columns if column.role]
        rest = [_short(column.header) for column in self.columns if not column.role]
        if len(rest) > _MOST_NAMED:
            rest[_MOST_NAMED - 1 :] = [f"{len(rest) - _MOST_NAMED + 1} more"]
        passed = f" Passed over: {', '.join(rest)}." if rest else ""
        return f"Columns read: {', '.join(dict.fromkeys(read))}.{passed}"


def _short(header: str) -> str:
    return quoted(header)[1:-1]


def _named(column: Column) -> str:
    role = column.role or ""
    is_plain = role_of(column.header) == role and key_of(role)[:6] in key_of(column.header)
    return _short(column.header) + ("" if is_plain else f" as {role}")


def account_of(layout: Layout, findings: Findings) -> Account:
    """What the stages have recorded. Blocks with the same titles are told once."""
    columns = (
        Column(header.name(column), letter(column), header.role(column), why)
        for header in layout.headers
        for column, why in sorted(header.reasons.items())
    )
    lines: dict[str, dict[int, None]] = {}
    for line, text in (*sorted(findings.further), *sorted(findings.remarks, key=lambda r: r[0])):
        lines.setdefault(text, {})[line] = None
    return Account(
        tuple(dict.fromkeys(columns)),
        tuple(f"{findings.places(own)}: {text}" for text, own in lines.items()),
        len({text for _, text in findings.further}),
    )
