"""A file opened as a course table: what reading an instance and reading a plan share."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bacp_hybrid.formats.tables.delimited import read_delimited
from bacp_hybrid.formats.tables.headers import IDENTITY_ROLES, Role, words_of
from bacp_hybrid.formats.tables.reading.layout import Layout, find_layout
from bacp_hybrid.formats.tables.reading.official import TermStyle, read_periods
from bacp_hybrid.formats.tables.reading.references import Identity, identify
from bacp_hybrid.formats.tables.reading.review import review
from bacp_hybrid.formats.tables.reading.settings import Settings, as_setting, read_settings
from bacp_hybrid.formats.tables.sheet import NO_RESULT, Findings, Sheet, quoted
from bacp_hybrid.formats.tables.year import Year, seasons_in

_SETTING_ROLES: tuple[Role, ...] = ("setting", "value")


@dataclass(frozen=True)
class Table:
    """A sheet, understood. `identities` go with `layout.entries`; `periods` are by line.

    An instance keeps this as its `source`, so that a plan can be written back.
    """

    sheet: Sheet
    layout: Layout
    settings: Settings
    identities: tuple[Identity, ...]
    periods: dict[int, int]
    style: TermStyle


def load_sheet(path: Path, encoding: str | None, needs: Role, findings: Findings) -> Sheet:
    """The rows of a text file, or of the worksheet that has a column with the role `needs`."""
    if path.suffix.lower() == ".xlsx":
        from bacp_hybrid.formats.tables.reading.workbook import read_workbook

        return read_workbook(path, needs, findings)
    return read_delimited(path, encoding, findings)


def open_table(
    sheet: Sheet, needs: Role, findings: Findings, terms_per_year: int | None = None
) -> Table:
    """Find the courses, settings and terms. `terms_per_year` counts if the sheet is silent."""
    layout = find_layout(sheet, needs, findings)
    review(layout, sheet.delimiter, findings)
    if sheet.uncalculated:
        _report_uncalculated(sheet, layout, needs, findings)
    settings = read_settings(layout.preamble, [*layout.settings, *sheet.settings], findings)
    header = layout.headers[0]
    term_columns = set(header.term_columns()) - {header.column("offered")}
    planned = seasons_in(row.text(c) for row, _ in layout.entries for c in term_columns)
    named = seasons_in(
        [entry.text(role) for entry in layout.entries for role in ("offered", "undesired")]
        + [setting.title for setting in settings.limit_rows]
    )
    quarters = settings.quarters or "quarter" in words_of(header.title("term"))
    stated = settings.terms_per_year or terms_per_year
    year = Year.infer(stated, planned, named, quarters)
    periods, style = read_periods(layout, year, findings, year_is_stated=stated is not None)
    return Table(sheet, layout, settings, tuple(identify(layout)), periods, style)


def cells_read(layout: Layout) -> Iterator[tuple[int, int, str, str]]:
    """The line, column, role and text of each cell that has a bearing on the instance."""
    for row in (*layout.preamble, *(header.row for header in layout.headers)):
        is_header = row.line >= layout.headers[0].row.line
        # Above the header, any first cell may be the title of a setting.
        filled = [column for column, text in enumerate(row.cells) if text.strip()]
        setting = as_setting(row).name
        for column in filled if is_header else filled[: 2 if setting else len(filled) > 1]:
            yield (
                row.line,
                column,
                "name" if setting == "name" and not is_header else "setting",
                row.text(column),
            )
    for row, header in layout.entries:
        if any(row.text(header.column(role)) for role in IDENTITY_ROLES):
            for role, columns in header.columns.items():
                yield from ((row.line, column, role, row.text(column)) for column in columns)
    for row in layout.settings:
        header = [each for each in layout.headers if each.row.line < row.line][-1]
        for role, text in zip(_SETTING_ROLES, row.cells, strict=True):
            yield from ((row.line, column, role, text) for column in header.columns.get(role, ()))


def _report_uncalculated(sheet: Sheet, layout: Layout, needs: Role, findings: Findings) -> None:
    """A formula with no result is an error, unless it can be the name of a course."""
    cells = {cell[:2]: cell for cell in cells_read(layout) if cell[:2] in sheet.uncalculated}
    names = {text for _, _, role, text in cells.values() if role in IDENTITY_ROLES}
    for line, _, role, text in cells.values():
        if text in names:
            findings.warn(line, f"the formula {quoted(text)} is read as text, as it {NO_RESULT}")
        elif needs == "credits" or role in ("term", "year"):
            findings.fault(line, f"the formula {quoted(text)} {NO_RESULT}")
    findings.raise_faults()
