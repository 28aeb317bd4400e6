"""How an ant of the published colony builds a plan. Periods count from 0; credits are whole."""

from typing import NamedTuple

import numpy as np

from bacp_hybrid.compiling import inlined, kernel
from bacp_hybrid.problem.compiled import Floats, Ints

Weighting = tuple[float, float, float]  # α, β, and η of a choice that removes violations


class LoadLimits(NamedTuple):
    """What a period may hold."""

    min_credits: int
    max_credits: int
    min_courses: int
    max_courses: int


class Graph(NamedTuple):
    """The construction graph: a node for each course and period.

    Ants take the courses in `order`. After its `latest` period, a course leaves no room for
    those that need it. A row of `prerequisites` is (earlier, later), and rows `first_row[s]` to
    `first_row[s + 1]` are those whose second course is placed at step s.
    """

    credits: Ints
    periods: int
    limits: LoadLimits
    prerequisites: Ints
    first_row: Ints
    order: Ints
    latest: Ints


@inlined
def broken_limits(limits: LoadLimits, load: int, count: int) -> int:
    """How many of the four limits a period breaks."""
    credits = load < limits.min_credits or load > limits.max_credits
    courses = count < limits.min_courses or count > limits.max_courses
    return int(credits) + int(courses)


@inlined
def heuristic_information(new_violations: int, repair_preference: float) -> float:
    """η = 1 / (1 + violations after − violations before), or a fixed value where they fall."""
    return repair_preference if new_violations < 0 else 1.0 / (1 + new_violations)


@inlined
def transition_rule(
    trail: Floats, new_violations: Ints, weighting: Weighting, draw: float, wheel: Floats
) -> int:
    """The period on which `draw`, from 0 to 1, falls when each has a share τ^α · η^β."""
    alpha, beta, repair_preference = weighting
    strongest = total = 0.0
    for period in range(len(trail)):
        strongest = trail[period] if trail[period] > strongest else strongest
    for period in range(len(trail)):
        # Relative trails cannot overflow. The powers are skipped where they change nothing.
        share = trail[period] / strongest
        if alpha != 1:
            share **= alpha
        if new_violations[period]:
            share *= heuristic_information(new_violations[period], repair_preference) ** beta
        total += share
        wheel[period] = total
    period = 0
    while period < len(trail) - 1 and wheel[period] <= draw * total:
        period += 1
    return period


@kernel
def assign_courses(
    graph: Graph,
    pheromone: Floats,
    weighting: Weighting,
    draws: Floats,
    plan: Ints,
    tallies: Ints,
    wheel: Floats,
) -> tuple[int, int]:
    """Fill `plan` course by course, and return its violations and its maximum load.

    `tallies` (three rows of zeros) and `wheel` are working space, a column for each period.
    """
    loads, counts, new_violations = tallies[0], tallies[1], tallies[2]
    limits, peak = graph.limits, 0
    violations = graph.periods * broken_limits(limits, loads[0], counts[0])
    for step in range(len(plan)):
        course = graph.order[step]
        credits, latest = graph.credits[course], graph.latest[course]
        for period in range(graph.periods):
            change = broken_limits(limits, loads[period] + credits, counts[period] + 1)
            change -= broken_limits(limits, loads[period], counts[period])
            for row in range(graph.first_row[step], graph.first_row[step + 1]):
                earlier, later = graph.prerequisites[row, 0], graph.prerequisites[row, 1]
                plan[course] = period
                change += int(plan[earlier] >= plan[later])
            new_violations[period] = change + int(period > latest)
        chosen = transition_rule(pheromone[course], new_violations, weighting, draws[course], wheel)
        plan[course] = chosen
        loads[chosen] += credits
        counts[chosen] += 1
        # Too late a period breaks a prerequisite further on, which is counted there.
        violations += new_violations[chosen] - int(chosen > latest)
        peak = loads[chosen] if loads[chosen] > peak else peak
    return violations, peak


def sample_walk() -> tuple[object, ...]:
    row, table, draws = np.zeros(1, np.int64), np.zeros((1, 2), np.int64), np.zeros(1)
    graph = Graph(row, 1, LoadLimits(0, 0, 0, 0), table, row, row, row)
    return assign_courses, graph, np.ones((1, 2)), (1.0, 1.0, 1.0), draws, row, table, draws
