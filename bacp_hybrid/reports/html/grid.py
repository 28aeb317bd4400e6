"""The term grid: where each course's card stands, and what its script needs to draw arrows."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from bacp_hybrid.domain.conditions import courses_in
from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.metrics import CourseMetrics, course_metrics

_ORDERING_SWEEPS = 3


@dataclass(frozen=True)
class Card:
    """A placed course. `moved_from` is its official period, if that is another."""

    course: Course
    period: int
    moved_from: int | None
    metrics: CourseMetrics


@dataclass(frozen=True)
class Grid:
    """The cards of each period from the top down.

    `wiring` goes to the script as JSON. It names courses by their place among the cards, so
    that no text of the user's is ever inside a script element.
    """

    columns: list[list[Card]]
    wiring: dict[str, object]

    @property
    def cards(self) -> list[Card]:
        """Every card, in reading order."""
        return [card for column in self.columns for card in column]

    @cached_property
    def spanning(self) -> list[Card]:
        """The cards of courses that go on into later periods."""
        return [card for card in self.cards if card.course.span > 1]


def term_grid(instance: Instance, assignment: Assignment) -> Grid:
    """Lay out a valid plan."""
    metrics = course_metrics(instance)

    def card(course_id: str, period: int) -> Card:
        course = instance.course(course_id)
        moved_from = None if course.official_period == period else course.official_period
        return Card(course, period, moved_from, metrics[course_id])

    columns = _untangled(instance, assignment, metrics)
    place = {c: i for i, c in enumerate(c for column in columns for c in column)}
    links: list[tuple[int, int, str]] = [
        (place[r.before], place[r.after], r.kind) for r in instance.planned_requisites
    ]
    links += (  # the alternatives that this plan has in time
        (place[needed], place[course.id], "alternative")
        for course in instance.planned_courses
        for needed in (dict.fromkeys(courses_in(course.requires)) if course.requires else ())
        if needed in place and assignment[needed] <= assignment[course.id]
    )
    return Grid(
        [[card(c, period) for c in column] for period, column in enumerate(columns, 1)],
        {
            "links": [link for link in links if link[0] != link[1]],
            "curricula": [[place[c] for c in each.courses] for each in instance.planned_curricula],
        },
    )


def _untangled(
    instance: Instance, assignment: Assignment, metrics: dict[str, CourseMetrics]
) -> list[list[str]]:
    """Long chains on top, then each course drawn towards the mean row of those tied to it."""
    neighbours: dict[str, list[str]] = {course.id: [] for course in instance.planned_courses}
    for requisite in instance.planned_requisites:
        neighbours[requisite.before].append(requisite.after)
        neighbours[requisite.after].append(requisite.before)
    columns: list[list[str]] = [[] for _ in range(instance.periods)]
    for course_id in sorted(neighbours, key=lambda c: -metrics[c].delay):
        columns[assignment[course_id] - 1].append(course_id)
    row = {c: i for column in columns for i, c in enumerate(column)}

    def pull(course_id: str) -> float:
        rows = [row[other] for other in neighbours[course_id]]
        return fmean(rows) if rows else len(row)

    for column in columns * _ORDERING_SWEEPS:
        column.sort(key=pull)
        row.update((c, i) for i, c in enumerate(column))
    return columns
