"""The worksheet that shows a plan term by term, beside the table that states it."""

from typing import Any

from bacp_hybrid.domain.numbers import Exact, counted, show
from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.formats.tables.reading.worksheets import OVERVIEW_NOTICE
from bacp_hybrid.formats.tables.writing import styling
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance

_TITLE = "Plan by term"
_HEADER_LINE = 5


def add_overview(book: Any, instance: Instance, assignment: Assignment) -> None:
    """Add the sheet, in place of one from an earlier plan."""
    for old in book.worksheets:
        if old.title.startswith(_TITLE) and old["A3"].value == OVERVIEW_NOTICE:
            book.remove(old)
    sheet = book.create_sheet(_TITLE)
    sheet.sheet_view.showGridLines = False
    verdict = check(instance, assignment)
    summary = f"Heaviest term: {counted(verdict.peak, 'credit')}"
    if official := instance.official_plan:
        if len(official) == len(instance.planned_courses):
            summary += f" (was {_official_peak(instance)})"
        summary += f"; {counted(verdict.moves, 'course')} moved"
    styling.put(sheet, 1, 0, instance.name or "Plan").font = styling.TITLE
    styling.put(sheet, 2, 0, summary)
    styling.put(sheet, 3, 0, OVERVIEW_NOTICE)
    several = len(instance.planned_curricula) > 1
    if several:
        _line(
            sheet,
            _HEADER_LINE,
            ["Credits of", *(_title(instance, p + 1) for p in range(instance.periods))],
        )
        for line, (curriculum, loads) in enumerate(
            zip(instance.planned_curricula, verdict.loads, strict=True), _HEADER_LINE + 1
        ):
            _line(sheet, line, [curriculum.name, *map(show, loads)])
        styling.set_widths(sheet, [36, *[14 if instance.calendar else 10] * instance.periods])
    else:
        _list_terms(sheet, instance, assignment, [show(load) for load in verdict.loads[0]])
    styling.fit_to_page(sheet, landscape=several)


def _title(instance: Instance, period: int) -> str:
    name = instance.period_name(period)
    return name[0].upper() + name[1:]


def _official_peak(instance: Instance) -> str:
    """Summed here, since the official plan may be longer than the periods that are checked."""
    peaks = []
    for curriculum in instance.planned_curricula:
        loads: dict[int | None, Exact] = {}
        for course in map(instance.course, curriculum.courses):
            first = course.official_period or 0
            for period in range(first, first + course.span):
                loads[period] = loads.get(period, 0) + course.load
        peaks.append(max(loads.values(), default=0))
    return show(max(peaks))


def _line(sheet: Any, line: int, texts: list[str], words: int = 1) -> list[Any]:
    """Write a line whose first `words` cells are text and the rest numbers."""
    cells = [styling.put(sheet, line, column, text) for column, text in enumerate(texts)]
    for column, cell in enumerate(cells):
        if line == _HEADER_LINE:
            styling.style_header(cell, centred=column >= words)
        else:
            cell.alignment = styling.CENTRE if column >= words else styling.LEFT
    return cells


def _list_terms(sheet: Any, instance: Instance, assignment: Assignment, loads: list[str]) -> None:
    terms: dict[int | None, list[Course]] = {}
    for course in map(instance.course, instance.planned_curricula[0].courses):
        for offset in range(course.span) if course.id in assignment else ():
            terms.setdefault(assignment[course.id] + offset, []).append(course)
    width = 4 if instance.official_plan else 3
    line = _HEADER_LINE
    # Not a header that the reader knows: this sheet must never be taken for the course table.
    _line(sheet, line, ["Term by term", "", "Credits", "Moved from"][:width], words=2)
    for period, load in enumerate(loads, 1):
        if period < instance.opening:
            continue
        line += 1
        for cell in _line(sheet, line, [_title(instance, period), "", load, ""][:width], words=2):
            cell.font, cell.fill = styling.BOLD, styling.BAND
        for course in terms.get(period, ()):
            line += 1
            moved = course.official_period not in (None, assignment[course.id])
            origin = instance.period_name(course.official_period or 0) if moved else ""
            texts = [course.id, course.name, show(course.load), origin][:width]
            for cell in _line(sheet, line, texts, words=2):
                if moved:
                    cell.fill = styling.MOVED
    styling.set_widths(sheet, [16, 50, 10, 14])
    sheet.freeze_panes = f"A{_HEADER_LINE + 1}"
