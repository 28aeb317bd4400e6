"""Earliest and latest periods, and the arcs that still matter inside them."""

from collections import deque
from dataclasses import replace

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Mask, Problem

Successors = list[list[tuple[int, int]]]


def successors_of(size: int, arcs: Ints) -> Successors:
    """For each course, its (later course, lag) pairs."""
    successors: Successors = [[] for _ in range(size)]
    for before, after, lag in zip(*arcs.T.tolist(), strict=True):
        successors[before].append((after, lag))
    return successors


def forward_order(successors: Successors) -> list[int]:
    """Reverse postorder: every arc points forward, except those that close a cycle."""
    seen = [False] * len(successors)
    finished: list[int] = []
    for root in range(len(successors)):
        if seen[root]:
            continue
        seen[root] = True
        path = [(root, iter(successors[root]))]
        while path:
            for after, _ in path[-1][1]:
                if not seen[after]:
                    seen[after] = True
                    path.append((after, iter(successors[after])))
                    break
            else:
                finished.append(path.pop()[0])
    return finished[::-1]


def earliest_periods(allowed: Mask, arcs: Ints) -> Ints | None:
    """Each course's earliest period, which together keep every arc. None if there is none."""
    size, periods = allowed.shape
    if not allowed.any(axis=1).all():
        return None
    earliest: list[int] = allowed.argmax(axis=1).tolist()
    successors = successors_of(size, arcs)
    queue = deque(forward_order(successors))
    queued = [True] * size
    while queue:
        before = queue.popleft()
        queued[before] = False
        start = earliest[before]
        for after, lag in successors[before]:
            period = start + lag
            if period > earliest[after]:
                while period < periods and not allowed[after, period]:
                    period += 1
                if period >= periods:
                    return None
                earliest[after] = period
                if not queued[after]:
                    queued[after] = True
                    queue.append(after)
    return np.array(earliest, np.int64)


def narrowed(problem: Problem, allowed: Mask | None = None) -> Problem | None:
    """The problem with each course held to its window. None if a window is empty."""
    allowed = problem.allowed if allowed is None else allowed
    earliest = earliest_periods(allowed, problem.arcs)
    if earliest is None:
        return None
    from_the_end = earliest_periods(allowed[:, ::-1], problem.arcs[:, [1, 0, 2]])
    assert from_the_end is not None
    latest = problem.periods - 1 - from_the_end
    period = np.arange(problem.periods)
    before, after, lag = problem.arcs.T
    return replace(
        problem,
        allowed=allowed & (earliest[:, None] <= period) & (period <= latest[:, None]),
        arcs=problem.arcs[latest[before] + lag > earliest[after]],
    )


def without_implied_arcs(problem: Problem) -> Problem:
    """Drop each prerequisite that a chain of others implies. They must hold no cycle."""
    strict = problem.arcs[:, 2] == 1
    successors = successors_of(problem.size, problem.arcs[strict])
    reach = [0] * problem.size  # bit sets of descendants
    kept: list[tuple[int, int, int]] = []
    for before in reversed(forward_order(successors)):
        covered = 0
        for after, _ in successors[before]:
            covered |= reach[after]
        for after, _ in successors[before]:
            if not covered & (bit := 1 << after):
                covered |= bit
                kept.append((before, after, 1))
        reach[before] = covered
    arcs = np.vstack([np.array(kept, np.int64).reshape(-1, 3), problem.arcs[~strict]])
    return replace(problem, arcs=arcs)


def never_together(problem: Problem) -> Mask:
    """[a, b]: a chain of prerequisites keeps the two courses out of each other's period."""
    successors = successors_of(problem.size, problem.arcs[problem.arcs[:, 2] == 1])
    precedes = np.zeros((problem.size, problem.size), np.bool_)
    for before in reversed(forward_order(successors)):
        direct = [after for after, _ in successors[before]]
        precedes[before] = precedes[direct].any(axis=0)
        precedes[before, direct] = True
    return precedes | precedes.T
