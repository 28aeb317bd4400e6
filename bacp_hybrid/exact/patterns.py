"""Patterns: how many courses of each credit value a curriculum takes in one period."""

from dataclasses import dataclass, replace

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Mask, Problem

MOST_PATTERNS_PER_CELL = 20_000


@dataclass(frozen=True, eq=False)
class Cell:
    """The patterns open to one curriculum in one period."""

    classes: tuple[Ints, ...]  # the curriculum's courses, by credit value
    counts: Ints  # by pattern and class
    costs: Ints  # by pattern

    def keeping(self, kept: Mask) -> "Cell":
        return replace(self, counts=self.counts[kept], costs=self.costs[kept])


Cells = dict[tuple[int, int], Cell]  # by curriculum and period


def credit_classes(problem: Problem, curriculum: int) -> tuple[Ints, ...]:
    """The curriculum's courses grouped by credits, heaviest first."""
    courses = problem.curricula[curriculum]
    credits = problem.credits[courses]
    return tuple(courses[credits == value] for value in np.unique(credits)[::-1])


def curriculum_cells(problem: Problem, curriculum: int, dearest: int) -> Cells | None:
    """Every pattern within the limits that costs at most `dearest`; None if they are too many."""
    classes = credit_classes(problem, curriculum)
    earliest, latest = problem.windows
    cells: Cells = {}
    for period in range(problem.periods):
        least = [int(((earliest[c] == period) & (latest[c] == period)).sum()) for c in classes]
        most = [int(problem.allowed[c, period].sum()) for c in classes]
        counts, loads = np.zeros((1, 0), np.int64), np.zeros(1, np.int64)
        sizes = np.zeros(1, np.int64)
        for courses, fewest, fullest in zip(classes, least, most, strict=True):
            choices = np.arange(fewest, min(fullest, problem.max_count[period]) + 1)
            grown = loads[:, None] + choices * problem.credits[courses[0]]
            fitting = (grown <= problem.max_load[period]) & (
                sizes[:, None] + choices <= problem.max_count[period]
            )
            if problem.measured[period]:
                overload = np.maximum(grown, problem.band[curriculum, 1])
                fitting &= problem.load_cost(curriculum, overload) <= dearest
            rows, columns = np.nonzero(fitting)
            if len(rows) > MOST_PATTERNS_PER_CELL:
                return None
            counts = np.column_stack([counts[rows], choices[columns]])
            loads, sizes = grown[rows, columns], sizes[rows] + choices[columns]
        costs = problem.load_cost(curriculum, loads) * problem.measured[period]
        valid = (loads >= problem.min_load[period]) & (sizes >= problem.min_count[period])
        cells[curriculum, period] = Cell(classes, counts, costs).keeping(valid & (costs <= dearest))
    return cells
