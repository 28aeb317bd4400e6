"""Finds the prices that bound a case best, by column generation."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from bacp_hybrid.certifying.cases import Case, Count
from bacp_hybrid.certifying.groups import Bounds, Group
from bacp_hybrid.certifying.master import Master, Need, Solution
from bacp_hybrid.certifying.pieces import Piece, Stored, stored_prices
from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Plan
from bacp_hybrid.search.budget import Budget

UNIT = 2**14
# Duals swing wildly between solves, so most steps go only this far towards them.
STEP_SHARES = (0.3, 0.65, 1.0)
FEW_REQUISITES = 100


@dataclass(frozen=True)
class Priced:
    """The bound at some duals, which are whole parts of 1 ÷ `UNIT`."""

    duals: Floats
    value: float
    rises: Floats  # by course and term: what placing it there adds to the bound

    @property
    def bound(self) -> int:
        return ceil(min(self.value, 2**62) - self._margin)

    def affordable(self, budget: int) -> Mask:
        return self.value - self._margin + self.rises * (1 - 1e-11) <= budget

    @property
    def _margin(self) -> float:
        return 1e-6 + 1e-11 * abs(min(self.value, 2**62))


class Pricer:
    """Keeps its patterns and rows from one case to the next."""

    def __init__(
        self, piece: Piece, groups: Sequence[Group], root: Case, plan: Plan | None
    ) -> None:
        self.piece, self.groups, self._problem = piece, groups, piece.problem
        self._costed = self._problem.goal == "cost"
        breach = 10.0 * (root.budget + 10) if self._costed else 1.0
        self._master = Master(self._problem, groups, root.floors, breach)
        terms = np.arange(self._problem.periods)
        for index, group in enumerate(groups if plan is not None else ()):
            assert plan is not None
            patterns = (group.holds @ np.equal.outer(plan, terms)).T
            for term, costs in enumerate(group.costs(group.bounds(root), terms, patterns)):
                if np.isfinite(costs).all():
                    self._master.add_pattern(index, term, patterns[term], costs)

    def price(
        self, case: Case, start: Priced | None, budget: Budget, *, thorough: bool = False
    ) -> tuple[Priced, Solution | None]:
        """The best prices found, and the last solution. Unless `thorough`, it stops as soon as
        it is clear that no prices close the case."""
        master, bounds = self._master, [group.bounds(case) for group in self.groups]
        master.enter(case, bounds)
        duals = start.duals if start else np.zeros(master.size)
        if not start:
            duals[master.floors] = case.floors > 0
        best, _ = self._evaluate(case, bounds, duals, None)
        solution, changed = None, start is not None
        while best.bound <= case.budget and not budget.spent:
            if (solution := master.solve(budget, dual=changed)) is None:
                break
            cost = solution.value + self._constant(case)
            hopeless = cost <= (best.bound if thorough else case.budget) * self._costed + 1e-6
            added = 0
            for share in () if hopeless else STEP_SHARES if self._costed else (1.0,):
                centre = np.pad(best.duals, (0, master.size - len(best.duals)))
                duals = centre + share * (solution.duals - centre)
                priced, added = self._evaluate(case, bounds, duals, solution)
                best = max(best, priced, key=lambda each: each.value)
                if added:
                    break
            # Many requisites make the master slow, so they wait for the last pattern.
            changed = not added
            if not added or len(self._problem.arcs) <= FEW_REQUISITES:
                added += master.add_broken_needs(solution.shares)
            if not added:
                break
        return best, solution

    def stored(self, case: Case, priced: Priced) -> Stored:
        master, duals = self._master, priced.duals
        rows = []
        for row in master.rows.values():
            if row.number < len(duals) and (value := duals[row.number]) > 0:
                if isinstance(row.meaning, Need):
                    rows.append(("need", value, self.piece.need(*row.meaning)))
                elif isinstance(row.meaning, Count):
                    rows.append(("case", value, str(case.counts.index(row.meaning))))
                else:
                    rows.append(("moves", value, ""))
        weights = self._weights(duals)
        by_group = (weights[group.curricula] for group in self.groups)
        prices = (duals[each] for each in master.linking)
        if self._costed:
            return stored_prices(UNIT, by_group, prices, rows)
        return stored_prices(UNIT * (case.budget + 1), by_group, prices, rows) | {"unit": 1}

    def _weights(self, duals: Floats) -> Floats:
        """By curriculum: the share of its cost that patterns bear. Its floor bears the rest."""
        weights: Floats = (1 - duals[self._master.floors].clip(0, 1)) * self._costed
        return weights

    def _constant(self, case: Case) -> int:
        """What the case costs that the master does not see."""
        first, second, cost = self._problem.apart.T
        return int(cost[(case.allowed[first] | case.allowed[second]).sum(axis=1) == 1].sum())

    def _evaluate(
        self, case: Case, bounds: Sequence[Bounds], duals: Floats, solution: Solution | None
    ) -> tuple[Priced, int]:
        """The bound at these duals, and how many patterns met on the way joined the master."""
        master = self._master
        duals = np.pad(np.rint(duals * UNIT) / UNIT, (0, master.size - len(duals)))
        weights, added = self._weights(duals), 0
        value = self._constant(case) + float((1 - weights) @ case.floors) * self._costed
        placing = self._problem.penalty.astype(np.float64)
        for index, (group, own) in enumerate(zip(self.groups, bounds, strict=True)):
            placing += (duals[master.linking[index]] @ group.holds).T
            for term, rows in enumerate(master.linking[index]):
                patterns, values = group.cheapest(own, term, duals[rows], weights[group.curricula])
                value += values.min(initial=np.inf)
                added += self._offer(index, own, term, patterns, solution)
        for row in master.rows.values():
            lapsed = isinstance(row.meaning, Count) and row.meaning not in case.counts
            if duals[row.number] <= 0 or lapsed:
                duals[row.number] = 0
            else:
                value += duals[row.number] * row.least
                np.subtract.at(placing.ravel(), row.placements, duals[row.number])
        placing = np.where(case.allowed, placing, np.inf)
        least = placing.min(axis=1)
        value += least.sum()
        if not self._costed and value > 0.5 / UNIT:  # prices with no costs can be scaled at will
            value = np.inf
        return Priced(duals, value, placing - least[:, None]), added

    def _offer(
        self, index: int, bounds: Bounds, term: int, patterns: Ints, solution: Solution | None
    ) -> int:
        master, group = self._master, self.groups[index]
        costs = group.costs(bounds, np.full(len(patterns), term), patterns)
        useful = np.arange(len(patterns))
        if solution is not None:
            net = costs @ self._weights(solution.duals)[group.curricula]
            net -= patterns @ solution.duals[master.linking[index][term]]
            useful = np.flatnonzero(net < solution.duals[master.convexity[index, term]] - 1e-6)
        return sum(master.add_pattern(index, term, patterns[n], costs[n]) for n in useful)
