"""The official plan beside a new one: loads before and after, and each move."""

from collections.abc import Sequence

from rich.console import ConsoleOptions

from bacp_hybrid.domain.labels import course_labels, placed_in_curriculum
from bacp_hybrid.domain.numbers import Number, show
from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.reports.facts import at_full_length, period_cell
from bacp_hybrid.reports.terminal.text import Report, Trimmed, bar, bullets, columns, heading, line

_MOST_MOVES_LISTED = 100
_MOST_BROKEN_RULES_LISTED = 10


def moved_courses(instance: Instance, assignment: Assignment) -> list[Course]:
    """The courses placed outside their official period, earliest first."""
    moved = (
        course
        for course in instance.planned_courses
        if course.id in assignment and course.official_period not in (None, assignment[course.id])
    )
    return sorted(moved, key=lambda course: (course.official_period, assignment[course.id]))


def changes_report(
    instance: Instance,
    assignment: Assignment,
    before: Verdict,
    after: Verdict,
    screen: ConsoleOptions,
    curriculum: int | None = None,
) -> Report:
    """What the official plan breaks, the loads before and after, and the moves."""
    if before.violations:
        yield from heading("Rules that the official plan breaks")
        yield bullets([each.message for each in before.violations], _MOST_BROKEN_RULES_LISTED)
    moved = moved_courses(instance, assignment)
    if instance.homes and curriculum is not None:
        moved = [
            c for c in moved if instance.homes.get(c.id) == instance.curricula[curriculum].name
        ]
    if not moved:
        return
    if len(instance.curricula) <= 1 or curriculum is not None:
        old = at_full_length(instance, before).loads[curriculum or 0]
        yield from _loads_before_and_after(instance, old, after.loads[curriculum or 0], screen)
    labels = course_labels(instance)
    table = columns("From", "To", "Credits", "Course", numeric=("From", "To", "Credits"))
    for course in moved[:_MOST_MOVES_LISTED]:
        cells = (course.official_period, assignment[course.id])
        when = (period_cell(instance, period) for period in cells)
        label = placed_in_curriculum(
            instance, labels[course.id], [course.id] * (curriculum is None)
        )
        table.add_row(*map(line, (*when, show(course.credits), label)))
    yield from heading("Moves")
    yield Trimmed(table)
    if len(moved) > _MOST_MOVES_LISTED:
        yield line(f"and {len(moved) - _MOST_MOVES_LISTED:,} more", "dim")


def _loads_before_and_after(
    instance: Instance, old: Sequence[Number], new: Sequence[Number], screen: ConsoleOptions
) -> Report:
    full = max(*old, *new)
    table = columns("Term", "Before", "", "After", "", numeric=("Term", "Before", "After"))
    for index, was in enumerate(old):
        row = [
            line(period_cell(instance, index + 1)),
            line(show(was)),
            bar(was, full, screen, "dim"),
        ]
        if index < len(new):
            row += [line(show(new[index]), "" if new[index] == was else "bold")]
            row += [bar(new[index], full, screen)]
        table.add_row(*row)
    yield from heading("Credits before and after")
    yield Trimmed(table)
