"""The few constraints that solvers know. Only a new one of these touches a kernel or a model."""

from collections.abc import Set

from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import Limits, Statement


class Primitives:
    """Courses by their position among the planned ones, periods from 1, credits as stated."""

    def __init__(self, instance: Statement) -> None:
        courses = instance.planned_courses
        self.index = {course.id: position for position, course in enumerate(courses)}
        self.credits: list[Exact] = [course.credits for course in courses]
        self.official = [course.official_period for course in courses]
        self.horizon = frozenset(range(1, instance.periods + 1))
        self.allowed = [self.horizon] * len(courses)
        self.curricula: list[list[int]] = []
        self.limits: list[Limits] = []  # by period
        # (before, after, lag): period[after] - period[before] >= lag
        self.arcs: list[tuple[int, int, int]] = []
        self.max_moves: int | None = None
        self.balance_weight = 1
        self.placement_costs: list[tuple[int, int, int]] = []  # (course, period, cost)
        self.pair_costs: list[tuple[int, int, int]] = []  # (course, course, cost in one period)
        self.gap_costs: list[tuple[int, int, int]] = []  # (before, after, cost per idle period)

    def restrict(self, course_id: str, periods: Set[int]) -> None:
        """Keep a course within these periods."""
        self.allowed[self.index[course_id]] &= periods

    def order(self, before: int, after: int, least: int, most: int | None = None) -> None:
        """Put `after` from `least` to `most` periods after `before`."""
        self.arcs.append((before, after, least))
        if most is not None:
            self.arcs.append((after, before, -most))
