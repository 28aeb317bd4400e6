"""Which of a workbook's sheets hold its courses, its settings and its requisites."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.formats.tables.headers import Role, meanings_of, role_of
from bacp_hybrid.formats.tables.reading.blocks import find_header, header_by_shape
from bacp_hybrid.formats.tables.sheet import (
    NO_RESULT,
    SHEET_STRIDE,
    Findings,
    Row,
    Sheet,
    quoted,
)
from bacp_hybrid.formats.tables.when import heading, words_in
from bacp_hybrid.formats.tables.words import key_of

SETTINGS_SHEET = "Settings"
# The table that is added where a plan does not fit the user's own. It holds all rules.
PLAN_SHEET = "Planned courses"
# The sheet that shows a plan term by term, and the mark by which it is known to be ours.
OVERVIEW_NOTICE = "Written by bacp from the course table. Changes made on this sheet are not read."
_WIDEST_PAIRS = 8


class Cells(NamedTuple):
    """A worksheet's rows, its formulas with no result, and its cells merged downwards."""

    rows: list[Row]
    formulas: dict[tuple[int, int], str]
    merged: list[tuple[int, int, int]]


class Worksheet(NamedTuple):
    """`top` is enough rows to tell what the sheet is for; `cells` reads it all."""

    title: str
    visible: bool
    top: list[Row]
    cells: Callable[[], Cells]


def join_worksheets(worksheets: Sequence[Worksheet], needs: Role, findings: Findings) -> Sheet:
    """The first table of courses, with those that follow it if there is a sheet for each year or
    term. Each sheet's title then stands above its rows, as a heading."""
    sheets = [s for s in worksheets if not any(r.text(0) == OVERVIEW_NOTICE for r in s.top[:3])]
    sheets.sort(key=lambda each: not each.visible)
    tables = [each for each in sheets if find_header(each.top, needs)]
    is_known = bool(tables)
    if not tables:
        fullest = max(
            sheets or worksheets, key=lambda s: (s.visible, sum(len(r.cells) > 1 for r in s.top))
        )
        titles = _titles(fullest)
        tables = [
            each for each in sheets if each is fullest or (titles and _titles(each) == titles)
        ] or [fullest]
    is_ours = tables[0].title.startswith(PLAN_SHEET)
    series = [each for each in tables if each.visible and _label(each.title)]
    chosen = series if series[1:] and series[0] is tables[0] else tables[:1]
    if others := [quoted(each.title) for each in tables if each.visible and each not in chosen]:
        cause = f"only sheet {quoted(chosen[0].title)} is read, not {listed(others, 12)}"
        cause = f"the plan leaves out sheet {listed(others, 12)}" if chosen[1:] else cause
        findings.warn(None, cause + "; put the sheet to plan first" * (not is_ours))
    whole = Cells([], {}, [])
    for number, each in enumerate(chosen):
        start, cells = number * SHEET_STRIDE, each.cells()
        whole.rows.extend([Row(start, (_label(each.title),))] if chosen[1:] else [])
        whole.rows.extend(Row(start + row.line, row.cells) for row in cells.rows)
        whole.formulas.update({(start + line, c): f for (line, c), f in cells.formulas.items()})
        whole.merged.extend((start + top, start + end, c) for top, end, c in cells.merged)
    if not is_known and (cell := min(whole.formulas, default=None)):
        findings.refuse(cell[0], f"the formula {quoted(whole.formulas[cell])} {NO_RESULT}")
    rest = [each for each in sheets if each not in tables and not is_ours]
    settings = [each for each in rest if key_of(each.title) == key_of(SETTINGS_SHEET)]
    return Sheet(
        rows=tuple(whole.rows),
        wants_mark=True,
        titles=tuple(each.title for each in chosen),
        settings=tuple(row for each in settings for row in _settings(each, needs, findings)),
        others=tuple(
            (each.title, tuple(each.cells().rows))
            for each in rest
            if each not in settings and needs == "credits" and _may_be_pairs(each)
        ),
        uncalculated=frozenset(whole.formulas),
        merged=tuple(whole.merged),
    )


def _titles(worksheet: Worksheet) -> list[str]:
    header = header_by_shape(worksheet.top)
    return header.filled() if header else []


def _label(title: str) -> str:
    """The year or term in a sheet's title, such as "Year 1", "Y1", "Sem 3" or "Level 200"."""
    title = re.sub(r"(?i)^(?:y|l|licence) ?(?=\d(?!\d))", "Year ", title)
    words = [word for word in words_in(title) if word.kind != "filler"]
    roles = {each.role for word in words for each in meanings_of(word.text)}
    numbers = [word.value for word in words if word.kind == "number"]
    if len(words) == 2 and len(numbers) == 1 and "year" in roles and not heading(title, 1):
        return f"Year {numbers[0] // 100 or numbers[0]}"
    label = heading(title, 1)
    # Sheets called "Fall 2025" and "Fall 2026" are as likely to be two editions of one plan.
    label = "" if re.search(r"\d{4}", label) else label
    return re.sub(r"(?i)^[st](?=\d)", "Term ", label)


def _may_be_pairs(worksheet: Worksheet) -> bool:
    """Whether its title or a header speaks of requisites, or it has just two columns."""
    texts = [
        worksheet.title,
        *(t for row in worksheet.top[:3] for t in row.filled()[:_WIDEST_PAIRS]),
    ]
    is_narrow = bool(worksheet.top) and all(len(row.filled()) <= 2 for row in worksheet.top)
    is_named = any("requisite" in (role_of(text) or "") for text in texts)
    return worksheet.visible and (is_named or is_narrow)


def _settings(worksheet: Worksheet, needs: Role, findings: Findings) -> list[Row]:
    """The rows under "Setting | Value". A Settings sheet without that header is the user's own."""
    rows, formulas, _ = worksheet.cells()
    if not rows or any(
        key_of(rows[0].text(column)) != title and (rows[0].line, column) not in formulas
        for column, title in enumerate(("setting", "value"))
    ):
        return []
    # Of a file that is read for its plan, the limits do not matter.
    for (line, column), text in formulas.items() if needs == "credits" else ():
        if column < 2:
            findings.fault(line, f"sheet {SETTINGS_SHEET}: the formula {quoted(text)} {NO_RESULT}")
    findings.raise_faults()
    return [Row(row.line, row.cells[:2]) for row in rows[1:] if row.text(0)]
