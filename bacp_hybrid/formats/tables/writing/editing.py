"""The cells of a source table that change when a new plan goes into it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.formats.tables.cells import yes_or_no
from bacp_hybrid.formats.tables.headers import key_of
from bacp_hybrid.formats.tables.reading.layout import Entry, Header
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.reading.settings import as_setting
from bacp_hybrid.formats.tables.reading.table import Table, open_table
from bacp_hybrid.formats.tables.sheet import Findings, Row, Sheet
from bacp_hybrid.problem.instance import Instance

# New text by (line, column).
Edits = dict[tuple[int, int], str]


def describes(table: Table, instance: Instance) -> bool:
    """Whether the table has a row for each of the instance's courses, and no others."""
    in_table = {loose(each.id) for each in table.identities if each.id}
    return in_table == {loose(course.id) for course in instance.courses}


def plan_edits(table: Table, instance: Instance, assignment: Assignment) -> Edits:
    """The plan in the Term column, which is added if there is none.

    Some plans cannot be told in the table's own words: with "Fall 2026" as the earliest term, an
    empty first year would vanish. Those go as numbers into a Planned term column.
    """
    courses = {loose(course.id): course for course in instance.courses}
    rows = [
        (courses[loose(identity.id)], entry)
        for identity, entry in zip(table.identities, table.layout.entries, strict=True)
        if identity.id
    ]
    periods = {
        entry.row.line: period
        for course, entry in rows
        if (
            period := table.periods.get(entry.row.line)
            if course.completed
            else assignment.get(course.id)
        )
    }
    edits = _course_edits(table, rows, periods, own_column=False)
    again = open_table(edited(table, edits, None), "credits", Findings(""))
    if again.periods != periods or again.style.year.terms != table.style.year.terms:
        edits = _course_edits(table, rows, periods, own_column=True)
    return edits | _horizon_edits(table, instance.periods)


def _course_edits(
    table: Table,
    rows: Sequence[tuple[Course, Entry]],
    periods: Mapping[int, int],
    *,
    own_column: bool,
) -> Edits:
    edits: Edits = {}
    free = max(
        max((c + 1 for c, text in enumerate(row.cells) if text.strip()), default=0)
        for row in table.sheet.rows
        if row.line >= table.layout.headers[0].row.line
    )
    added: dict[str, int] = {}

    def new_column(header: Header, title: str) -> tuple[int, ...]:
        column = added.setdefault(title, free + len(added))
        edits[header.row.line, column] = title
        return (column,)

    title = "Planned term" if table.layout.headers[0].term_columns() else "Term"
    own_column &= key_of(table.layout.headers[0].title("term")) != key_of(title)
    for course, entry in rows:
        header, line = entry.header, entry.row.line
        period = periods.get(line)
        year: str | None
        if own_column or "term" not in header.columns or period is None:
            year, term = None, str(period or "")
        elif period == table.periods.get(line):
            # Set although unchanged: merged cells come apart when one of their courses moves.
            year, term = entry.text("year"), entry.text("term")
        else:
            year, term = table.style.cells(period)
        columns = None if own_column else header.columns.get("term")
        edits |= {(line, column): term for column in columns or new_column(header, title)}
        if year is not None:
            edits |= {(line, column): year for column in header.columns.get("year", ())}
        if course.completed and not yes_or_no(entry.text("completed")):
            columns = header.columns.get("completed") or new_column(header, "Completed")
            edits |= {(line, column): "yes" for column in columns}
    return edits


def _horizon_edits(table: Table, periods: int) -> Edits:
    """A stated number of periods follows --periods, or the plan might not fit its own file."""
    if table.settings.numbers.get("periods", periods) == periods:
        return {}
    edits: Edits = {}
    for row in table.layout.preamble:
        if (setting := as_setting(row)).name == "periods":
            at = next(c for c, text in enumerate(row.cells) if setting.value in text)
            edits[row.line, at] = row.cells[at].replace(setting.value, str(periods))
    for row in table.layout.settings:
        header = [each for each in table.layout.headers if each.row.line < row.line][-1]
        if as_setting(row).name == "periods" and "value" in header.columns:
            edits[row.line, header.columns["value"][0]] = str(periods)
    return edits


def edited(table: Table, edits: Edits, periods: int | None) -> Sheet:
    """The sheet with the edits made, and with `periods` on its Settings sheet if that has them."""
    sheet = table.sheet
    # Entries come last: they have the values of merged cells filled in.
    rows = {
        row.line: list(row.cells) for row in (*sheet.rows, *(e.row for e in table.layout.entries))
    }
    for (line, column), text in edits.items():
        rows[line] += [""] * (column + 1 - len(rows[line]))
        rows[line][column] = text
    settings = (
        Row(row.line, (row.cells[0], str(periods)))
        if periods and row.text(1) and as_setting(row).name == "periods"
        else row
        for row in sheet.settings
    )
    changed = tuple(Row(line, tuple(cells)) for line, cells in rows.items())
    return replace(sheet, rows=changed, settings=tuple(settings), merged=())
