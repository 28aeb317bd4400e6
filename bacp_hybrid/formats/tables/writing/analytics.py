"""A Curricular Analytics file in the strict form that the tool itself insists on.

We read more than it does. It needs six rows at the top, ten columns in a fixed order with Term as
the eleventh, semicolons between requisites, and nothing else unless behind a "#".
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from bacp_hybrid.domain.labels import listed, period_range
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.formats.tables.headers import REQUISITE_ROLES, Role
from bacp_hybrid.formats.tables.reading.blocks import SECTIONS
from bacp_hybrid.formats.tables.reading.layout import Entry, Header
from bacp_hybrid.formats.tables.reading.settings import HIDDEN_SETTING, as_setting
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.sheet import Row
from bacp_hybrid.formats.tables.values import parse_credits
from bacp_hybrid.formats.tables.words import key_of
from bacp_hybrid.problem.instance import Instance

_KEYS = {
    "name": "Curriculum",
    "plan": "Degree Plan",
    "institution": "Institution",
    "degree": "Degree Type",
    "system": "System Type",
    "cip": "CIP",
}
_COLUMNS: Mapping[str, Role | None] = {
    "Course ID": "id",
    "Course Name": "name",
    "Prefix": "prefix",
    "Number": "number",
    "Prerequisites": "prerequisite",
    "Corequisites": "corequisite",
    "Strict-Corequisites": "strict-corequisite",
    "Credit Hours": "credits",
    "Institution": None,
    "Canonical Name": None,
    "Term": "term",
}
_PROSE = "prose"
_SYSTEMS = ("semester", "quarter", "")
_ID_LIST = re.compile(r"[0-9]+(?: *; *[0-9]+)*")


def analytics_rows(table: Table, instance: Instance) -> list[list[str]]:
    """Every row and column of the table. `instance` is what the table describes."""
    layout = table.layout
    is_plan = bool(table.periods)
    needs: dict[tuple[str, str], list[str]] = {}
    for requisite in instance.requisites:
        needs.setdefault((requisite.after, requisite.kind), []).append(requisite.before)
    needs |= {(course_id, _PROSE): [] for course_id in _with_prose(table, instance)}
    entries = {entry.row.line: entry for entry in layout.entries}
    headers = {header.row.line: header for header in layout.headers}
    outcomes = {row.line for row in layout.outcomes}
    rows = list(_top_rows(table, instance.name, is_plan))
    first = layout.headers[0]
    order: list[tuple[str, int | None]] = []
    section: str | None = "Courses"
    for row in table.sheet.rows:
        if row.line < first.row.line:
            continue
        if row.line in layout.sections:
            section = layout.sections[row.line]
            rows.append([section, *row.filled()[1:]])
        elif row.line in headers:
            order = _column_order(headers[row.line], is_plan)
            if row.line == first.row.line:
                rows.append(["Courses", *_beside_first_section(table)])
            rows.append([title for title, _ in order] if section else _comment(row))
            section = None
        elif row.line in entries:
            if section:
                rows.append([title for title, _ in order])
                section = None
            rows.append(_course_row(table, entries[row.line], order, needs))
        else:
            rows.append(list(row.cells) if row.line in outcomes else _comment(row))
    width = max(map(len, rows))
    # The tool counts lines, so a cell cannot span two.
    return [
        [" ".join(cell.splitlines()) for cell in cells] + [""] * (width - len(cells))
        if cells
        else []
        for cells in rows
    ]


def _with_prose(table: Table, instance: Instance) -> list[str]:
    """The courses whose requisites say more than a list of IDs can. Their cells are kept."""
    return [
        course.id
        for course, entry in zip(instance.courses, table.layout.entries, strict=False)
        if course.requires
        or (course.credits_required and not entry.text("credits-required"))
        or (course.year_of_study > 1 and not entry.text("earliest-year"))
        or (course.after_all and not entry.text("after-all"))
    ]


def toolbox_notes(table: Table, instance: Instance, rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Why these rows, as a CSV file, will not open whole in the toolbox."""
    entries, terms = table.layout.entries, set(table.periods.values())
    if empty := sorted(set(range(1, max(terms, default=0))) - terms):
        yield (
            f"Curricular Analytics will lose courses or fail, as it allows no empty term and "
            f"nothing is in {period_range(empty)}; for it, add a course of 0 credits there"
        )
    if terms and (ids := [e.text("id") for e in entries if e.row.line not in table.periods]):
        yield (
            "Curricular Analytics will not open this as a whole plan, as it needs a term for every "
            f"course, even a completed one; give one to Course ID {listed(ids, 5)}"
        )
    if len({e.text("id") for e in entries if e.text("id").isdecimal()}) < len(entries):
        yield "Curricular Analytics will fail, as its Course IDs are distinct whole numbers"
    if ids := _with_prose(table, instance):
        yield (
            "Curricular Analytics will fail, as its requisites are plain lists, with no choice or "
            f"standing; see Course ID {listed(ids, 5)}"
        )
    if not terms and SECTIONS[1] in table.layout.sections.values():
        yield "Curricular Analytics will fail, as only its degree plans have Additional Courses"
    if key_of(table.settings.texts.get("system", "")) not in _SYSTEMS:
        yield "Curricular Analytics will fail, as its System Type is either semester or quarter"
    if table.sheet.has_mark:
        yield (
            "the source's byte-order mark is kept for Excel, but the Python package of Curricular "
            "Analytics fails on one; for that, save the file as UTF-8 with no mark"
        )
    elif table.sheet.wants_mark and not all("".join(row).isascii() for row in rows):
        yield (
            "the file is UTF-8 with no byte-order mark, for Curricular Analytics, so Excel will "
            "garble its accents; for Excel, write an .xlsx"
        )


