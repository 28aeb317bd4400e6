"""The pattern bound, by column generation, and the reduced-cost fixing that follows from it.

With the rows that link patterns to placements relaxed, each cell takes its cheapest pattern and
each course its cheapest period. Whatever the duals, the sum is a Lagrangian bound. Any share of a
curriculum's cost may be replaced by that share of its floor, which joins the partition bound to it.
"""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from bacp_hybrid.exact.patterns.master import MOST_FLOOR_DUAL, Duals, Master, Solution, cliques
from bacp_hybrid.exact.patterns.patterns import Group, TooManyPatterns
from bacp_hybrid.exact.reduced import REDUCED_COST_LIMIT, Cell, ReducedProblem
from bacp_hybrid.problem.compiled import Floats, Ints, Plan, Problem
from bacp_hybrid.search.budget import Budget

PATTERNS_PER_SEARCH = 5
FEW_REQUISITES = 100
LEAST_PATIENCE_SECONDS = 1.0
ABSOLUTE_ERROR, RELATIVE_ERROR = 1e-5, 1e-11  # far above what sums of doubles lose
MOST_SUMMED_COST = 2**60  # of all patterns listed, so that CP-SAT's objective fits in 64 bits
# Dual smoothing: duals swing wildly between solves, so most steps go only this far towards them.
STEP_SHARES = (0.3, 0.65, 1.0)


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
    """`plan` must be valid: its patterns keep the linear programme feasible."""

    def __init__(
        self, problem: Problem, groups: Sequence[Group], plan: Plan, budget: Budget, floors: Ints
    ) -> None:
        self._problem, self.groups, self._floors = problem, groups, floors
        self._master = Master(problem, groups, floors)
        for index, group in enumerate(groups):
            for period in range(problem.periods):
                self._master.add_pattern(index, period, group.tally(plan == period))
        linking = [np.zeros((problem.periods, len(group.classes))) for group in groups]
        precedence = np.zeros((len(problem.arcs), problem.periods))
        first = Duals(linking, precedence, np.where(floors > 0, MOST_FLOOR_DUAL, 0.0))
        self.best, _ = self._price(first, None, budget)
        self.converged = False  # patterns have no more to give, though requisites may
        self.finished = False
        self.rounds = 0
        self._worked = self._worked_at_last_gain = 0.0

    def improve(self, budget: Budget) -> None:
        """One round: solve the master, then add the patterns and requisites that it lacks."""
        began, bound = time.perf_counter(), self.best.bound
        self.rounds += 1
        self._extend_master(budget)
        self._worked += time.perf_counter() - began
        if self.best.bound > bound or not self.converged:
            self._worked_at_last_gain = self._worked
        # Most requisites can be met at no cost, and showing so is slow.
        if self._worked > max(LEAST_PATIENCE_SECONDS, 2 * self._worked_at_last_gain):
            self.finished = True

    def _extend_master(self, budget: Budget) -> None:
        solution = self._master.solve(budget)
        if solution is None:
            self.finished = True
            return
        added = 0
        for share in STEP_SHARES:
            candidate, added = self._price(
                self.best.duals.towards(solution.duals, share), solution, budget
            )
            self.best = max(self.best, candidate, key=lambda each: each.value)
            if added:
                break
        # Many requisites make the master slow, so they wait until patterns have no more to give.
        if not added or self.best.bound >= solution.value - self.best.tolerance:
            self.converged = True
            self.finished = not self._master.add_broken_requisites(solution.shares)
        elif len(self._problem.arcs) <= FEW_REQUISITES:
            self._master.add_broken_requisites(solution.shares)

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

    def _price(
        self, duals: Duals, solution: Solution | None, budget: Budget
    ) -> tuple[LagrangianBound, int]:
        """The bound at these duals, and how many patterns met on the way joined the master."""
        problem = self._problem
        cheapest, added = np.zeros((len(self.groups), problem.periods)), 0
        with _halt_flag(budget) as halt:
            for index, group in enumerate(self.groups):
                for period, linking in enumerate(duals.linking[index]):
                    counts, values = group.price(
                        period, linking, 1 - duals.floors, halt, PATTERNS_PER_SEARCH
                    )
                    cheapest[index, period] = values.min()
                    if solution is not None:
                        net_costs = (
                            group.costs(period, counts)
                            @ (1 - solution.duals.floors[group.curricula])
                            - counts @ solution.duals.linking[index][period]
                        )
                        counts = counts[net_costs < solution.convexity[index, period] - 1e-6]
                    added += sum(self._master.add_pattern(index, period, each) for each in counts)
        costs = self._placement_costs(duals)
        placing = np.where(problem.allowed, costs, np.inf)
        least = placing.min(axis=1)
        floors = duals.floors * self._floors
        value = float(cheapest.sum() + least.sum() - duals.precedence.sum() + floors.sum())
        terms = (cheapest, costs, floors, duals.precedence, *duals.linking)
        tolerance = ABSOLUTE_ERROR + RELATIVE_ERROR * sum(np.abs(each).sum() for each in terms)
        return LagrangianBound(duals, value, cheapest, placing - least[:, None], tolerance), added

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
