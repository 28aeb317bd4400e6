"""The few patterns that a period can hold once the balance is held at or near its best."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bacp_hybrid.bounds.arithmetic import least_penalty
from bacp_hybrid.bounds.splitting import Effort, OutOfSteps, Room, Splitting
from bacp_hybrid.problem.compiled import Ints, Problem

MOST_STEPS, MOST_PATTERNS = 8_000, 500


@dataclass(frozen=True, eq=False)
class Menu:
    """Every valid plan gives each open period one of its patterns. Courses of no credits are in
    no class."""

    credits: Ints  # by class
    classes: list[Ints]  # their courses
    patterns: dict[int, Ints]  # by open period, then by pattern and class: how many courses


def menu_of(problem: Problem, cutoff: int | None) -> Menu | None:
    """For the plans of a single curriculum that score at most `cutoff`. None if too long."""
    if len(problem.curricula) != 1 or not problem.measured.any() or cutoff is None:
        return None
    problem = problem.then(problem.goal, cutoff)
    courses = problem.curricula[0]
    courses = courses[problem.credits[courses] > 0]
    credits = problem.credits[courses]
    values = np.unique(credits)[::-1]
    rooms = {
        period: Room(
            int(problem.min_load[period]),
            int(problem.max_load[period]),
            0,
            int(problem.max_count[period]),
        )
        for period in np.flatnonzero(problem.measured).tolist()
    }
    effort = Effort(MOST_STEPS)
    found: dict[Room, set[tuple[int, ...]]] = {room: set() for room in rooms.values()}
    try:
        for band, allowance in _allowances(problem):
            for room, patterns in found.items():
                effort.spend(len(credits))
                search = Splitting(
                    credits.tolist(), list(rooms.values()), band, problem.power, room
                )
                patterns.update(search.first_patterns(allowance, effort))
    except OutOfSteps:
        return None
    if not len(values) or not all(0 < len(each) <= MOST_PATTERNS for each in found.values()):
        return None
    tables = {room: np.array(sorted(each), np.int64) for room, each in found.items()}
    classes = [courses[credits == value] for value in values]
    return Menu(values, classes, {period: tables[room] for period, room in rooms.items()})


def _allowances(problem: Problem) -> Iterator[tuple[tuple[int, int], int]]:
    """Bands and costs. A valid plan is within the cost for one of the bands."""
    copies, total = int(problem.copies[0]), int(problem.totals[0])
    if "cost" in problem.ceilings and problem.balance_weight:
        spare = problem.ceilings["cost"] - least_penalty(problem)
        low, high = problem.band[0].tolist()
        yield (low, high), spare // (copies * problem.balance_weight)
    elif "range" in problem.ceilings:
        width = problem.ceilings["range"] // copies
        mean = int(problem.even_loads[0]) // problem.step * problem.step
        for low in range(mean, max(mean - width, 0) - 1, -problem.step):
            yield (low, low + width), 0
    else:
        yield (0, total), 0
