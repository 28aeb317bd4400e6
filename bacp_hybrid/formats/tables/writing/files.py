"""Writing a table: the user's own with a new plan in it, or a plain one made for the purpose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bacp_hybrid.domain.errors import Fault, InputError, OutputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.formats.common.output import write_atomically
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.tables.delimited import delimited_bytes
from bacp_hybrid.formats.tables.reading.instance import build_instance
from bacp_hybrid.formats.tables.reading.settings import setting_rows
from bacp_hybrid.formats.tables.reading.table import Choices, Table, open_table
from bacp_hybrid.formats.tables.sheet import CellError, Findings, Row, Sheet
from bacp_hybrid.formats.tables.writing import editing, exporting
from bacp_hybrid.formats.tables.writing.analytics import analytics_rows, toolbox_notes
from bacp_hybrid.problem.instance import Instance

SUFFIXES = (".csv", ".tsv", ".xlsx")


@dataclass(frozen=True)
class _Contents:
    """What to write, before the choice of file type."""

    rows: Sequence[Sequence[str]]
    settings: Sequence[Sequence[str]] = ()
    delimiter: str = ","
    wants_mark: bool = False


def table_suffix(path: PathLike) -> str:
    """The path's extension, if it is that of a table."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            Fault(f"a table's name must end in one of {', '.join(SUFFIXES)}", str(path))
        )
    return suffix


def write_table(
    instance: Instance, path: PathLike, assignment: Assignment | None = None
) -> tuple[str, ...]:
    """Write a plan into a copy of the instance's source table, or into a new plain table.

    With no plan the instance itself is written, and refused if the table would lose a rule.
    Returns notes for the user.
    """
    suffix = table_suffix(path)
    source = instance.source if isinstance(instance.source, Table) else None
    try:
        if (
            source
            and editing.describes(source, instance)
            and (assignment is not None or _says_it_all(source, suffix, instance))
        ):
            try:
                data, notes = _written_back(source, suffix, instance, assignment)
            except editing.LayoutError as error:
                data, notes = _written_clean(source, suffix, instance, assignment or {}, str(error))
        else:
            is_analytics = source and source.layout.is_analytics
            notes = ["this is a plain table, which Curricular Analytics will not open"] * bool(
                is_analytics
            )
            data = _encoded(_exported(instance, assignment, path), suffix, instance, assignment)
    except CellError as error:
        raise OutputError(f"cannot write {path}: {error}") from None
    write_atomically(path, data)
    return tuple(notes)


def _instance_of(sheet: Sheet, choices: Choices | None = None) -> Instance:
    return build_instance(sheet, None, Findings(""), choices or Choices())


def _says_it_all(source: Table, suffix: str, instance: Instance) -> bool:
    """Whether a copy would read as the instance, with no options and no rules file."""
    sheet = source.sheet
    if not (sheet.workbook and suffix == ".xlsx"):
        sheet = replace(sheet, others=())
    try:
        return not exporting.differences(instance, _instance_of(sheet))
    except InputError:
        return False


def _written_clean(
    source: Table, suffix: str, instance: Instance, assignment: Assignment, obstacle: str
) -> tuple[bytes, list[str]]:
    """A plain table: as a workbook's new first sheet, or else in place of the user's layout."""
    contents = _exported(instance, assignment, "")
    contents = replace(
        contents,
        rows=exporting.with_other_columns(list(map(list, contents.rows)), instance, source),
    )
    contents = replace(
        contents,
        wants_mark=not all("".join(r).isascii() for r in (*contents.rows, *contents.settings)),
    )
    cause = f"the plan does not fit the source's layout, as {obstacle}"
    if suffix != ".xlsx" or not source.sheet.workbook:
        note = f"{cause}, so the copy is a plain table with a row for each course"
        return _encoded(contents, suffix, instance, assignment), [note]
    from bacp_hybrid.formats.tables.writing import overview, workbook_writing

    book, results = workbook_writing.opened_workbook(source.sheet.workbook)
    rows = exporting.with_settings(contents.rows, contents.settings)
    title = workbook_writing.add_first_sheet(book, rows)
    overview.add_overview(book, instance, assignment)
    note = f'{cause}, so it is on a new first sheet, "{title}"; the others are as they were'
    return workbook_writing.workbook_bytes(book, results), [note]


