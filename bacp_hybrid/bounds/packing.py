"""Counting arguments about the courses that a run of periods must, or can, hold."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Problem

LimitName = Literal["max_load", "max_count", "min_load", "min_count"]
# Beyond this many cells over all curricula, only the whole horizon is examined.
SPAN_TABLE_BUDGET = 2_000_000
BLOCK_SIZES_TRIED = 6


@dataclass(frozen=True)
class Span:
    """Periods `first` to `last` of one curriculum."""

    curriculum: int
    first: int
    last: int

    @property
    def periods(self) -> slice:
        return slice(self.first, self.last + 1)

    def confined(self, problem: Problem) -> Ints:
        """The courses that must fall in the span."""
        courses = problem.curricula[self.curriculum]
        earliest, latest = problem.windows
        inside: Ints = courses[(earliest[courses] >= self.first) & (latest[courses] <= self.last)]
        return inside

    def eligible(self, problem: Problem) -> Ints:
        """The courses that can fall in the span."""
        courses = problem.curricula[self.curriculum]
        able: Ints = courses[problem.allowed[courses, self.periods].any(axis=1)]
        return able


@dataclass(frozen=True)
class PeakBound:
    """Some period of the span holds at least `load`, by the named argument with this `size`."""

    load: int
    span: Span
    argument: Literal["blocks", "pigeonhole"]
    size: int


def capacities(problem: Problem) -> Ints:
    """The most credits that each period may hold."""
    return np.where(problem.measured, problem.max_load, 0)


def block_peak(problem: Problem, span: Span, block: int) -> int | None:
    """The least peak at which the span holds its courses' whole blocks; None if none does.

    A load of L holds at most L // block whole blocks, and a course of c credits brings c // block.
    """
    needed = int((problem.credits[span.confined(problem)] // block).sum())
    room = capacities(problem)[span.periods] // block
    if room.sum() < needed:
        return None
    even = -(-needed // len(room))
    if room.min() >= even:
        return block * even
    return block * bisect_left(range(needed), needed, key=lambda n: np.minimum(room, n).sum())


def pigeonhole_peak(problem: Problem, span: Span, together: int) -> int:
    """Of the heaviest (together - 1) * periods + 1 courses, `together` share a period."""
    periods = int(problem.measured[span.periods].sum())
    heaviest = np.sort(problem.credits[span.confined(problem)])[::-1]
    count = (together - 1) * periods + 1
    return (
        int(heaviest[count - together : count].sum()) if together <= count <= len(heaviest) else 0
    )


def limit_overrun(problem: Problem, span: Span, limit: LimitName) -> tuple[int, int] | None:
    """(what the courses come to, what the limits come to), if the two cannot be reconciled."""
    upper = limit.startswith("max")
    courses = span.confined(problem) if upper else span.eligible(problem)
    amount = int(problem.credits[courses].sum()) if limit.endswith("load") else len(courses)
    total = int(
        (capacities(problem) if limit == "max_load" else getattr(problem, limit))[
            span.periods
        ].sum()
    )
    return (amount, total) if (amount > total if upper else amount < total) else None


def block_sizes(problem: Problem, curriculum: int) -> list[int]:
    """The common divisor of the credits, then the commonest credit values."""
    credits = problem.credits[problem.curricula[curriculum]]
    values, uses = np.unique(credits[credits > 0], return_counts=True)
    commonest = values[np.argsort(-uses, kind="stable")][:BLOCK_SIZES_TRIED].tolist()
    return list(dict.fromkeys([max(1, int(np.gcd.reduce(values, initial=0))), *commonest]))


def fullest_span(problem: Problem, curriculum: int, amounts: Ints) -> Span:
    """The span whose confined courses bring the most per open period."""
    if not _affordable(problem):
        return Span(curriculum, 0, problem.periods - 1)
    open_periods = np.maximum(_span_sums(problem.measured.astype(np.int64)), 1)
    return _span_at(curriculum, _confined_sums(problem, curriculum, amounts) / open_periods)


def strained_spans(problem: Problem, curriculum: int) -> Iterator[tuple[Span, LimitName]]:
    """For each limit, the whole horizon and then the span most likely to break it."""
    whole = Span(curriculum, 0, problem.periods - 1)
    names: tuple[LimitName, ...] = ("max_load", "max_count", "min_load", "min_count")
    yield from ((whole, name) for name in names)
    if not _affordable(problem):
        return
    for name in names:
        amounts = problem.credits if name.endswith("load") else np.ones(problem.size, np.int64)
        confined = _confined_sums(problem, curriculum, amounts)
        if name.startswith("max"):
            strain = confined - _span_sums(getattr(problem, name))
        else:
            ended_before = np.concatenate([[0], confined[0, :-1]])[:, None]
            starting_after = np.concatenate([confined[1:, -1], [0]])[None, :]
            eligible = confined[0, -1] - ended_before - starting_after
            strain = _span_sums(getattr(problem, name)) - eligible
        if np.triu(strain).max() > 0:
            yield _span_at(curriculum, np.triu(strain)), name


def _affordable(problem: Problem) -> bool:
    return len(problem.curricula) * max(problem.periods**2, 5_000) <= SPAN_TABLE_BUDGET


def _span_at(curriculum: int, table: np.ndarray) -> Span:
    first, last = divmod(int(table.argmax()), len(table))
    return Span(curriculum, first, last)


def _span_sums(by_period: Ints) -> Ints:
    """[first, last]: the sum over the span."""
    running = by_period.cumsum()
    sums: Ints = running[None, :] - (running - by_period)[:, None]
    return sums


def _confined_sums(problem: Problem, curriculum: int, amounts: Ints) -> Ints:
    """[first, last]: the sum over the courses confined to the span."""
    courses = problem.curricula[curriculum]
    earliest, latest = problem.windows
    table = np.zeros((problem.periods, problem.periods), np.int64)
    np.add.at(table, (earliest[courses], latest[courses]), amounts[courses])
    return table[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
