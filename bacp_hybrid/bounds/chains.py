"""Why requisites alone leave no plan: a cycle, or a chain that overruns the horizon."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bacp_hybrid.bounds.windows import forward_order, successors_of
from bacp_hybrid.domain.labels import course_labels, period_range
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.problem.compiled import Problem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate

# A course, its earliest period, and the step that forced it there.
Step = tuple[int, int, "Step | None"]


def requisite_certificate(instance: Instance, problem: Problem) -> Certificate:
    """The certificate for a problem in which some course has an empty window."""
    path = _positive_cycle(problem)
    if not path:
        path, needed = _overrunning_chain(problem, restricted=False)
        if needed <= problem.periods:
            path, _ = _overrunning_chain(problem, restricted=True)
    certificate = path_certificate(instance, problem, path)
    assert certificate is not None
    return certificate


def path_certificate(
    instance: Instance, problem: Problem, path: Sequence[int]
) -> Certificate | None:
    """Why the arcs along the path gain periods in a cycle or run out of them, if they do."""
    lags: dict[tuple[int, int], int] = {}
    for before, after, lag in problem.arcs.tolist():
        lags[before, after] = max(lag, lags.get((before, after), lag))
    if not path or not all(pair in lags for pair in pairwise(path)):
        return None
    steps = [lags[pair] for pair in pairwise(path)]
    ids = [instance.in_parts.planned_courses[c].id for c in path]
    names, data = (
        " -> ".join(map(course_labels(instance.in_parts).__getitem__, ids)),
        {"courses": ids},
    )
    if path[0] == path[-1] and sum(steps) > 0:
        return Certificate("cycle", f"the requisites form a cycle: {names}", data)
    if (needed := sum(steps) + 1) > problem.periods:
        horizon = f"there {'is' if problem.periods == 1 else 'are'} only {problem.periods}"
        sentence = f"the chain {names} needs {counted(needed, 'term')}, but {horizon}"
        return Certificate("chain", sentence, data)
    end = 0
    for course, lag in zip(path, steps, strict=False):
        end = max(0, _next_allowed(problem, course, end) + lag)
    if _next_allowed(problem, path[-1], end) < problem.periods:
        return None
    if len(path) == 1:
        return Certificate("chain", f"{names} is allowed in none of the terms", data)
    allowed = period_range((np.flatnonzero(problem.allowed[path[-1]]) + 1).tolist())
    sentence = (
        f"given the terms that its courses are allowed in, the chain {names} cannot end before "
        f"term {end + 1}, but its last course is allowed only in {allowed}"
    )
    return Certificate("chain", sentence, data)


def _next_allowed(problem: Problem, course: int, period: int) -> int:
    while period < problem.periods and not problem.allowed[course, period]:
        period += 1
    return period


def _positive_cycle(problem: Problem) -> list[int]:
    """A cycle whose lags sum above zero, with its first course repeated last; else nothing.

    Bellman-Ford for longest paths: any cycle among the arcs last used is such a cycle.
    """
    successors = successors_of(problem.size, problem.arcs)
    order = forward_order(successors)
    period, cause = [0] * problem.size, [-1] * problem.size
    changed = True
    while changed:
        changed = False
        for before in order:
            for after, lag in successors[before]:
                if period[before] + lag > period[after]:
                    period[after], cause[after], changed = period[before] + lag, before, True
        if cycle := _cycle_among(cause):
            return cycle
    return []


def _cycle_among(cause: list[int]) -> list[int]:
    reached_from = [-1] * len(cause)
    for start in range(len(cause)):
        course, path = start, []
        while course >= 0 and reached_from[course] < 0:
            reached_from[course] = start
            path.append(course)
            course = cause[course]
        if course >= 0 and reached_from[course] == start:
            return [*path[path.index(course) :], course][::-1]
    return []


def _overrunning_chain(problem: Problem, *, restricted: bool) -> tuple[list[int], int]:
    """A chain and the periods it needs: the longest, or the first to miss its allowed periods."""
    successors = successors_of(problem.size, problem.arcs)
    steps: list[Step] = []
    for course in range(problem.size):
        steps.append((course, _next_allowed(problem, course, 0) if restricted else 0, None))
        if steps[-1][1] >= problem.periods:
            return [course], 1
    queue = deque(forward_order(successors))
    while queue:
        step = steps[queue.popleft()]
        for after, lag in successors[step[0]]:
            period = step[1] + lag
            if period > steps[after][1]:
                reached = _next_allowed(problem, after, period) if restricted else period
                if restricted and reached >= problem.periods:
                    return _courses_up_to((after, period, step)), period + 1
                steps[after] = (after, reached, step)
                queue.append(after)
    last = max(steps, key=lambda each: each[1])
    return _courses_up_to(last), last[1] + 1


def _courses_up_to(step: Step | None) -> list[int]:
    courses = []
    while step is not None:
        courses.append(step[0])
        step = step[2]
    return courses[::-1]
