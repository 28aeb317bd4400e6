"""The variables that every model shares, one Boolean per course and allowed period, and the
hard rules over them."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from bacp_hybrid.exact.cpsat.program import Linear, Program, total
from bacp_hybrid.problem.compiled import Ints, Plan, Problem
from bacp_hybrid.search.budget import Budget

# Per-period cliques give the tightest relaxation but take periods² entries for each arc.
CLIQUE_ENTRY_BUDGET = 400_000


class OutOfTime(Exception):
    """The budget ran out while a model was being built."""


class Placement:
    """Courses with a single allowed period are constants. The problem must be narrowed."""

    def __init__(self, problem: Problem, hint: Plan | None, budget: Budget) -> None:
        self.problem = problem
        self.program = Program()
        self._budget = budget
        earliest, latest = problem.windows
        self.hint = earliest if hint is None else hint
        self.free = earliest < latest
        self.booleans = np.full(problem.allowed.shape, -1, np.int64)
        for course in np.flatnonzero(self.free).tolist():
            self.keep_time()
            periods, hinted = np.flatnonzero(problem.allowed[course]).tolist(), self.hint[course]
            choices = [self.program.boolean(period == hinted) for period in periods]
            self.booleans[course, periods] = choices
            self.program.exactly_one(choices)
        self._order_requisites()
        self._reach_thresholds()
        self._keep_in_step()

    def keep_time(self) -> None:
        if self._budget.spent:
            raise OutOfTime

    def plan(self, solution: Sequence[int]) -> Plan:
        values = np.array([*solution, 0], np.int64)[self.booleans]
        return np.where(self.free, values.argmax(axis=1), self.problem.windows[0])

    def amount_in(self, period: int, courses: Ints, amounts: Ints | None = None) -> Linear:
        """How many of the courses fall in the period, or the sum of their `amounts`."""
        amounts = np.ones_like(courses) if amounts is None else amounts
        booleans = self.booleans[courses, period]
        varying = (booleans >= 0) & (amounts != 0)
        fixed = (booleans < 0) & self.problem.allowed[courses, period]
        return Linear(
            booleans[varying].tolist(), amounts[varying].tolist(), int(amounts[fixed].sum())
        )

    def weighted_sum(self, weights: Ints) -> Linear:
        """The sum of weights[course, its period]."""
        varying = (self.booleans >= 0) & (weights != 0)
        fixed = (self.booleans < 0) & self.problem.allowed
        return Linear(
            self.booleans[varying].tolist(), weights[varying].tolist(), int(weights[fixed].sum())
        )

    def limit(self, expression: Linear, least: int, most: int) -> None:
        """Hold a sum of Booleans with positive coefficients within limits, if they can bind."""
        if expression.constant < least or expression.constant + sum(expression.coefficients) > most:
            self.program.require(expression, least, most)

    def _order_requisites(self) -> None:
        problem = self.problem
        arcs = problem.arcs.tolist()
        if len(arcs) * problem.periods**2 > CLIQUE_ENTRY_BUDGET:
            self._order_by_period_variables(arcs)
            return
        earliest, latest = problem.windows
        rows = [row.tolist() for row in self.booleans]
        for before, after, lag in arcs:
            for period in range(max(earliest[after] - lag + 1, 0), latest[before] + 1):
                clash = rows[before][period:] + rows[after][: max(period + lag, 0)]
                self.program.at_most_one([boolean for boolean in clash if boolean >= 0])

    def _order_by_period_variables(self, arcs: Iterable[list[int]]) -> None:
        earliest, latest = (window.tolist() for window in self.problem.windows)
        variables: dict[int, int] = {}
        for before, after, lag in arcs:
            self.keep_time()
            for course in {before, after} - variables.keys():
                periods = np.flatnonzero(self.booleans[course] >= 0)
                chosen = Linear(self.booleans[course, periods].tolist(), periods.tolist())
                chosen = chosen if self.free[course] else Linear(constant=earliest[course])
                variables[course] = self.program.named(chosen, earliest[course], latest[course])
            self.program.require(
                total([variables[after]]).include(total([variables[before]]), -1), lag
            )

    def _keep_in_step(self) -> None:
        cycle, earliest = self.problem.cycle, self.problem.windows[0]

        def in_term(course: int, term: int) -> Linear:
            if not self.free[course]:
                return Linear(constant=int(earliest[course] % cycle == term))
            return total(b for b in self.booleans[course, term::cycle].tolist() if b >= 0)

        pairs = self.problem.in_step
        fixed = ~self.free[pairs].any(axis=1) & (np.ptp(earliest[pairs] % cycle, axis=1) == 0)
        for course, first in pairs[~fixed].tolist():
            self.keep_time()
            for term in range(cycle):
                self.program.require(in_term(course, term).include(in_term(first, term), -1), 0, 0)

    def _reach_thresholds(self) -> None:
        """By whichever period a course is taken, enough of its members were taken in time."""
        earliest, latest = (window.tolist() for window in self.problem.windows)
        taken_by: dict[int, list[int]] = {}

        def by(course: int, period: int) -> Linear:
            if not earliest[course] <= period < latest[course]:
                return Linear(constant=int(period >= latest[course]))
            running = taken_by.setdefault(course, [])
            for each in range(earliest[course] + len(running), period + 1):
                now = [int(b) for b in self.booleans[course, each : each + 1] if b >= 0]
                running.append(self.program.named(total([*running[-1:], *now]), 0, 1))
            return total([running[period - earliest[course]]])

        members = groupby(self.problem.threshold_members.tolist(), key=lambda row: row[0])
        for threshold, rows in ((threshold, list(rows)) for threshold, rows in members):
            after, need = self.problem.thresholds[threshold].tolist()
            for period in range(earliest[after], latest[after] + 1):
                self.keep_time()
                surplus = Linear().include(by(after, period), -need)
                for _, before, lag, weight in rows:
                    surplus.include(by(before, period - lag), weight)
                self.program.require(surplus, 0)
