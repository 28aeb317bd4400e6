"""The named bundles of arrays that kernels work on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bacp_hybrid.problem.compiled import Ints, Mask

Indices = NDArray[np.uint32]  # unsigned, so that Numba skips its check for negative indices
Words = NDArray[np.uint64]

MIDDLE, HALF_WIDTH, COPIES = range(3)  # columns of ProblemData.bands
MIN_LOAD, MAX_LOAD, MIN_COUNT, MAX_COUNT, MEASURED = range(5)  # columns of ProblemData.limits
OTHER, LEAST, MOST = range(3)  # columns of ProblemData.links
WEIGHT = 1  # column of ProblemData.apart, after OTHER
AFTER, NEED, HEAVIEST, FIRST, END = range(5)  # columns of ProblemData.thresholds
LAG = 2  # column of ProblemData.threshold_members, after OTHER and WEIGHT
LONGEST_MOVE = 32
UNLIMITED = 2**61
INDEX = 2**31 - 1  # masking with it tells the compiler that an index is not negative


class Totals(NamedTuple):
    """A plan's sums, or a move's effect on them."""

    violation: int  # credits and courses outside the limits, thresholds missed, and groups split
    excess: int  # credits above the peak being aimed at
    balance: int
    spread: int
    penalty: int
    moves: int
    distance: int


class ProblemData(NamedTuple):
    """A problem. Each `x_start` array cuts its neighbour into one run per course or curriculum."""

    credits: Ints
    allowed: Mask
    link_start: Indices
    links: Ints  # LEAST <= period[OTHER] - period[course] <= MOST
    owner_start: Indices
    owners: Indices  # the curricula of a course
    member_start: Indices
    members: Indices  # the courses of a curriculum
    apart_start: Indices
    apart: Ints  # the courses to keep apart from
    thresholds: Ints
    threshold_members: Ints
    involved_start: Indices
    involved: Ints  # the thresholds that a course has or is a member of
    group: Ints  # by course, or -1
    group_start: Indices
    grouped: Indices  # the courses of a group
    cycle: int
    bands: NDArray[np.float64]
    load_weights: NDArray[np.float64]  # by curriculum and period: how often its imbalance counts
    limits: Ints
    penalty: Ints
    official: Ints
    steepest: float  # a distance is multiplied by itself, but by no more than this
    watches_extremes: bool  # a peak, a spread, or limits on credits that can bind
    seeks_peak: bool
    tracks_spread: bool
    tracks_moves: bool
    has_ceilings: bool
    mean_credits: int  # what one course outside a limit counts as
    balance_weight: int
    goal: Totals  # the score is the dot product with this
    max_cost: int
    max_spread: int
    max_moves: int
    max_distance: int


class Ant(NamedTuple):
    """One ant's working memory."""

    period: Ints
    best: Ints
    term: Ints  # by group: its term of the year, or -1
    allowed: Mask  # the problem's, within those terms
    attraction: NDArray[np.float64]  # by course and period: the log of its odds, cost aside
    load: Ints  # by curriculum and period
    taken: Ints  # likewise, in courses
    delta: NDArray[np.float64]  # by curriculum: the change in its cost from the move under way
    chain: Ints  # rows (course, period it left) of the move under way; then -1
    moving: Mask
    window: Ints  # rows (earliest, latest) during construction
    saved: Ints  # rows (course, earliest, latest) to undo a choice
    pending: Ints
    queued: Mask
    random: Words
    halt: Ints  # set from another thread


class Schedule(NamedTuple):
    """How one ant anneals."""

    steps: int
    hot: float
    cold: float
    squares_weight: float  # of the squares that guide a flat goal
    excess_weight: float
    violation_weight: float  # the least; it rises while the plan is infeasible
    depth: int  # longest chain of compensating moves
    target: int  # stop at this score


class Weights(NamedTuple):
    """The weights in force at one moment of the search."""

    violation: float
    excess: float
    balance: float
    cap: int
