"""The few constraints that solvers know. Only a new one of these touches a kernel or a model."""

from collections.abc import Sequence, Set
from itertools import count, islice
from typing import NamedTuple

from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import Limits, Statement


class Threshold(NamedTuple):
    """The weights of those `(before, lag, weight)` that are at least `lag` periods ahead of
    `after` must come to `need`."""

    after: int
    need: Exact
    members: Sequence[tuple[int, int, Exact]]


class Primitives:
    """Courses by their position in `in_parts`, periods from 1, credits as stated."""

    def __init__(self, instance: Statement) -> None:
        courses = instance.in_parts.planned_courses
        self.index = {course.id: position for position, course in enumerate(courses)}
        self._later_parts: dict[str, list[int]] = {}
        later = count(len(instance.planned_courses))
        for course in instance.planned_courses:
            if course.span > 1:
                self._later_parts[course.id] = list(islice(later, course.span - 1))
        self.last = self.index | {c: parts[-1] for c, parts in self._later_parts.items()}
        self.credits: list[Exact] = [course.credits for course in courses]
        self.official = [course.official_period for course in courses]
        self.horizon = frozenset(range(1, instance.periods + 1))
        self.allowed = [self.horizon] * len(courses)
        self.curricula: list[list[int]] = []
        self.limits: list[Limits] = []  # by period
        # (before, after, lag): period[after] - period[before] >= lag
        self.arcs: list[tuple[int, int, int]] = []
        self.thresholds: list[Threshold] = []
        self.groups: list[list[int]] = []  # the periods of each are equal modulo `cycle`
        self.cycle = 1
        self.max_moves: int | None = None
        self.balance_weight = 1
        self.placement_costs: list[tuple[int, int, int]] = []  # (course, period, cost)
        self.pair_costs: list[tuple[int, int, int]] = []  # (course, course, cost in one period)
        self.gap_costs: list[tuple[int, int, int]] = []  # (before, after, cost per idle period)

    def parts(self, course_id: str) -> list[int]:
        """The positions of a course's periods; none if it is completed."""
        if course_id not in self.index:
            return []
        return [self.index[course_id], *self._later_parts.get(course_id, ())]

    def restrict(self, course_id: str, periods: Set[int]) -> None:
        """Keep a course within these periods."""
        self.allowed[self.index[course_id]] &= periods

    def order(self, before: int, after: int, least: int, most: int | None = None) -> None:
        """Put `after` from `least` to `most` periods after `before`."""
        self.arcs.append((before, after, least))
        if most is not None:
            self.arcs.append((after, before, -most))

    def demand(
        self, course_id: str, need: Exact, members: Sequence[tuple[int, int, Exact]]
    ) -> None:
        """Add a threshold, or the arcs that it comes to, which the bounds see too."""
        after, spare = self.index[course_id], sum(weight for *_, weight in members) - need
        if spare < 0:
            return self.restrict(course_id, frozenset())
        for before, lag, weight in members:
            if weight > spare:
                self.order(before, after, lag)
                need -= weight
        if need > 0:
            optional = [each for each in members if 0 < each[2] <= spare]
            self.thresholds.append(Threshold(after, need, optional))
        return None
