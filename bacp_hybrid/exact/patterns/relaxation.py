"""The pattern bound, by column generation, and the reduced-cost fixing that follows from it.

With the rows that link patterns to placements relaxed, each cell takes its cheapest pattern and
each course its cheapest period. Whatever the duals, the sum is a Lagrangian bound. Any share of a
curriculum's cost may be replaced by that share of its floor, which joins the partition bound to it.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from bacp_hybrid.exact.patterns.master import Duals, Master, Solution, cliques
from bacp_hybrid.exact.patterns.patterns import Group, TooManyPatterns
from bacp_hybrid.exact.reduced import REDUCED_COST_LIMIT, Cell, ReducedProblem
from bacp_hybrid.problem.compiled import Floats, Ints, Plan, Problem
from bacp_hybrid.search.budget import Budget

PATTERNS_PER_SEARCH, ROUNDS_AVERAGED = 5, 4
PRECISION, LEAST_PRECISION = 0.01, 0.1  # a share of the gap, and a cost
MOST_BREACH, CALM_ROUNDS, PATIENCE_ROUNDS = 0.03, 2, 15
ABSOLUTE_ERROR, RELATIVE_ERROR = 1e-5, 1e-11  # far above what sums of doubles lose
MOST_SUMMED_COST = 2**60  # of all patterns listed, so that CP-SAT's objective fits in 64 bits


@dataclass(frozen=True)
class LagrangianBound:
    """The bound at some duals, with its terms."""

    duals: Duals
    value: float
    cheapest: Floats  # by group and period
    reduced_costs: Floats  # by course and period: the rise in the bound if it goes there
    tolerance: float  # covers floating-point error in `value`

    @property
    def bound(self) -> int:
        return math.ceil(self.value - self.tolerance)


class Relaxation:
    """The master starts from the patterns of a valid plan, and from the duals of an `earlier`
    relaxation. `shares` is how its solution spreads each course over the periods."""

    def __init__(
        self,
        problem: Problem,
        groups: Sequence[Group],
        plan: Plan,
        budget: Budget,
        floors: Ints,
        earlier: "Relaxation | None" = None,
    ) -> None:
        self._problem, self.groups, self._floors = problem, groups, floors
        first = self._first_duals(earlier)
        self._master = Master(problem, groups, floors, plan, first)
        self.best = self._price(first, None, budget)
        self.shares = np.zeros(problem.allowed.shape)
        self.converged = False  # the bound is near its limit
        self.finished = False
        self.rounds = 0
        self._values = [self.best.value]
        self._calm_rounds = 0
        self._recent: list[Duals] = []

    def improve(self, budget: Budget, reached: int) -> None:
        """One round: work on the master, then add the patterns that it lacks. The nearer the
        bound is to the cost `reached`, the more precisely it is sought."""
        self.rounds += 1
        with _halt_flag(budget) as halt:
            solution = self._master.solve(halt)
        self.shares = solution.shares
        latest = self._price(solution.duals, solution, budget)
        self._recent.append(solution.duals)
        if len(self._recent) == ROUNDS_AVERAGED:  # the duals circle their limit
            mean = self._price(Duals.mean(self._recent), None, budget)
            latest, self._recent = max(latest, mean, key=lambda each: each.value), []
        self.best = max(self.best, latest, key=lambda each: each.value)
        self._values.append(max(latest.value, self._values[-1] if self.rounds > 1 else -np.inf))
        precision = max(LEAST_PRECISION, PRECISION * (reached - self.best.value))
        left = abs(solution.value - self.best.value) if solution.breach < MOST_BREACH else np.inf
        self._calm_rounds = self._calm_rounds + 1 if left < precision else 0
        patience = max(PATIENCE_ROUNDS, self.rounds // 3)
        stalled = self.rounds > patience and self._values[-1] - self._values[-patience] < precision
        self.finished = self._calm_rounds >= CALM_ROUNDS or stalled or self.best.bound >= reached
        self.converged = self.converged or self.finished or left < 3 * precision

    def _first_duals(self, earlier: "Relaxation | None") -> Duals:
        """Where groups were only merged or refined, these lose nothing of the earlier bound."""
        problem = self._problem
        if earlier is None:
            linking = [np.zeros((problem.periods, len(group.classes))) for group in self.groups]
            precedence = np.zeros((len(problem.arcs), problem.periods))
            return Duals(linking, precedence, np.zeros(len(self._floors)))
        duals = earlier.best.duals
        of_curriculum: dict[int, tuple[Ints, Floats]] = {}
        for group, prices in zip(earlier.groups, duals.linking, strict=True):
            by_course = np.zeros(problem.allowed.shape)
            by_course[group.courses] = (prices / group.owners_of_class).T[group.class_of_course]
            for curriculum in group.curricula:
                courses = problem.curricula[curriculum]
                of_curriculum[curriculum] = courses, by_course[courses]
        linking = []
        for group in self.groups:
            by_course = np.zeros(problem.allowed.shape)
            for courses, prices in map(of_curriculum.__getitem__, group.curricula):
                by_course[courses] += prices
            linking.append(
                np.column_stack([by_course[each].mean(axis=0) for each in group.classes])
            )
        return Duals(linking, duals.precedence, duals.floors)

    def reduced_problem(self, target: int, most: int, budget: Budget) -> ReducedProblem:
        """The placements that a plan scoring at most `target` can use, and all the patterns that
        it can use in each group that has at most `most` of them."""
        best = self.best  # read once: another thread may be improving it
        tolerance = best.tolerance + RELATIVE_ERROR * abs(target)
        slack = target - best.value + 2 * tolerance

        def rounded(reduced_costs: Floats) -> Ints:
            shares = np.clip((reduced_costs - tolerance) / max(slack, tolerance), 0, 1)
            return (shares * REDUCED_COST_LIMIT).astype(np.int64)

        def cells_of(index: int, group: Group, halt: Ints) -> Iterator[Cell]:
            room = most
            for period, linking in enumerate(best.duals.linking[index]):
                cheapest = best.cheapest[index, period]
                counts, values = group.price(
                    period, linking, 1 - best.duals.floors, halt, max(room, 1), cheapest + slack
                )
                costs, reduced = group.costs(period, counts).sum(axis=1), rounded(values - cheapest)
                if costs.sum() * best.cheapest.size > MOST_SUMMED_COST:
                    raise TooManyPatterns(group.curricula)
                room, whole = room - len(counts), costs.astype(np.int64)
                yield Cell(group.curricula, period, group.classes, counts, whole, reduced)

        cells: list[Cell] = []
        with _halt_flag(budget) as halt:
            for index, group in enumerate(self.groups):
                with suppress(TooManyPatterns):
                    cells += list(cells_of(index, group, halt))
        allowed = self._problem.allowed & (best.reduced_costs <= slack)
        return ReducedProblem(allowed, rounded(best.reduced_costs), cells)

    def _price(self, duals: Duals, solution: Solution | None, budget: Budget) -> LagrangianBound:
        """The bound at these duals. Patterns that beat the master's own join it."""
        problem = self._problem
        cheapest, weights = np.zeros((len(self.groups), problem.periods)), 1 - duals.floors
        with _halt_flag(budget) as halt:
            for index, group in enumerate(self.groups):
                found = []
                for period, linking in enumerate(duals.linking[index]):
                    counts, values = group.price(
                        period, linking, weights, halt, PATTERNS_PER_SEARCH
                    )
                    cheapest[index, period] = values.min()
                    found.append(
                        counts
                        if solution is None
                        else counts[values < solution.cheapest[index, period] - 1e-7]
                    )
                periods = np.repeat(np.arange(problem.periods), [len(each) for each in found])
                self._master.add_patterns(index, periods, np.vstack(found))
        costs = self._placement_costs(duals)
        placing = np.where(problem.allowed, costs, np.inf)
        least = placing.min(axis=1)
        floors = duals.floors * self._floors
        value = float(cheapest.sum() + least.sum() - duals.precedence.sum() + floors.sum())
        terms = (cheapest, costs, floors, duals.precedence, *duals.linking)
        tolerance = ABSOLUTE_ERROR + RELATIVE_ERROR * sum(np.abs(each).sum() for each in terms)
        return LagrangianBound(duals, value, cheapest, placing - least[:, None], tolerance)

    def _placement_costs(self, duals: Duals) -> Floats:
        """By course and period: its penalty, plus the duals of its linking and precedence rows."""
        costs = self._problem.penalty.astype(np.float64)
        for group, linking in zip(self.groups, duals.linking, strict=True):
            costs[group.courses] += linking.T[group.class_of_course]
        before, after, ends = cliques(self._problem)
        np.add.at(costs, before, duals.precedence.cumsum(axis=1))
        ending = np.zeros((self._problem.size, self._problem.periods + 1))
        np.add.at(ending, (after[:, None], ends), duals.precedence)
        costs += ending[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return costs


@contextmanager
def _halt_flag(budget: Budget) -> Iterator[Ints]:
    halt = np.zeros(1, np.int64)
    with budget.interrupting(lambda: halt.fill(1)):
        yield halt
