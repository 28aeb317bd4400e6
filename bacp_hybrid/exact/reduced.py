"""What reduced-cost fixing leaves of a problem, for plans that score at most some target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Mask, Plan, Problem

# Reduced costs are rounded down to this many parts of the gap between bound and target.
REDUCED_COST_LIMIT = 200


@dataclass(frozen=True, eq=False)
class Cell:
    """The patterns left to a group of curricula in one period."""

    curricula: Sequence[int]
    period: int
    classes: Sequence[Ints]
    counts: Ints  # by pattern and class
    costs: Ints  # by pattern
    reduced_costs: Ints  # by pattern

    def tally(self, chosen: Mask) -> Ints:
        """How many of the chosen courses are in each class."""
        return np.array([np.count_nonzero(chosen[courses]) for courses in self.classes])

    def reduced_cost(self, plan: Plan) -> int:
        """Of the plan's own pattern, or the limit if that is not left."""
        own = (self.counts == self.tally(plan == self.period)).all(axis=1)
        return int(self.reduced_costs[own].min(initial=REDUCED_COST_LIMIT))

    def only(self, patterns: Mask) -> "Cell":
        return replace(
            self,
            counts=self.counts[patterns],
            costs=self.costs[patterns],
            reduced_costs=self.reduced_costs[patterns],
        )


@dataclass(frozen=True, eq=False)
class ReducedProblem:
    """A plan's patterns and placements have reduced costs that sum to at most `REDUCED_COST_LIMIT`.

    A group has a cell in every period, or none at all.
    """

    allowed: Mask
    reduced_costs: Ints  # by course and period
    cells: Sequence[Cell]

    @property
    def covered(self) -> int:
        """How many curricula have their patterns listed."""
        return sum(len(cell.curricula) for cell in self.cells if cell.period == 0)

    def within(self, problem: Problem) -> "ReducedProblem | None":
        """The patterns that a narrower problem can still use. None if they leave it no plan."""
        fixed = problem.allowed.sum(axis=1) == 1
        cells = []
        for cell in self.cells:
            possible = problem.allowed[:, cell.period]
            least, most = cell.tally(possible & fixed), cell.tally(possible)
            fitting = (least <= cell.counts) & (cell.counts <= most)
            cells.append(cell.only(np.asarray(fitting.all(axis=1))))
            if not len(cells[-1].counts):
                return None
        spare = REDUCED_COST_LIMIT - sum(cell.reduced_costs.min() for cell in cells)
        if spare < 0:
            return None
        cells = [c.only(c.reduced_costs <= c.reduced_costs.min() + spare) for c in cells]
        return ReducedProblem(problem.allowed, self.reduced_costs, cells)
