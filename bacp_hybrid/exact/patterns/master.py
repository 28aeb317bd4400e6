"""The linear programme over the patterns found so far. It only proposes duals: no bound is
taken from it, so it need not be solved exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bacp_hybrid.exact.patterns.kernels import mixing
from bacp_hybrid.exact.patterns.patterns import Group
from bacp_hybrid.problem.compiled import Floats, Ints, Plan, Problem

MOST_FLOOR_DUAL = 1 - 1e-9  # at 1, a load outside the limits would cost 0 × ∞
SWEEPS, IDLE_SOLVES = 200, 8
STIFFNESS, FLOOR_STIFFNESS = 7.0, 0.3  # in the cost of a load that is one credit out


@dataclass(frozen=True)
class Duals:
    """The master's dual values, used as Lagrange multipliers."""

    linking: Sequence[Floats]  # by group, then by period and class
    precedence: Floats  # by arc and period, none negative: see `cliques`
    floors: Floats  # by curriculum: the share of its cost that its floor replaces

    @staticmethod
    def mean(several: Sequence["Duals"]) -> "Duals":
        by_group = zip(*(each.linking for each in several), strict=True)
        return Duals(
            [np.mean(linking, axis=0) for linking in by_group],
            np.mean([each.precedence for each in several], axis=0),
            np.mean([each.floors for each in several], axis=0),
        )


@dataclass(frozen=True)
class Solution:
    value: float  # about the master's optimum, once `breach` is small
    breach: float  # the most that a row of courses is broken by
    duals: Duals
    cheapest: Floats  # by group and period: the least reduced cost of its patterns
    shares: Floats  # by course and period


class Columns(NamedTuple):
    """Columns in the order of their blocks, and their entries in the order of the columns."""

    blocks: Ints
    costs: Floats
    weights: Floats
    lengths: Ints
    rows: Ints
    entries: Floats


