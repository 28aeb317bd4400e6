"""What reduced-cost fixing leaves of a problem, for plans that score at most some target."""

from collections.abc import Sequence
from dataclasses import dataclass

from bacp_hybrid.problem.compiled import Ints, Mask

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


@dataclass(frozen=True, eq=False)
class ReducedProblem:
    """A plan's patterns and placements have reduced costs that sum to at most `REDUCED_COST_LIMIT`.

    A group has a cell in every period, or none at all.
    """

    allowed: Mask
    reduced_costs: Ints  # by course and period
    cells: Sequence[Cell]
