"""Patterns: how many courses of each class a group of curricula takes in one period.

A pattern fixes the load of every curriculum in the group at once, so its cost is a constant.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from bacp_hybrid.exact.patterns.kernels.pricing import PricingProblem, Scratch, cheapest_patterns
from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Problem
from bacp_hybrid.problem.scoring import farthest_distance

MOST_TABLE_ENTRIES = 4_000_000
MOST_NODES = 3_000_000


class TooManyPatterns(Exception):
    """The group's patterns cannot be searched in reasonable time and memory."""

    def __init__(self, curricula: Sequence[int]) -> None:
        self.curricula = frozenset(curricula)


class Group:
    """Curricula whose patterns are searched together.

    Courses share a class when they have the same credits and owners. With `refine`, they must also
    have the same penalties, allowed periods and `ordered` partners: more classes, a tighter bound.
    `ordered[a, b]` says that a and b can never share a period. No pattern costs over `max_cost`.
    """

    def __init__(
        self,
        problem: Problem,
        curricula: Sequence[int],
        ordered: Mask,
        max_cost: int,
        *,
        refine: bool,
    ) -> None:
        self.curricula = list(curricula)
        self._problem = problem
        self._owners, self.classes = _classes(problem, curricula, ordered, refine)
        self.courses = np.concatenate(self.classes)
        self._sizes = np.array([len(courses) for courses in self.classes])
        self.class_starts = self._sizes.cumsum() - self._sizes
        self.class_of_course = np.repeat(np.arange(len(self.classes)), self._sizes)
        self._credits = problem.credits[self.courses[self.class_starts]] // problem.step
        self.owners_of_class = np.array([len(owners) for owners in self._owners])
        self._class_of_stage = np.repeat(np.arange(len(self.classes)), self.owners_of_class)
        self._load_of_class = np.zeros((len(self.classes), len(curricula)), np.int64)
        for kind, owners in enumerate(self._owners):
            self._load_of_class[kind, owners] = self._credits[kind]
        self._pricing, self._table_shape = self._pricing_problems(ordered, max_cost)
        self._final_costs = np.array([each.final_costs for each in self._pricing])

    def tally(self, chosen: Mask) -> Ints:
        """How many of the chosen courses are in each class."""
        return np.add.reduceat(chosen[self.courses].astype(np.int64), self.class_starts)

    def costs(self, periods: Ints | int, counts: Ints) -> Floats:
        """What the patterns cost each curriculum, on a last axis."""
        loads = counts @ self._load_of_class
        costs: Floats = self._final_costs[
            np.reshape(periods, (-1, 1)), np.arange(len(self.curricula)), loads
        ]
        return costs

    def price(
        self,
        period: int,
        duals: Floats,
        weights: Floats,
        halt: Ints,
        most: int,
        ceiling: float | None = None,
    ) -> tuple[Ints, Floats]:
        """Patterns, and their cost less the `duals` of their classes, per course. Each
        curriculum's cost is multiplied by its entry in `weights`, which must be above 0.

        With a `ceiling`, all that fall below it, which may not be over `most`.
        Without, the `most` cheapest.
        """
        kinds, choices = len(self.classes), int(self._sizes.max()) + 1
        scratch = Scratch(
            completion=np.empty(self._table_shape),
            options=np.empty((kinds, choices)),
            chosen=np.zeros(kinds, np.int64),
            barred=np.zeros(kinds, np.int64),
            held=np.zeros((len(self.curricula), 2), np.int64),
            found=np.empty((most, kinds), np.int64),
            values=np.empty(most),
            halt=halt,
        )
        class_costs = -(duals / self.owners_of_class)[self._class_of_stage, None] * np.arange(
            choices
        )
        limit = np.inf if ceiling is None else ceiling
        pricing = self._pricing[period]
        pricing = pricing._replace(final_costs=pricing.final_costs * weights[self.curricula, None])
        found, nodes = cheapest_patterns(
            pricing, class_costs, scratch, limit, ceiling is None, MOST_NODES
        )
        if nodes < 0:
            raise TooManyPatterns(self.curricula)
        return scratch.found[:found].copy(), scratch.values[:found]

    def _pricing_problems(
        self, ordered: Mask, max_cost: int
    ) -> tuple[list[PricingProblem], tuple[int, int, int]]:
        problem, curricula = self._problem, list(self.curricula)
        reach = farthest_distance(max_cost, problem.balance_weight, problem.power)
        heaviest = min(int(problem.band[curricula, 1].max()) + reach, int(problem.max_load.max()))
        longest = max(len(problem.curricula[k]) for k in curricula)
        counted = bool(problem.min_count.any() or (problem.max_count < longest).any())
        counts = min(int(problem.max_count.max()), longest) + 1 if counted else 1
        shape = (len(self._class_of_stage) + len(curricula), counts, heaviest // problem.step + 1)
        if shape[0] * shape[1] * shape[2] > MOST_TABLE_ENTRIES:
            raise TooManyPatterns(curricula)
        loads = np.arange(shape[2]) * problem.step
        costs = np.array([problem.load_cost(k, loads) for k in curricula], np.float64)
        stages, first_stages = self._stages()
        clash_start, clashes = self._clashes(ordered)
        ends = self.owners_of_class.cumsum()
        earliest, latest = problem.windows
        pricing = []
        for period in range(problem.periods):
            within = (problem.min_load[period] <= loads) & (loads <= problem.max_load[period])
            least = self.tally((earliest == period) & (latest == period))
            most = self.tally(problem.allowed[:, period])
            pricing.append(
                PricingProblem(
                    classes=np.column_stack(
                        [self._credits, least, most, ends - self.owners_of_class, ends]
                    ),
                    stages=stages,
                    first_stages=first_stages,
                    clash_start=clash_start,
                    clashes=clashes,
                    final_costs=np.where(within, costs * problem.measured[period], np.inf),
                    min_count=int(problem.min_count[period]),
                    max_count=int(problem.max_count[period]),
                    counted=int(counted),
                )
            )
        return pricing, shape

    def _stages(self) -> tuple[Ints, Ints]:
        owners = [owner for each in self._owners for owner in each]
        stages = np.empty((len(owners), 2), np.int64)
        following = len(owners) + np.arange(len(self.curricula))
        for stage in reversed(range(len(owners))):
            stages[stage] = owners[stage], following[owners[stage]]
            following[owners[stage]] = stage
        return stages, following

    def _clashes(self, ordered: Mask) -> tuple[Ints, Ints]:
        clash = ordered[np.ix_(self.courses, self.courses)]
        for axis in (0, 1):
            clash = np.logical_and.reduceat(clash, self.class_starts, axis=axis)
        clash = np.triu(clash, 1)
        return np.concatenate([[0], clash.sum(axis=1).cumsum()]), np.nonzero(clash)[1].copy()


def _classes(
    problem: Problem, curricula: Sequence[int], ordered: Mask, refine: bool
) -> tuple[list[list[int]], list[Ints]]:
    """Each class's owners and courses. Widely shared classes come first: once they are decided,
    the curricula are independent and the search's bound is exact."""
    owners: dict[int, list[int]] = defaultdict(list)
    for owner, curriculum in enumerate(curricula):
        for course in problem.curricula[curriculum].tolist():
            owners[course].append(owner)
    everyone = list(owners)
    classes: dict[Hashable, list[int]] = defaultdict(list)
    for course, its_owners in owners.items():
        rows = (ordered[course, everyone], problem.penalty[course], problem.allowed[course])
        detail = tuple(row.tobytes() for row in rows) if refine else ()
        classes[tuple(its_owners), int(problem.credits[course]), detail].append(course)
    ranked = sorted(
        classes.values(), key=lambda c: (-len(owners[c[0]]), owners[c[0]], -problem.credits[c[0]])
    )
    return [owners[courses[0]] for courses in ranked], [np.array(c, np.int64) for c in ranked]
