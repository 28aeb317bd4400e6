"""How a table was understood, as `inspect` shows it."""

from typing import TYPE_CHECKING

from bacp_hybrid.reports.terminal.text import Report, Trimmed, bullets, columns, heading, line

if TYPE_CHECKING:
    from bacp_hybrid.formats.tables.reading.account import Account


def account_report(account: "Account") -> Report:
    """Each column with its role and the reason, and the rows that were skipped or read in part."""
    yield from heading("Columns")
    table = columns("", "Header", "Read as", "Why")
    for column in account.columns:
        role = line(column.role) if column.role else line("passed over", "dim")
        table.add_row(line(column.letter, "dim"), line(column.header[:100]), role, line(column.why))
    yield Trimmed(table)
    yield line("--column HEADER=ROLE changes a role.", "dim")
    if account.remarks:
        yield from heading("Rows skipped or read in part")
        yield bullets(account.remarks, most=200 + min(account.warnings, 2000))
