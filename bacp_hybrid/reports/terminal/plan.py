"""A plan, period by period."""

from collections.abc import Sequence

from rich.console import ConsoleOptions
from rich.text import Text

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Exact, Number, counted, show
from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.reports.facts import period_cell, period_title
from bacp_hybrid.reports.terminal.heat import heat_table
from bacp_hybrid.reports.terminal.text import Report, Trimmed, bar, columns, heading, line, safe

# Above these sizes a line per course, and then a full listing, would bury the result.
_MOST_COURSES_ON_OWN_LINES = 100
_MOST_COURSES_LISTED = 600
_COURSES_IN_A_SAMPLE = 4
_Rows = Sequence[tuple[int, Sequence[Course], Number]]  # a period, its courses and its load


def title(instance: Instance) -> Text:
    """The instance's name and size."""
    size = counted(len(instance.planned_courses), "course")
    if len(instance.curricula) > 1:
        size += f" of {len(instance.curricula)} curricula"
    size += f" in {counted(instance.periods, 'term')}"
    return Text.assemble((safe(instance.name), "bold"), ": " if instance.name else "", size)


def plan_report(
    instance: Instance,
    assignment: Assignment,
    verdict: Verdict,
    screen: ConsoleOptions,
    curriculum: int | None = None,
) -> Report:
    """The plan of the only or the chosen curriculum, else the loads of them all."""
    several = len(instance.curricula) > 1
    if several and curriculum is None:
        yield from heat_table(instance, verdict, screen.max_width)
        return
    chosen = instance.planned_curricula[curriculum or 0]
    if several:
        yield from heading(f"Curriculum {chosen.name}")
    periods: list[list[Course]] = [[] for _ in range(instance.periods)]
    for course_id in chosen.courses:
        if (start := assignment.get(course_id, 0)) >= 1:
            course = instance.course(course_id)
            for courses in periods[start - 1 : start - 1 + course.span]:
                courses.append(course)
    loads = verdict.loads[curriculum or 0]
    named = any(course.name for courses in periods for course in courses)
    # The past is shown only if a plan has put something there.
    rows = [
        (period, courses, load)
        for period, (courses, load) in enumerate(zip(periods, loads, strict=True), start=1)
        if courses or period >= instance.opening
    ]
    if named and len(chosen.courses) <= _MOST_COURSES_ON_OWN_LINES:
        yield from _line_per_course(instance, assignment, rows, screen)
    else:
        yield from _row_per_period(instance, rows, screen)


def _line_per_course(
    instance: Instance, assignment: Assignment, rows: _Rows, screen: ConsoleOptions
) -> Report:
    everything = [course for _, courses, _ in rows for course in courses]
    id_width = min(
        max(line(course.plain_id).cell_len for course in everything), screen.max_width // 4
    )
    credit_width = max(len(_short(course.load)) for course in everything)
    titles = {period: safe(period_title(instance, period)) for period, *_ in rows}
    yield line()
    for period, courses, load in rows:
        yield Text.assemble(
            (f"{titles[period]:<{max(map(len, titles.values()))}}  ", "bold"),
            bar(load, max(load for *_, load in rows), screen),
            (f"  {counted(load, 'credit')}", "bold"),
            f", {counted(len(courses), 'course')}",
        )
        table = columns("", "", "")
        table.show_header = False
        table.columns[1].width = id_width
        for course in courses:
            name = line(course.name)
            if course.span > 1:
                name.append(f"  ({period - assignment[course.id] + 1} of {course.span})", "dim")
            if (official := course.official_period) and period == assignment[course.id] != official:
                name.append(safe(f"  (from {instance.period_name(official)})"), "yellow")
            credits = f"{_short(course.load):>{credit_width + 2}} cr"
            table.add_row(line(credits), line(course.plain_id, "dim"), name)
        if courses:
            yield Trimmed(table)


def _short(credits: Exact) -> str:
    return show(round(float(credits), 4))


def _row_per_period(instance: Instance, rows: _Rows, screen: ConsoleOptions) -> Report:
    complete = sum(len(courses) for _, courses, _ in rows) <= _MOST_COURSES_LISTED
    peak = max((load for *_, load in rows), default=0)
    table = columns("Term", "Credits", "", "Courses", numeric=("Term", "Credits", ""))
    for period, courses, load in rows:
        ids = [course.plain_id for course in courses]
        names = ", ".join(ids) if complete else listed(ids, _COURSES_IN_A_SAMPLE)
        table.add_row(
            line(period_cell(instance, period)),
            line(show(load)),
            bar(load, peak, screen),
            line(names),
        )
    table.columns[2].justify = "left"
    yield line()
    yield Trimmed(table)
    if not complete:
        yield line("For every course, use --json or -o plan.csv.", "dim")
