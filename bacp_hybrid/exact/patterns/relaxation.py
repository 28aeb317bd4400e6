"""The pattern bound, by column generation, and the reduced-cost fixing that follows from it.

With the ties between patterns and placements priced instead of enforced, each cell takes its
cheapest pattern and each course its cheapest period. Whatever the prices, the sum is a bound.
"""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from bacp_hybrid.exact.cpsat.shortlist import REGRET_ALLOWANCE, Cell, Shortlist
from bacp_hybrid.exact.patterns.master import Master, Prices, Solution, cliques
from bacp_hybrid.exact.patterns.patterns import Group, TooManyPatterns
from bacp_hybrid.problem.compiled import Floats, Ints, Plan, Problem
from bacp_hybrid.search.budget import Budget

PATTERNS_PER_SEARCH = 5
FEW_REQUISITES = 100
LEAST_PATIENCE_SECONDS = 1.0
# Prices swing wildly from one solve to the next; most steps go only this far towards them.
STEP_SHARES = (0.3, 0.65, 1.0)


@dataclass(frozen=True)
class Valuation:
    """The bound at some prices, with its terms."""

    prices: Prices
    value: float
    cheapest: Floats  # by group and period
    regret: Floats  # by course and period: the rise in the bound if it goes there
    tolerance: float  # covers floating-point error in `value`

    @property
    def bound(self) -> int:
        return math.ceil(self.value - self.tolerance)


class Relaxation:
    """`plan` must be valid: its patterns keep the linear programme feasible."""

    def __init__(
        self, problem: Problem, groups: Sequence[Group], plan: Plan, budget: Budget
    ) -> None:
        self._problem, self.groups = problem, groups
        self._master = Master(problem, groups)
        for index, group in enumerate(groups):
            for period in range(problem.periods):
                self._master.add_pattern(index, period, group.tally(plan == period))
        rewards = [np.zeros((problem.periods, len(group.classes))) for group in groups]
        tolls = np.zeros((len(problem.arcs), problem.periods))
        self.best, _ = self._value(Prices(rewards, tolls), None, budget)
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
            valuation, added = self._value(
                self.best.prices.towards(solution.prices, share), solution, budget
            )
            self.best = max(self.best, valuation, key=lambda each: each.value)
            if added:
                break
        # Many requisites make the master slow, so they wait until patterns have no more to give.
        if not added or self.best.bound >= solution.value - self.best.tolerance:
            self.converged = True
            self.finished = not self._master.add_broken_requisites(solution.shares)
        elif len(self._problem.arcs) <= FEW_REQUISITES:
            self._master.add_broken_requisites(solution.shares)

    def within(self, target: int, most: int, budget: Budget) -> Shortlist:
        """The placements that a plan scoring at most `target` can use, and all the patterns that
        it can use in each group that has at most `most` of them."""
        best = self.best  # read once: another thread may be improving it
        slack = target - best.value + 2 * best.tolerance

        def rounded(regrets: Floats) -> Ints:
            shares = np.clip((regrets - best.tolerance) / max(slack, best.tolerance), 0, 1)
            return (shares * REGRET_ALLOWANCE).astype(np.int64)

        cells: list[Cell] = []
        with _halt_flag(budget) as halt:
            for index, group in enumerate(self.groups):
                found, room = [], most
                try:
                    for period, rewards in enumerate(best.prices.rewards[index]):
                        ceiling = best.cheapest[index, period] + slack
                        counts, values = group.search(period, rewards, halt, max(room, 1), ceiling)
                        costs = group.costs(period, counts).astype(np.int64)
                        regrets = rounded(values - best.cheapest[index, period])
                        found.append(
                            Cell(group.curricula, period, group.classes, counts, costs, regrets)
                        )
                        room -= len(counts)
                except TooManyPatterns:
                    continue
                cells += found
        return Shortlist(
            self._problem.allowed & (best.regret <= slack), rounded(best.regret), cells
        )

    def _charges(self, prices: Prices) -> Floats:
        """By course and period: what its groups are rewarded for holding it there."""
        charges = np.zeros(self._problem.allowed.shape)
        for group, rewards in zip(self.groups, prices.rewards, strict=True):
            charges[group.courses] += rewards.T[group.class_of_course]
        return charges

    def _value(
        self, prices: Prices, solution: Solution | None, budget: Budget
    ) -> tuple[Valuation, int]:
        """The bound at these prices, and how many patterns met on the way joined the master."""
        problem = self._problem
        cheapest, added = np.zeros((len(self.groups), problem.periods)), 0
        with _halt_flag(budget) as halt:
            for index, group in enumerate(self.groups):
                for period, rewards in enumerate(prices.rewards[index]):
                    counts, values = group.search(period, rewards, halt, PATTERNS_PER_SEARCH)
                    cheapest[index, period] = values.min()
                    if solution is not None:
                        priced = (
                            group.costs(period, counts)
                            - counts @ solution.prices.rewards[index][period]
                        )
                        counts = counts[priced < solution.cell_values[index, period] - 1e-6]
                    added += sum(self._master.add_pattern(index, period, each) for each in counts)
        charges = problem.penalty + self._charges(prices) + self._toll_charges(prices.tolls)
        placing = np.where(problem.allowed, charges, np.inf)
        least = placing.min(axis=1)
        value = float(cheapest.sum() + least.sum() - prices.tolls.sum())
        magnitude = (
            np.abs(cheapest).sum()
            + np.abs(charges).sum()
            + sum(np.abs(r).sum() for r in prices.rewards)
        )
        return Valuation(
            prices, value, cheapest, placing - least[:, None], 1e-5 + 1e-11 * magnitude
        ), added

    def _toll_charges(self, tolls: Floats) -> Floats:
        before, after, ends = cliques(self._problem)
        charges = np.zeros(self._problem.allowed.shape)
        np.add.at(charges, before, tolls.cumsum(axis=1))
        ending = np.zeros((self._problem.size, self._problem.periods + 1))
        np.add.at(ending, (after[:, None], ends), tolls)
        charges += ending[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return charges


@contextmanager
def _halt_flag(budget: Budget) -> Iterator[Ints]:
    halt = np.zeros(1, np.int64)
    with budget.interrupting(lambda: halt.fill(1)):
        yield halt
