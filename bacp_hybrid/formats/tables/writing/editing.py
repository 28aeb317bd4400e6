"""The cells of a source table that change when a new plan goes into it."""

from dataclasses import replace

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.formats.tables.reading.layout import Header
from bacp_hybrid.formats.tables.reading.official import Placement
from bacp_hybrid.formats.tables.reading.programmes import own_copies
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.reading.settings import as_setting
from bacp_hybrid.formats.tables.reading.table import Table, open_table
from bacp_hybrid.formats.tables.sheet import Findings, Row, Sheet
from bacp_hybrid.formats.tables.words import key_of
from bacp_hybrid.problem.instance import Instance

# New text by (line, column).
Edits = dict[tuple[int, int], str]


class LayoutError(Exception):
    """Why the table's own rows cannot hold a plan."""


def courses_by_row(table: Table, instance: Instance) -> list[list[str]]:
    """The IDs of the courses that each of the table's rows stands for."""
    return own_copies(instance, table.courses, table.programmes)


def describes(table: Table, instance: Instance) -> bool:
    """Whether the table gave each of the instance's courses, and no others."""
    return {
        each for ids in courses_by_row(table, instance) for each in ids
    } == instance.by_id.keys()


def plan_edits(table: Table, instance: Instance, assignment: Assignment) -> Edits:
    """The plan in the Term column, which is added if there is none.

    Some plans cannot be told in the table's own words: with "Fall 2026" as the earliest term, an
    empty first year would vanish. Those go as numbers into a Planned term column.
    """
    if table.layout.obstacle:
        raise LayoutError(table.layout.obstacle)
    rows: list[tuple[Course, Placement]] = []
    for ids, old in zip(courses_by_row(table, instance), table.placements, strict=True):
        courses = list(map(instance.course, ids))
        periods = {old.period if c.completed else assignment.get(c.id) for c in courses}
        if len(periods) > 1 or len({course.plain_id for course in courses}) > 1:
            raise LayoutError("one row stands for courses in different terms")
        rows.append((courses[0], old._replace(period=periods.pop())))
    for own_column in (False, True):
        edits = _course_edits(table, rows, own_column=own_column)
        if _reads_back(table, edits, [placement for _, placement in rows]):
            return edits | _horizon_edits(table, instance.periods)
    raise LayoutError("its columns cannot tell these terms")


def _reads_back(table: Table, edits: Edits, placements: list[Placement]) -> bool:
    try:
        findings = Findings("")
        again = open_table(edited(table, edits, None), "credits", findings, table.choices)
        findings.raise_faults()
    except InputError:
        return False

    def said(each: Table, terms: list[Placement]) -> tuple[object, ...]:
        start = each.stated["start_term"], each.stated["summer_term"]
        ids = [loose(identity.id) for identity in each.identities]
        # A column that was known by its cells may look otherwise beside the new plan.
        columns = each.layout.headers[0].columns
        roles = {role: columns[role] for role in columns.keys() - {"term", "year", "completed"}}
        return ids, roles, [term[:2] for term in terms], each.style.year.terms, start

    return said(again, list(again.placements)) == said(table, placements)


def _course_edits(table: Table, rows: list[tuple[Course, Placement]], *, own_column: bool) -> Edits:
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
    is_new = own_column and key_of(table.layout.headers[0].title("term")) != key_of(title)
    for (course, new), old, entry in zip(rows, table.placements, table.layout.entries, strict=True):
        header, line, period = entry.header, entry.row.line, new.period
        year: str | None
        if own_column or "term" not in header.columns or period is None:
            # "3 to 4", since spreadsheets make a date of "3-4".
            last = f" to {period + new.span - 1}" if period and new.span > 1 else ""
            year, term = None, f"{period or ''}{last}"
        elif period == old.period:
            # Set although unchanged: merged cells come apart when one of their courses moves.
            year, term = entry.text("year"), entry.text("term")
        else:
            year, term = table.style.cells(period)
            if new.whole_year:
                term = entry.text("term")
            elif new.span > 1:
                term += f" to {table.style.cells(period + new.span - 1)[1]}"
        columns = None if is_new else header.columns.get("term")
        edits |= {(line, column): term for column in columns or new_column(header, title)}
        if year is not None:
            edits |= {(line, column): year for column in header.columns.get("year", ())}
        if course.completed and not entry.is_completed():
            columns = header.columns.get("completed") or new_column(header, "Completed")
            edits |= {(line, column): "yes" for column in columns}
    return edits


def _horizon_edits(table: Table, periods: int) -> Edits:
    """A stated number of periods follows --periods, or the plan might not fit its own file."""
    if table.settings.values.get("periods", periods) == periods:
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
