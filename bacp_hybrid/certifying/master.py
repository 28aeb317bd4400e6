"""The linear programme that proposes prices for a case. Any row may be broken, at a cost."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from bacp_hybrid.certifying.cases import Case, Count, members_of
from bacp_hybrid.certifying.groups import Bounds, Group
from bacp_hybrid.problem.compiled import NO_PERIOD, Floats, Ints, Mask, Problem
from bacp_hybrid.search.budget import Budget

NEEDS_PER_ROUND = 100


class Need(NamedTuple):
    """`after` is later than the term, or one of the (course, lag) is in time for it."""

    after: int
    term: int
    members: tuple[tuple[int, int], ...]


class Row(NamedTuple):
    """At least `least` of these placements, which are numbered course by course, are made."""

    meaning: Need | Count | None  # None for the cap on moves
    placements: Ints
    least: int
    number: int


class Solution(NamedTuple):
    value: float
    duals: Floats  # by the number of the row
    shares: Floats  # by course and term


class Master:
    def __init__(
        self, problem: Problem, groups: Sequence[Group], floors: Ints, breach: float
    ) -> None:
        self._problem, self._groups = problem, groups
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._objective = self._lp.Objective()
        self._shares = [self._column(cost) for cost in problem.penalty.ravel().tolist()]
        self._allowed = np.ones(problem.allowed.size, np.bool_)
        self._constraints: list[pywraplp.Constraint] = []
        self._numbers = np.arange(problem.allowed.size).reshape(problem.allowed.shape)
        for placements in self._numbers:
            self._constraint(1, 1, placements, 1, ())
        terms = range(problem.periods)
        none = self._numbers[:0, 0]
        self.convexity = np.array(
            [[self._constraint(1, 1, none, 1, [breach]) for _ in terms] for _ in groups], np.int64
        )
        self.linking = [
            np.array(
                [
                    [self._constraint(0, 0, self._numbers[c, t], -1, [breach, -breach]) for c in cs]
                    for t in terms
                ]
            )
            for cs in (group.classes for group in groups)
        ]
        # A curriculum whose patterns cost less than its floor pays the difference.
        useful = floors.tolist() if problem.goal == "cost" else [0] * len(floors)
        self._floored = np.array(useful) > 0
        self.floors = np.array(
            [self._constraint(f, np.inf, none, 1, [1]) for f in useful], np.int64
        )
        # One column for all later rows: GLOP starts afresh if rows and columns arrive together.
        self._shortfall = self._column(breach)
        self.rows: dict[Hashable, Row] = {}
        self._counts: tuple[Count, ...] = ()
        self._patterns: list[dict[bytes, tuple[Ints, pywraplp.Variable]]] = [{} for _ in groups]
        self._usable: list[list[bool]] = [[] for _ in groups]
        if (moves := problem.ceilings.get("moves")) is not None:
            official = problem.official
            stays = np.flatnonzero((official != NO_PERIOD) & (official < problem.periods))
            least = int((official != NO_PERIOD).sum()) - moves
            self._add_row(None, self._numbers[stays, official[stays]], least)

    @property
    def size(self) -> int:
        return len(self._constraints)

    def enter(self, case: Case, bounds: Sequence[Bounds]) -> None:
        """Keep the placements, counts and patterns of this case."""
        allowed = case.allowed.ravel()
        for index in np.flatnonzero(allowed != self._allowed).tolist():
            self._shares[index].SetUb(np.inf if allowed[index] else 0)
        self._allowed = allowed
        for count in set(self._counts) - set(case.counts):
            self._constraints[self.rows[count].number].SetLb(-np.inf)
        for count in case.counts:
            if count not in self.rows:
                inside = np.zeros(self._problem.periods, np.bool_)
                inside[count.first : count.last + 1] = True
                numbers = self._numbers[list(count.courses)][:, inside == count.more]
                least = count.number + 1 if count.more else len(count.courses) - count.number
                self._add_row(count, numbers.ravel(), least)
            self._constraints[self.rows[count].number].SetLb(self.rows[count].least)
        self._counts = case.counts
        for group, own, patterns, usable in zip(
            self._groups, bounds, self._patterns, self._usable, strict=True
        ):
            if known := list(patterns.values()):
                table = np.array([pattern for pattern, _ in known])
                fits: Mask = np.isfinite(group.costs(own, table[:, 0], table[:, 1:]).sum(axis=1))
                for index in np.flatnonzero(fits != usable).tolist():
                    known[index][1].SetUb(np.inf if fits[index] else 0)
                usable[:] = fits.tolist()

    def add_pattern(self, group: int, term: int, counts: Ints, costs: Floats) -> bool:
        """False if it was already there."""
        pattern = np.concatenate([[term], counts])
        if pattern.tobytes() in self._patterns[group]:
            return False
        column = self._column(float(costs.sum()))
        self._patterns[group][pattern.tobytes()] = pattern, column
        self._usable[group].append(True)
        self._constraints[self.convexity[group, term]].SetCoefficient(column, 1)
        for kind in np.flatnonzero(counts).tolist():
            row = self._constraints[self.linking[group][term, kind]]
            row.SetCoefficient(column, float(counts[kind]))
        for curriculum, cost in zip(self._groups[group].curricula, costs.tolist(), strict=True):
            if cost and self._floored[curriculum]:
                self._constraints[self.floors[curriculum]].SetCoefficient(column, cost)
        return True

    def add_broken_needs(self, shares: Floats) -> bool:
        known, terms = len(self.rows), np.arange(self._problem.periods)
        for need in broken_needs(self._problem, shares):
            if need not in self.rows:
                early = (self._numbers[c, terms <= need.term - lag] for c, lag in need.members)
                late = self._numbers[need.after, need.term + 1 :]
                self._add_row(need, np.concatenate([late, *early]), 1)
        return len(self.rows) > known

    def solve(self, budget: Budget, *, dual: bool = False) -> Solution | None:
        """None if the budget ran out, or the solver failed. `dual` suits a change of case."""
        # Presolve would discard the basis that makes each further solve short.
        self._lp.SetSolverSpecificParametersAsString(
            f"use_preprocessing:false use_scaling:false use_dual_simplex:{str(dual).lower()}"
        )
        self._lp.SetTimeLimit(int(1000 * min(budget.left, 1e6)) + 1)
        with budget.interrupting(self._lp.InterruptSolve):
            if self._lp.Solve() != pywraplp.Solver.OPTIMAL:
                return None
        answer = linear_solver_pb2.MPSolutionResponse()
        self._lp.FillSolutionResponseProto(answer)
        shares = np.array(answer.variable_value[: self._numbers.size]).reshape(self._numbers.shape)
        return Solution(answer.objective_value, np.array(answer.dual_value), shares)

    def _add_row(self, meaning: Need | Count | None, placements: Ints, least: int) -> None:
        """Needs can always be met, by each course in its first term. Other rows may not be."""
        index = self._constraint(least, np.inf, placements, 1, ())
        if not isinstance(meaning, Need):
            self._constraints[index].SetCoefficient(self._shortfall, 1)
        self.rows[meaning] = Row(meaning, placements, least, index)

    def _column(self, cost: float) -> pywraplp.Variable:
        column = self._lp.NumVar(0, np.inf, "")
        self._objective.SetCoefficient(column, cost)
        return column

    def _constraint(
        self, least: float, most: float, placements: Ints, factor: int, breaches: Sequence[float]
    ) -> int:
        """Each breach is a column of that cost, and of its sign."""
        constraint = self._lp.Constraint(least, most)
        for number, times in zip(*np.unique(placements, return_counts=True), strict=True):
            constraint.SetCoefficient(self._shares[number], float(factor * times))
        for cost in breaches:
            constraint.SetCoefficient(self._column(abs(cost)), 1 if cost > 0 else -1)
        self._constraints.append(constraint)
        return len(self._constraints) - 1


def broken_needs(problem: Problem, shares: Floats) -> list[Need]:
    """The requisites that the shares break most, each in its worst term."""
    terms = np.arange(problem.periods)
    begun = np.column_stack([np.zeros(len(shares)), shares.cumsum(axis=1)])

    def in_time(before: Ints, lag: Ints) -> Floats:
        found: Floats = begun[before[:, None], (terms + 1 - lag[:, None]).clip(0, len(terms))]
        return found

    before, after, lag = problem.arcs.T
    excess = begun[after, 1:] - in_time(before, lag)
    worst = excess.max(axis=1)
    needs = [
        Need(int(after[arc]), int(excess[arc].argmax()), ((int(before[arc]), int(lag[arc])),))
        for arc in np.argsort(-worst)[:NEEDS_PER_ROUND].tolist()
        if worst[arc] > 1e-4
    ]
    for number, (course, amount) in enumerate(problem.thresholds.tolist()):
        _, before, lag, weight = members_of(problem, number).T
        for term, met in enumerate(in_time(before, lag).T):
            # Leave out the members most in time, for as long as they alone do not meet the need.
            order = np.argsort(-met)
            lacking: Mask = weight[order].cumsum() >= amount
            if begun[course, term + 1] - met[(cover := order[lacking])].sum() > 1e-4:
                pairs = zip(before[cover].tolist(), lag[cover].tolist(), strict=True)
                needs.append(Need(course, term, tuple(sorted(pairs))))
    return needs
