"""A group of curricula, and its cheapest patterns in a case."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from bacp_hybrid.certifying.cases import Case
from bacp_hybrid.exact.patterns.kernels.pricing import PricingProblem, Scratch, cheapest_patterns
from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Problem

# Lower than the solvers' limits, since the verifier must repeat each search in plain Python.
MOST_TABLE_ENTRIES, MOST_NODES = 2_000_000, 100_000
PATTERNS_PER_SEARCH = 5


class TooHard(Exception):
    def __init__(self, curricula: Sequence[int]) -> None:
        self.curricula = frozenset(curricula)


class Bounds(NamedTuple):
    """What a case lets a group's patterns hold."""

    least: Ints  # these two by term and class
    most: Ints
    costs: Floats  # by term, curriculum and load in steps; infinite where it is not allowed


class Group:
    """With `ordered`, classes also tell courses apart by their windows, penalties and chains."""

    def __init__(
        self, problem: Problem, curricula: Sequence[int], ordered: Mask, *, refine: bool
    ) -> None:
        self._problem, self.curricula = problem, list(curricula)
        owners: dict[int, list[int]] = defaultdict(list)
        for owner, curriculum in enumerate(curricula):
            for course in problem.curricula[curriculum].tolist():
                owners[course].append(owner)
        alike: dict[Hashable, list[int]] = defaultdict(list)
        for course, own in owners.items():
            rows = (ordered[course, list(owners)], problem.penalty[course], problem.allowed[course])
            detail = b"".join(row.tobytes() for row in rows) if refine else b""
            alike[-len(own), tuple(own), -int(problem.credits[course]), detail].append(course)
        self.classes = [np.array(alike[key]) for key in sorted(alike)]  # type: ignore[type-var]
        self._class_named = {tuple(each.tolist()): n for n, each in enumerate(self.classes)}
        self.holds = np.zeros((len(self.classes), problem.size), np.int64)
        self._owned = np.zeros((len(self.classes), len(curricula)), np.int64)
        for index, courses in enumerate(self.classes):
            self.holds[index, courses] = self._owned[index, owners[courses[0]]] = 1
        credits = problem.credits[[courses[0] for courses in self.classes]]
        self._step = max(1, int(np.gcd.reduce(credits)))
        self._credits = credits // self._step
        self._class_of_stage, owner_of_stage = np.nonzero(self._owned)
        self._stages = np.column_stack([owner_of_stage, owner_of_stage])
        self._first_stages = len(self._stages) + np.arange(len(curricula))
        for stage, owner in reversed(list(enumerate(owner_of_stage.tolist()))):
            self._stages[stage, 1], self._first_stages[owner] = self._first_stages[owner], stage
        holds = self.holds.astype(np.float32)
        clash = np.triu(holds @ (~ordered).astype(np.float32) @ holds.T == 0, 1)
        self._clash_start = np.concatenate([[0], clash.sum(axis=1).cumsum()])
        self._clashes = np.nonzero(clash)[1].copy()
        self._halt = np.zeros(1, np.int64)

    def bounds(self, case: Case) -> Bounds:
        problem, allowed = self._problem, case.allowed
        least = (self.holds @ (allowed & (allowed.sum(axis=1) == 1)[:, None])).T
        most = (self.holds @ allowed).T
        for count in case.counts:
            if (index := self._class_named.get(count.courses)) is None:
                continue
            inside = slice(count.first, count.last + 1)
            if not count.more:
                most[inside, index] = most[inside, index].clip(max=count.number)
            elif count.first == count.last:
                least[inside, index] = least[inside, index].clip(min=count.number + 1)
        low, high = (each[self.curricula].T[:, :, None] for each in case.loads)
        width = max(int(high.max()), 0) // self._step + 1
        if width * (len(self._stages) + problem.periods) > MOST_TABLE_ENTRIES:
            raise TooHard(self.curricula)
        loads = np.arange(width) * self._step
        costs = np.array([problem.load_cost(k, loads) for k in self.curricula], np.float64)
        by_term = costs * problem.measured[:, None, None]
        return Bounds(least, most, np.where((low <= loads) & (loads <= high), by_term, np.inf))

    def costs(self, bounds: Bounds, terms: Ints, patterns: Ints) -> Floats:
        """By pattern and curriculum. Infinite for a pattern that the case rules out."""
        loads = (patterns * self._credits) @ self._owned
        width = bounds.costs.shape[2]
        fits = (bounds.least[terms] <= patterns) & (patterns <= bounds.most[terms])
        costs = bounds.costs[terms[:, None], np.arange(loads.shape[1]), loads.clip(max=width - 1)]
        return np.where(fits.all(axis=1, keepdims=True) & (loads < width), costs, np.inf)

    def cheapest(
        self, bounds: Bounds, term: int, prices: Floats, weights: Floats
    ) -> tuple[Ints, Floats]:
        """A few patterns, the cheapest among them, and their weighted costs less the prices."""
        problem, kinds = self._problem, len(self.classes)
        least, most, costs = bounds.least[term], bounds.most[term], bounds.costs[term]
        longest = int((most @ self._owned).max())
        fewest, fullest = int(problem.min_count[term]), int(problem.max_count[term])
        counted = fewest > 0 or fullest < longest
        counts = min(fullest, longest) + 1 if counted else 1
        shape = (len(self._stages) + len(self.curricula), counts, costs.shape[1])
        if shape[0] * shape[1] * shape[2] > MOST_TABLE_ENTRIES:
            raise TooHard(self.curricula)
        shares, choices = self._owned.sum(axis=1), int(most.max()) + 1
        ends = shares.cumsum()
        pricing = PricingProblem(
            classes=np.column_stack([self._credits, least, most, ends - shares, ends]),
            stages=self._stages,
            first_stages=self._first_stages,
            clash_start=self._clash_start,
            clashes=self._clashes,
            final_costs=np.ascontiguousarray(costs * (weights[:, None] + 1e-300)),
            min_count=fewest,
            max_count=fullest,
            counted=int(counted),
        )
        scratch = Scratch(
            completion=np.empty(shape),
            options=np.empty((kinds, choices)),
            chosen=np.zeros(kinds, np.int64),
            barred=np.zeros(kinds, np.int64),
            held=np.zeros((len(self.curricula), 2), np.int64),
            found=np.empty((PATTERNS_PER_SEARCH, kinds), np.int64),
            values=np.empty(PATTERNS_PER_SEARCH),
            halt=self._halt,
        )
        class_costs = -(prices / shares)[self._class_of_stage, None] * np.arange(choices)
        found, nodes = cheapest_patterns(pricing, class_costs, scratch, np.inf, True, MOST_NODES)
        if nodes < 0:
            raise TooHard(self.curricula)
        return scratch.found[:found], scratch.values[:found]
