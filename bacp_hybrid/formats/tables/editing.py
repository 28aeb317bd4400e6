"""The cells of a source table that change when a new plan goes into it."""

from dataclasses import replace

from bacp_hybrid.formats.tables.cells import yes_or_no
from bacp_hybrid.formats.tables.headers import Role
from bacp_hybrid.formats.tables.layout import Header
from bacp_hybrid.formats.tables.references import loose
from bacp_hybrid.formats.tables.settings import as_setting
from bacp_hybrid.formats.tables.sheet import Row, Sheet
from bacp_hybrid.formats.tables.table import Table
from bacp_hybrid.problem.instance import Assignment, Instance

# New text by (line, column).
Edits = dict[tuple[int, int], str]


def describes(table: Table, instance: Instance) -> bool:
    """Whether the table has a row for each of the instance's courses, and no others."""
    in_table = {loose(each.id) for each in table.identities if each.id}
    return in_table == {loose(course.id) for course in instance.courses}


def plan_edits(table: Table, instance: Instance, assignment: Assignment) -> Edits:
    """The plan in the Term column, which is added if there is none."""
    edits: Edits = {}
    layout = table.layout
    used = (
        max((c + 1 for c, text in enumerate(row.cells) if text.strip()), default=0)
        for row in table.sheet.rows
        if row.line >= layout.headers[0].row.line
    )
    free = max(used)
    added: dict[str, int] = {}

    def column(header: Header, role: Role, title: str) -> int:
        found = header.column(role)
        if found is None or (role == "term" and table.terms_are_seasons):
            found = added.setdefault(title, free + len(added))
            edits[header.row.line, found] = title
        return found

    courses = {loose(course.id): course for course in instance.courses}
    term_title = "Planned term" if table.terms_are_seasons else "Term"
    for identity, entry in zip(table.identities, layout.entries, strict=True):
        if not identity.id:
            continue
        course, (row, header) = courses[loose(identity.id)], entry
        term_column = column(header, "term", term_title)
        year_column = header.column("year")
        period = assignment.get(course.id)
        if course.completed:
            period = table.periods.get(row.line)
            if not yes_or_no(entry.text("completed")):
                edits[row.line, column(header, "completed", "Completed")] = "yes"
        if period is None:
            edits[row.line, term_column] = ""
            continue
        stays = period == table.periods.get(row.line)
        year, term = table.style.cells(period)
        # Cells that stay are set too: merged cells come apart when one of their courses moves.
        for each in header.columns["term"] if table.periods and "term" in header.columns else ():
            edits[row.line, each] = entry.text("term") if stays else term
        edits[row.line, term_column] = entry.text("term") if stays else term
        if year_column is not None and year is not None:
            edits[row.line, year_column] = entry.text("year") if stays else year
    return edits | _horizon_edits(table, instance.periods)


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


def edited(sheet: Sheet, edits: Edits, periods: int | None) -> Sheet:
    """The sheet with the edits made, and with `periods` on its Settings sheet if that has them."""
    rows = {row.line: list(row.cells) for row in sheet.rows}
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
    merged = tuple(span for span in sheet.merged if (span[0], span[2]) not in edits)
    return replace(sheet, rows=changed, settings=tuple(settings), merged=merged)
