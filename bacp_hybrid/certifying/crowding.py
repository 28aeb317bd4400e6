"""Where a cap on loads bites: runs of terms that overflow, and the splits that crowd terms most.

Under a cap every open case is worth the same to the master, so it cannot tell where to split.
"""

import numpy as np

from bacp_hybrid.bounds.packing import block_sizes
from bacp_hybrid.certifying.cases import Case, Count
from bacp_hybrid.certifying.pieces import text
from bacp_hybrid.problem.compiled import Floats, Ints, Problem

MOST_ENTRIES = 3_000_000
SHARPNESS = 6  # the power of a term's fullness that counts as its pressure


class Crowding:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # [a, b]: b is at least so many terms after a.
        lags = np.full((problem.size, problem.size), -(10**6))
        np.fill_diagonal(lags, 0)
        np.maximum.at(lags, tuple(problem.arcs[:, :2].T), problem.arcs[:, 2])
        for via in np.unique(problem.arcs[:, 1]):
            lags = np.maximum(lags, lags[:, [via]] + lags[via])
        self._lags = lags
        self._blocks = [block_sizes(problem, k) for k in range(len(problem.curricula))]

    @staticmethod
    def suits(problem: Problem) -> bool:
        entries = problem.allowed.size * (len(problem.memberships[0]) + problem.size)
        return 0 < entries <= MOST_ENTRIES

    def leaf(self, case: Case, named: Ints) -> str | None:
        """The step for a run of terms that overflows, or cannot be filled, if there is one."""
        first, last = _windows(case)
        for k, courses in enumerate(self._problem.curricula):
            for size in self._blocks[k]:
                table = self._by_window(courses, first[None], last[None], size)
                if (excess := _excess(table, case.loads[1][k] // size)[0]).max() > 0:
                    return f"blocks {named[k]} {text(divmod(excess.argmax(), len(excess)))} {size}"
            table = self._by_window(courses, first[None], last[None])
            if (lack := _lack(table, case.loads[0][k])[0]).max() > 0:
                return f"minimum {named[k]} {text(divmod(lack.argmax(), len(lack)))}"
        return None

    def best_split(self, case: Case) -> tuple[Count, bool] | None:
        """The split after which both cases are most crowded, and whether one of them closes."""
        first, last = _windows(case)
        course, term = np.nonzero(case.allowed & (np.arange(case.problem.periods) < last[:, None]))
        if not len(course):
            return None
        lasts = np.minimum(last, term[:, None] - self._lags.T[course])
        firsts = np.maximum(first, term[:, None] + 1 + self._lags[course])
        now, _ = self._pressure(case, first[None], last[None])
        early, fails_early = self._pressure(case, np.broadcast_to(first, lasts.shape), lasts)
        late, fails_late = self._pressure(case, firsts, np.broadcast_to(last, lasts.shape))
        gains = [(each / now - 1).clip(min=0) + 1e-3 for each in (early, late)]
        merit = (gains[0] + 1e6 * fails_early) * (gains[1] + 1e6 * fails_late)
        best = int(merit.argmax())
        fails = bool(fails_early[best] or fails_late[best])
        return Count((int(course[best]),), 0, int(term[best]), 0), fails

    def _pressure(self, case: Case, first: Ints, last: Ints) -> tuple[Floats, Floats]:
        """For each row of windows: how near their limits the loads are if courses spread evenly."""
        terms = np.arange(self._problem.periods)
        inside = (terms[:, None, None] <= terms) & (terms <= terms[None, :, None])
        spread = (inside / inside.sum(axis=2, keepdims=True).clip(min=1)).reshape(-1, len(terms))
        pressure, fails = np.zeros(len(first)), np.zeros(len(first))
        for courses, least, room in zip(self._problem.curricula, *case.loads, strict=True):
            table = self._by_window(courses, first, last)
            loads = table.reshape(len(table), -1) @ spread
            strain = np.maximum(loads / room.clip(min=1), least / loads.clip(min=1 + least / 2))
            pressure += (strain**SHARPNESS).sum(axis=1)
            fails = np.maximum(fails, _excess(table, room).max(axis=(1, 2)) > 0)
            fails = np.maximum(fails, _lack(table, least).max(axis=(1, 2)) > 0)
        return pressure + 1e-12, fails

    def _by_window(self, courses: Ints, first: Ints, last: Ints, size: int = 1) -> Floats:
        """[row, first, last]: the whole blocks of the courses with that window."""
        terms, rows = self._problem.periods, np.arange(len(first))[:, None]
        cells = (rows * terms + first[:, courses]) * terms + last[:, courses]
        credits = np.broadcast_to(self._problem.credits[courses] // size, cells.shape)
        sums = np.bincount(cells.ravel(), credits.ravel(), len(rows) * terms * terms)
        return sums.reshape(-1, terms, terms).astype(np.float64)


def _windows(case: Case) -> tuple[Ints, Ints]:
    return case.allowed.argmax(axis=1), case.problem.periods - 1 - case.allowed[:, ::-1].argmax(
        axis=1
    )


def _excess(table: Floats, room: Ints) -> Floats:
    """[row, first, last]: the credits confined to the run, less what it can hold."""
    confined = table[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=2)
    running = room.cumsum()
    excess: Floats = np.triu(confined - (running - (running - room)[:, None]))
    return excess


def _lack(table: Floats, least: Ints) -> Floats:
    """[row, first, last]: what the run must hold, less the credits that can be in it."""
    able = table.cumsum(axis=1)[:, :, ::-1].cumsum(axis=2)[:, :, ::-1].transpose(0, 2, 1)
    running = least.cumsum()
    lack: Floats = np.triu(running - (running - least)[:, None] - able)
    return lack
