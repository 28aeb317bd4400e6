"""A file opened as a course table: what reading an instance and reading a plan share."""

from dataclasses import dataclass
from pathlib import Path

from bacp_hybrid.formats.tables.delimited import read_delimited
from bacp_hybrid.formats.tables.headers import Role, words_of
from bacp_hybrid.formats.tables.reading.layout import Layout, find_layout
from bacp_hybrid.formats.tables.reading.official import TermStyle, read_periods
from bacp_hybrid.formats.tables.reading.references import Identity, identify
from bacp_hybrid.formats.tables.reading.review import review
from bacp_hybrid.formats.tables.reading.settings import Settings, read_settings
from bacp_hybrid.formats.tables.sheet import Findings, Sheet
from bacp_hybrid.formats.tables.year import Year, seasons_in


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