def cliques(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """For each arc and period t, at most one of these holds: the earlier course is in t or later;
    the later course is before t + lag. Returns both courses by arc, and t + lag by arc and t."""
    before, after, lag = problem.arcs.T
    return before, after, np.clip(np.arange(problem.periods) + lag[:, None], 0, problem.periods)


class Master:
    """Each course spreads over its periods, each group mixes patterns, and their counts agree.
    A curriculum whose mix costs less than its floor pays the difference.

    The rows are those that link each group, then the floors, then the cliques.
    """

    def __init__(
        self, problem: Problem, groups: Sequence[Group], floors: Ints, plan: Plan, duals: Duals
    ) -> None:
        self._problem, self._groups = problem, groups
        periods = problem.periods
        self._first_rows = np.cumsum([0, *(periods * len(group.classes) for group in groups)])
        self._first_floor = int(self._first_rows[-1])
        self._first_clique = self._first_floor + len(floors)
        self._targets = np.concatenate(
            [np.zeros(self._first_floor), -floors, np.ones(duals.precedence.size)]
        )
        self._rows = rows = np.zeros((len(self._targets), 7))
        self._centres = np.concatenate(
            [*(each.ravel() for each in duals.linking), duals.floors, duals.precedence.ravel()]
        )
        rows[: self._first_floor, mixing.LEAST], rows[:, mixing.MOST] = -np.inf, np.inf
        unit = problem.balance_weight * problem.scale**problem.power
        rows[:, mixing.STIFFNESS] = STIFFNESS * unit
        of_floors = rows[self._first_floor : self._first_clique]
        of_floors[:, mixing.MOST] = np.where(floors > 0, MOST_FLOOR_DUAL, 0)
        of_floors[:, mixing.STIFFNESS] = FLOOR_STIFFNESS * unit / (floors + 10.0 * unit) ** 2
        self._floored = floors > 0
        self._cuts = duals.precedence > 0
        self._shares = (plan[:, None] == np.arange(periods)).astype(np.float64)
        self._placements = self._placement_columns()
        self._patterns = _joined([])
        self._idle = np.zeros(0, np.int64)
        self._new: list[Columns] = []
        for index, group in enumerate(groups):
            counts = np.array([group.tally(plan == period) for period in range(periods)])
            self.add_patterns(index, np.arange(periods), counts, 1.0)

    def add_patterns(self, index: int, periods: Ints, counts: Ints, weight: float = 0.0) -> None:
        group = self._groups[index]
        costs, kinds = group.costs(periods, counts), len(group.classes)
        table = -np.hstack([counts, costs * self._floored[group.curricula]])
        column, place = np.nonzero(table)
        linking = self._first_rows[index] + periods[column] * kinds + place
        floor = self._first_floor + np.array(group.curricula)[np.maximum(place - kinds, 0)]
        self._new.append(
            Columns(
                blocks=self._problem.size + index * self._problem.periods + periods,
                costs=costs.sum(axis=1),
                weights=np.full(len(counts), weight),
                lengths=np.bincount(column, minlength=len(counts)),
                rows=np.where(place < kinds, linking, floor),
                entries=table[column, place],
            )
        )

    def solve(self, halt: Ints) -> Solution:
        """Go on from the last solution for a while."""
        problem, rows = self._problem, self._rows
        self._renew_patterns()
        self._add_broken_requisites()
        columns = _joined([self._placements, self._patterns])
        placements = len(self._placements.blocks)
        columns.weights[:placements] = self._shares[problem.allowed]
        used = columns.entries * np.repeat(columns.weights, columns.lengths)
        rows[:, mixing.BREACH] = np.bincount(columns.rows, used, len(rows)) - self._targets
        rows[:, mixing.UNCLIPPED] = self._centres + self._pull()
        rows[:, mixing.PRICE] = np.clip(*rows.T[[mixing.UNCLIPPED, mixing.LEAST, mixing.MOST]])
        programme = mixing.Programme(
            block_start=_starts(np.bincount(columns.blocks)),
            costs=columns.costs,
            weights=columns.weights,
            column_start=_starts(columns.lengths).astype(np.uint32),
            entry_rows=columns.rows.astype(np.uint32),
            entries=columns.entries,
            rows=rows,
        )
        mixing.mix(programme, SWEEPS, halt)
        self._centres = rows[:, mixing.UNCLIPPED] - self._pull()
        self._shares = np.zeros_like(self._shares)
        self._shares[problem.allowed] = columns.weights[:placements]
        self._patterns.weights[:] = columns.weights[placements:]
        self._idle = np.where(self._patterns.weights > 0, 0, self._idle + 1)
        prices = np.clip(self._centres, rows[:, mixing.LEAST], rows[:, mixing.MOST])
        of_column = np.repeat(np.arange(len(columns.costs)), columns.lengths)
        reduced = columns.costs + np.bincount(
            of_column, columns.entries * prices[columns.rows], len(columns.costs)
        )
        cheapest = np.minimum.reduceat(reduced, programme.block_start[problem.size : -1])
        return Solution(
            value=float(columns.costs @ columns.weights + prices @ rows[:, mixing.BREACH]),
            breach=float(np.abs(rows[: self._first_floor, mixing.BREACH]).max()),
            duals=self._duals(prices),
            cheapest=cheapest.reshape(-1, problem.periods),
            shares=self._shares,
        )

    def _pull(self) -> Floats:
        return self._rows[:, mixing.STIFFNESS] * self._rows[:, mixing.BREACH]

    def _duals(self, prices: Floats) -> Duals:
        *linking, floors, precedence = np.split(prices, [*self._first_rows[1:], self._first_clique])
        periods = self._problem.periods
        linking = [each.reshape(periods, -1) for each in linking]
        return Duals(linking, precedence.reshape(-1, periods), floors)

    def _renew_patterns(self) -> None:
        """Take in the new patterns, and drop those that have long had no weight."""
        known, self._new = _joined([self._patterns, *self._new]), []
        idle = np.pad(self._idle, (0, len(known.blocks) - len(self._idle)))
        order = np.argsort(known.blocks, kind="stable")
        order = order[idle[order] < IDLE_SOLVES]
        lengths = known.lengths[order]
        shifts = (known.lengths.cumsum() - known.lengths)[order] - (lengths.cumsum() - lengths)
        entries = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        self._idle = idle[order]
        self._patterns = Columns(
            known.blocks[order],
            known.costs[order],
            known.weights[order],
            lengths,
            known.rows[entries],
            known.entries[entries],
        )

    def _add_broken_requisites(self) -> None:
        before, after, ends = cliques(self._problem)
        earlier = np.column_stack([np.zeros(len(self._shares)), self._shares.cumsum(axis=1)])
        broken = earlier[after[:, None], ends] - earlier[before, :-1] > 1e-3
        if (broken & ~self._cuts).any():
            self._cuts |= broken
            self._placements = self._placement_columns()

    def _placement_columns(self) -> Columns:
        problem = self._problem
        period = np.arange(problem.periods)
        cells, rows = [], []  # a cell is course × periods + period
        for group, first in zip(self._groups, self._first_rows, strict=False):
            cells.append((group.courses[:, None] * problem.periods + period).ravel())
            rows.append(
                (first + period * len(group.classes) + group.class_of_course[:, None]).ravel()
            )
        before, after, ends = cliques(problem)
        arc, start = np.nonzero(self._cuts)
        late, early = period >= start[:, None], period < ends[arc, start, None]
        for courses, within in ((before, late), (after, early)):
            cut, when = np.nonzero(within)
            cells.append(courses[arc[cut]] * problem.periods + when)
            rows.append(self._first_clique + (arc * problem.periods + start)[cut])
        cell, row, allowed = np.concatenate(cells), np.concatenate(rows), problem.allowed.ravel()
        order = np.argsort(cell, kind="stable")
        order = order[allowed[cell[order]]]
        return Columns(
            blocks=np.nonzero(problem.allowed)[0],
            costs=problem.penalty[problem.allowed].astype(np.float64),
            weights=self._shares[problem.allowed],
            lengths=np.bincount(cell, minlength=allowed.size)[allowed],
            rows=row[order],
            entries=np.ones(len(order)),
        )


def _joined(parts: Sequence[Columns]) -> Columns:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    empty = Columns(whole, real, real, whole, whole, real)
    return Columns(*map(np.concatenate, zip(empty, *parts, strict=True)))


def _starts(lengths: Ints) -> Ints:
    return np.concatenate([[0], lengths.cumsum()])
