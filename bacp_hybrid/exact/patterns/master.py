"""The linear programme over the patterns found so far. It only proposes duals: no bound is
taken from it, so its tolerances cannot make one wrong."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import pywraplp

from bacp_hybrid.exact.patterns.patterns import Group
from bacp_hybrid.problem.compiled import Floats, Ints, Problem
from bacp_hybrid.search.budget import Budget

CUTS_PER_ROUND = 100
MOST_FLOOR_DUAL = 1 - 1e-9  # at 1, a load outside the limits would cost 0 × ∞


@dataclass(frozen=True)
class Duals:
    """The master's dual values, used as Lagrange multipliers."""

    linking: Sequence[Floats]  # by group, then by period and class
    precedence: Floats  # by arc and period, none negative: see `cliques`
    floors: Floats  # by curriculum: the share of its cost that its floor replaces

    def towards(self, other: "Duals", share: float) -> "Duals":
        pairs = zip(self.linking, other.linking, strict=True)
        linking = [ours + share * (theirs - ours) for ours, theirs in pairs]
        precedence = (1 - share) * self.precedence + share * other.precedence
        return Duals(linking, precedence, (1 - share) * self.floors + share * other.floors)


@dataclass(frozen=True)
class Solution:
    value: float
    duals: Duals
    convexity: Floats  # by group and period: the duals of the convexity rows
    shares: Floats  # by course and period


def cliques(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """For each arc and period t, at most one of these holds: the earlier course is in t or later;
    the later course is before t + lag. Returns both courses by arc, and t + lag by arc and t."""
    before, after, lag = problem.arcs.T
    return before, after, np.clip(np.arange(problem.periods) + lag[:, None], 0, problem.periods)


class Master:
    """Each course spreads over its periods, each group mixes patterns, and their counts agree.
    A curriculum whose mix costs less than its floor pays the difference."""

    def __init__(self, problem: Problem, groups: Sequence[Group], floors: Ints) -> None:
        self._problem, self._groups = problem, groups
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would discard the basis that makes each further solve short.
        self._lp.SetSolverSpecificParametersAsString("use_preprocessing:false use_scaling:false")
        self._shares: list[dict[int, pywraplp.Variable]] = []
        for course in range(problem.size):
            periods = np.flatnonzero(problem.allowed[course]).tolist()
            self._shares.append({p: self._column(problem.penalty[course, p]) for p in periods})
            self._row(1, 1, list(self._shares[-1].values()), 1)
        periods = list(range(problem.periods))
        self._convexity_rows = [[self._row(1, 1, [], 1) for _ in periods] for _ in groups]
        self._linking_rows = [
            [
                [self._row(0, 0, self._placed(courses, [p]), -1) for courses in group.classes]
                for p in periods
            ]
            for group in groups
        ]
        self._floor_rows = {
            curriculum: self._row(floor, self._lp.infinity(), [self._column(MOST_FLOOR_DUAL)], 1)
            for curriculum, floor in enumerate(floors.tolist())
            if floor
        }
        self._cuts: dict[tuple[int, int], pywraplp.Constraint] = {}
        self._known: set[tuple[int, int, bytes]] = set()

    def add_pattern(self, group: int, period: int, counts: Ints) -> bool:
        """False if it was already there."""
        key = (group, period, counts.tobytes())
        if key in self._known:
            return False
        self._known.add(key)
        costs = self._groups[group].costs(period, counts).tolist()
        column = self._column(sum(costs))
        for curriculum, cost in zip(self._groups[group].curricula, costs, strict=True):
            if cost and curriculum in self._floor_rows:
                self._floor_rows[curriculum].SetCoefficient(column, cost)
        self._convexity_rows[group][period].SetCoefficient(column, 1)
        for kind in np.flatnonzero(counts).tolist():
            self._linking_rows[group][period][kind].SetCoefficient(column, float(counts[kind]))
        return True

    def add_broken_requisites(self, shares: Floats) -> bool:
        """Add the cliques that these shares break most. False if they break none."""
        before, after, ends = cliques(self._problem)
        earlier = np.column_stack([np.zeros(len(shares)), shares.cumsum(axis=1)])
        overfill = earlier[after[:, None], ends] - earlier[before, :-1]
        worst = overfill.max(axis=1)
        known = len(self._cuts)
        for arc in np.argsort(-worst)[:CUTS_PER_ROUND].tolist():
            period = int(overfill[arc].argmax())
            if worst[arc] > 1e-4 and (arc, period) not in self._cuts:
                late = self._placed(before[[arc]], range(period, self._problem.periods))
                early = self._placed(after[[arc]], range(ends[arc, period]))
                self._cuts[arc, period] = self._row(-self._lp.infinity(), 1, late + early, 1)
        return len(self._cuts) > known

    def solve(self, budget: Budget) -> Solution | None:
        """None if the budget ran out, or the solver failed."""
        self._lp.SetTimeLimit(int(1000 * min(budget.left, 1e6)) + 1)
        with budget.interrupting(self._lp.InterruptSolve):
            if self._lp.Solve() != pywraplp.Solver.OPTIMAL:
                return None
        linking = [
            np.array([[row.dual_value() for row in rows] for rows in by_period])
            for by_period in self._linking_rows
        ]
        precedence = np.zeros((len(self._problem.arcs), self._problem.periods))
        for place, row in self._cuts.items():
            precedence[place] = max(0.0, -row.dual_value())
        shares = np.zeros(self._problem.allowed.shape)
        shares[self._problem.allowed] = [
            v.solution_value() for row in self._shares for v in row.values()
        ]
        convexity = np.array([[row.dual_value() for row in rows] for rows in self._convexity_rows])
        floors = np.zeros(len(self._problem.curricula))
        floors[list(self._floor_rows)] = [row.dual_value() for row in self._floor_rows.values()]
        duals = Duals(linking, precedence, np.clip(floors, 0, MOST_FLOOR_DUAL))
        return Solution(self._lp.Objective().Value(), duals, convexity, shares)

    def _placed(self, courses: Ints, periods: Sequence[int]) -> list[pywraplp.Variable]:
        rows = (self._shares[course] for course in courses.tolist())
        return [row[period] for row in rows for period in periods if period in row]

    def _column(self, cost: float) -> pywraplp.Variable:
        column = self._lp.NumVar(0, self._lp.infinity(), "")
        self._lp.Objective().SetCoefficient(column, float(cost))
        return column

    def _row(
        self, least: float, most: float, columns: list[pywraplp.Variable], factor: int
    ) -> pywraplp.Constraint:
        row = self._lp.Constraint(least, most)
        for column in columns:
            row.SetCoefficient(column, factor)
        return row