def _exported(instance: Instance, assignment: Assignment | None, path: PathLike) -> _Contents:
    settings = list(setting_rows(instance, with_new_plan=assignment is not None))
    terms = assignment
    if terms is None:
        terms = {c.id: c.official_period for c in instance.courses if c.official_period}
    rows = exporting.course_rows(instance, terms)
    if assignment is None:
        _refuse_losses(instance, exporting.with_settings(rows, settings), path)
    ascii_only = all(cell.isascii() for row in (*rows, *settings) for cell in row)
    return _Contents(rows, settings, wants_mark=not ascii_only)


def _refuse_losses(instance: Instance, rows: Sequence[Sequence[str]], path: PathLike) -> None:
    """Reading the table back shows what it cannot hold, such as an ID with a semicolon in it."""
    sheet = Sheet(rows=tuple(Row(line, tuple(row)) for line, row in enumerate(rows, 1)))
    try:
        lost = listed(list(exporting.differences(instance, _instance_of(sheet))))
        cause = lost and f"a table cannot hold this instance's {lost}"
    except InputError as error:
        cause = f"a table cannot hold this instance ({error.faults[0].cause})"
    if cause:
        raise InputError(Fault(f"{cause}; write a .toml file instead", str(path)))


def _written_back(
    source: Table, suffix: str, instance: Instance, assignment: Assignment | None
) -> tuple[bytes, list[str]]:
    if (
        assignment is not None
        and source.joined
        and not (suffix == ".xlsx" and source.sheet.workbook)
    ):
        raise editing.LayoutError("its requisites are on another sheet")
    edits = {} if assignment is None else editing.plan_edits(source, instance, assignment)
    sheet = editing.edited(source, edits, instance.periods)
    if suffix == ".xlsx" and sheet.workbook:
        if assignment is None:
            return sheet.workbook, []
        from bacp_hybrid.formats.tables.writing import overview, workbook_writing

        book, results, notes = workbook_writing.edited_workbook(source, edits, sheet.settings)
        overview.add_overview(book, instance, assignment)
        return workbook_writing.workbook_bytes(book, results), notes
    if source.layout.is_analytics:
        table = open_table(sheet, "credits", Findings(""), source.choices)
        as_read = replace(_instance_of(source.sheet, source.choices), name=instance.name)
        contents = _Contents(analytics_rows(table, as_read), wants_mark=sheet.has_mark)
        notes = list(toolbox_notes(table, as_read, contents.rows)) if suffix == ".csv" else []
        return _encoded(contents, suffix, instance, assignment), notes
    # Settings from a workbook's own sheet go above the header of a text file.
    rows = [row.cells for row in (*sheet.settings, *sheet.rows)]
    width = max(map(len, rows))
    padded = [[*cells, *[""] * (width - len(cells))] if cells else [] for cells in rows]
    delimiter = ";" if sheet.delimiter == ";" else ","
    wants_mark = sheet.wants_mark and not (
        sheet.workbook and all("".join(r).isascii() for r in rows)
    )
    is_other_workbook = sheet.titles and not sheet.workbook
    notes = [
        "the copy has the cells of the courses' sheet, but no formatting or other sheets"
    ] * bool(is_other_workbook)
    contents = _Contents(padded, (), delimiter, wants_mark)
    return _encoded(contents, suffix, instance, assignment), notes


def _encoded(
    contents: _Contents, suffix: str, instance: Instance, assignment: Assignment | None
) -> bytes:
    if suffix == ".xlsx":
        from bacp_hybrid.formats.tables.writing import overview, workbook_writing

        book = workbook_writing.new_workbook(contents.rows, contents.settings)
        if assignment is not None:
            overview.add_overview(book, instance, assignment)
        return workbook_writing.workbook_bytes(book)
    rows = contents.rows
    if contents.settings:
        rows = exporting.with_settings(rows, contents.settings)
    delimiter = "\t" if suffix == ".tsv" else contents.delimiter
    line_end = instance.source.sheet.line_end if isinstance(instance.source, Table) else "\r\n"
    return delimited_bytes(rows, delimiter, line_end, mark=contents.wants_mark)
