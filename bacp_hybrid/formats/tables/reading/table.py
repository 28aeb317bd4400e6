"""A file opened as a course table: what reading an instance and reading a plan share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables.delimited import read_delimited
from bacp_hybrid.formats.tables.headers import IDENTITY_ROLES, Role
from bacp_hybrid.formats.tables.reading.account import Account
from bacp_hybrid.formats.tables.reading.blocks import find_blocks, refuse_too_many_courses
from bacp_hybrid.formats.tables.reading.columns import assign_roles, parse_roles
from bacp_hybrid.formats.tables.reading.layout import Layout
from bacp_hybrid.formats.tables.reading.official import (
    Placement,
    TermStyle,
    read_calendar,
    read_periods,
)
from bacp_hybrid.formats.tables.reading.references import Identity, identify
from bacp_hybrid.formats.tables.reading.rows import find_entries
from bacp_hybrid.formats.tables.reading.settings import (
    Settings,
    as_setting,
    column_settings,
    read_settings,
)
from bacp_hybrid.formats.tables.sheet import NO_RESULT, Findings, Sheet, quoted
from bacp_hybrid.formats.tables.when import seasons_in
from bacp_hybrid.formats.tables.words import fold, languages_of
from bacp_hybrid.formats.tables.year import Year
from bacp_hybrid.rules import SETTINGS

WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")
_SETTING_ROLES: tuple[Role, ...] = ("setting", "value")


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user has said about reading a table. None leaves it to the table's settings."""

    columns: Mapping[str, Role] = field(default_factory=dict)
    outside_courses: str | None = None
    shared: str | None = None
    requisites: Path | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Table:
    """A sheet, understood. `identities`, `placements` and `courses` go with `layout.entries`.

    An instance keeps this as its `source`, so that a plan can be written back.
    """

    sheet: Sheet
    choices: Choices
    layout: Layout
    settings: Settings
    identities: tuple[Identity, ...]
    placements: tuple[Placement, ...]
    style: TermStyle
    languages: tuple[str, ...]
    # The rules' settings: as stated, or else as the names of the terms imply.
    stated: Mapping[str, Any]
    # Known once the instance is: the plain IDs and the programmes of each row, and the decisions.
    courses: tuple[tuple[str, ...], ...] = ()
    programmes: tuple[Sequence[str], ...] = ()
    joined: bool = False  # whether another sheet gave requisites
    account: Account = field(default_factory=Account)

    @cached_property
    def periods(self) -> dict[int, int]:
        """The official period of each row that has one, by line."""
        rows = zip(self.layout.entries, self.placements, strict=True)
        return {entry.row.line: each.period for entry, each in rows if each.period}


def load_sheet(path: Path, encoding: str | None, needs: Role, findings: Findings) -> Sheet:
    """The rows of a text file, or of the worksheets that have a column with the role `needs`."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        from bacp_hybrid.formats.tables.reading.workbook import read_workbook

        return read_workbook(path, needs, findings)
    return read_delimited(path, encoding, findings)


def open_table(
    sheet: Sheet,
    needs: Role,
    findings: Findings,
    choices: Choices,
    terms_per_year: int | None = None,
) -> Table:
    """Find the courses, settings and terms. `terms_per_year` counts if the sheet is silent."""
    findings.sheets = sheet.titles
    layout = find_blocks(sheet, needs, findings)
    _find_roles(sheet, layout, needs, choices, findings)
    refuse_too_many_courses(layout.headers[0], sheet.rows, findings)
    find_entries(sheet, layout, findings)
    if sheet.uncalculated:
        _report_uncalculated(sheet, layout, needs, findings)
    settings = read_settings(layout.preamble, [*layout.settings, *sheet.settings], findings)
    header, entries = layout.headers[0], layout.entries
    term_columns = set(header.term_columns()) - {header.column("offered")}
    planned = seasons_in(
        [entry.text("term") for entry in entries]
        + [entry.row.text(column) for column in term_columns for entry in entries]
    )
    named = seasons_in(
        [entry.text(role) for role in ("offered", "undesired") for entry in entries]
        + [setting.title for setting in settings.limit_rows]
    )
    quarters = settings.quarters or "quarter" in fold(header.title("term"))
    stated = settings.terms_per_year or terms_per_year
    calendar = seasons_in(settings.values.get("calendar", ()))
    languages = languages_of(header.row.filled())
    year = replace(Year.infer(stated, planned, named | calendar, quarters), language=languages[0])
    placements, style = read_periods(layout, year, findings, year_is_stated=stated is not None)
    identities = identify(layout, [each.period for each in placements])
    names, start = read_calendar(layout, placements, style)
    summer = style.year.summer if "summer" in planned | named else None
    implied = {"calendar": names, "start_term": start, "summer_term": summer}
    return Table(
        sheet,
        choices,
        layout,
        settings,
        tuple(identities),
        tuple(placements),
        style,
        languages,
        stated=implied
        | {s.field: settings.values[s.field] for s in SETTINGS if s.field in settings.values},
    )


def _find_roles(
    sheet: Sheet, layout: Layout, needs: Role, choices: Choices, findings: Findings
) -> None:
    given: dict[str, Role] = {}
    for line, text in column_settings(layout, sheet.settings):
        try:
            given |= parse_roles([text])
        except InputError as error:
            findings.refuse(line, str(error).replace("--column", "Column"))
    unused = assign_roles(layout, given | dict(choices.columns), needs, findings)
    # A plan may be in a table of ours, with other headers than its source's.
    if unused and needs == "credits":
        header = layout.headers[0].row
        found = listed([quoted(title) for title in header.filled()], 12)
        advice = f"there are {found}" if found else "with no header, give a letter or a number"
        findings.refuse(header.line or None, f"there is no column {quoted(min(unused))}; {advice}")


def cells_read(layout: Layout) -> Iterator[tuple[int, int, str, str]]:
    """The line, column, role and text of each cell that has a bearing on the instance."""
    for row in (*layout.preamble, *(header.row for header in layout.headers)):
        is_header = row.line >= layout.headers[0].row.line
        # Above the header, any first cell may be the title of a setting.
        filled = [column for column, text in enumerate(row.cells) if text.strip()]
        setting = as_setting(row).name
        for column in filled if is_header else filled[: 2 if setting else len(filled) > 1]:
            role = "name" if setting == "name" and not is_header else "setting"
            yield row.line, column, role, row.text(column)
    for entry in layout.entries:
        for role, columns in entry.header.columns.items() if entry.names() else ():
            yield from ((entry.row.line, c, role, entry.row.text(c)) for c in columns)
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