def _beside_first_section(table: Table) -> list[str]:
    top = table.layout.headers[0].row.line
    rows = (r for r in table.sheet.rows if r.line < top and r.line in table.layout.sections)
    return [text for row in rows for text in row.filled()[1:]]


def _comment(row: Row) -> list[str]:
    if not row.filled():
        return []
    first, *rest = row.cells
    return [first if first.startswith("#") else f"# {first}", *rest]


def _top_rows(table: Table, name: str, is_plan: bool) -> Iterator[list[str]]:
    stated: dict[str, list[str]] = {}
    for row in table.layout.preamble:
        setting = as_setting(row)
        # With a Degree Plan row, the tool demands terms.
        if setting.name in _KEYS.keys() - stated.keys() and (is_plan or setting.name != "plan"):
            in_place = row.text(1) == setting.value
            stated[setting.name] = list(row.cells[1:]) if in_place else [setting.value]
        elif setting.name:
            yield [HIDDEN_SETTING + setting.title, setting.value, *row.filled()[2:]]
        else:
            yield _comment(row)
    yield from ([HIDDEN_SETTING + row.text(0), row.text(1)] for row in table.sheet.settings)
    for key, title in _KEYS.items():
        if key == "plan" and not is_plan:
            continue
        value, *rest = stated.get(key) or [name if key in ("name", "plan") else ""]
        if key == "system" and key_of(value) in _SYSTEMS:
            value = value if value.lower() in ("semester", "quarter") else key_of(value)
        yield [title, value, *rest]


def _column_order(header: Header, is_plan: bool) -> list[tuple[str, int | None]]:
    """Each output column's title, and the source column that it comes from."""
    by_key = {key_of(title): column for column, title in enumerate(header.row.cells)}
    order = [
        (title, header.column(role) if role else by_key.get(key_of(title)))
        for title, role in _COLUMNS.items()
    ]
    used = {column for _, column in order}
    order = order if is_plan else order[:-1]  # a curriculum must have no Term column
    return order + [(title, c) for c, title in enumerate(header.row.cells) if c not in used]


def _course_row(
    table: Table,
    entry: Entry,
    order: list[tuple[str, int | None]],
    needs: Mapping[tuple[str, str], list[str]],
) -> list[str]:
    source = entry.row.cells
    cells = ["" if c is None or c >= len(source) else source[c] for _, c in order]
    for index, (title, _) in enumerate(order[: len(_COLUMNS)]):
        role, cell = _COLUMNS.get(title), cells[index].strip()
        if role in REQUISITE_ROLES and (entry.text("id"), _PROSE) not in needs:
            ids = needs.get((entry.text("id"), role), [])
            if not _ID_LIST.fullmatch(cell) or set(cell.replace(";", " ").split()) != set(ids):
                cells[index] = ";".join(ids)
        elif role == "credits" and not re.fullmatch(r"[0-9]+(\.[0-9]*)?", cell):
            cells[index] = show(parse_credits(cell or "0", decimal_commas=True)[0])
        elif role == "term" and table.periods:
            # A range such as "1 to 2" is a course's span, which must not be lost.
            is_range = re.fullmatch(r"\d+ ?(?:-|to) ?\d+", cell)
            cells[index] = cell if is_range else str(table.periods.get(entry.row.line, 0))
    return [*cells, *source[len(entry.header.row.cells) :]]
