"""What reduced-cost fixing leaves of a problem, for plans that score at most some target."""

from collections.abc import Sequence
from dataclasses import dataclass

from bacp_hybrid.problem.compiled import Ints, Mask

# Regrets are rounded down to this many parts of the room between the bound and the target.
REGRET_ALLOWANCE = 1000


@dataclass(frozen=True, eq=False)
class Cell:
    """The patterns left to a group of curricula in one period."""

    curricula: Sequence[int]
    period: int
    classes: Sequence[Ints]
    counts: Ints  # by pattern and class
    costs: Ints  # by pattern
    regrets: Ints  # by pattern


@dataclass(frozen=True, eq=False)
class Shortlist:
    """A plan's patterns and placements have regrets that sum to at most `REGRET_ALLOWANCE`.

    A group has a cell in every period, or none at all.
    """

    allowed: Mask
    regrets: Ints  # by course and period
    cells: Sequence[Cell]
