"""The builder's view of a case of the tree. It must never know more than the verifier derives."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isqrt
from typing import NamedTuple

import numpy as np

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.problem.compiled import Ints, Mask, Problem


class Count(NamedTuple):
    """At most `number` of the courses are in terms `first` to `last`; or with `more`, more are."""

    courses: tuple[int, ...]
    first: int
    last: int
    number: int
    more: bool = False


@dataclass(frozen=True, eq=False)
class Case:
    problem: Problem
    allowed: Mask
    budget: int  # the most that a plan of the case costs
    peak: int
    floors: Ints  # these three by curriculum
    ceilings: Ints
    lightest: Ints  # rows (least, most)
    counts: tuple[Count, ...] = ()

    def within(self, allowed: Mask) -> "Case | None":
        problem = self.problem
        while held := narrowed(problem, allowed):
            allowed, first = held.allowed.copy(), held.windows[0]
            for number, (after, need) in enumerate(problem.thresholds.tolist()):
                _, before, lag, weight = members_of(problem, number).T
                in_time = first[before] + lag <= np.arange(problem.periods)[:, None]
                allowed[after] &= in_time @ weight >= need
            if (allowed == held.allowed).all():
                return replace(self, allowed=allowed)
        return None

    def counting(self, count: Count) -> "Case | None":
        courses, allowed = np.array(count.courses), self.allowed.copy()
        terms = np.zeros(self.problem.periods, np.bool_)
        terms[count.first : count.last + 1] = True
        terms, least = (
            (terms, count.number + 1) if count.more else (~terms, len(courses) - count.number)
        )
        able = courses[(allowed[courses] & terms).any(axis=1)]
        if len(able) < least:
            return None
        if len(able) == least:
            allowed[able] &= terms
        counts = (*self.counts, count) if len(courses) > 1 else self.counts
        return replace(self, counts=counts).within(allowed)

    @cached_property
    def loads(self) -> tuple[Ints, Ints]:
        """The least and the most load, by curriculum and term."""
        problem = self.problem
        low, high = 0 * problem.totals, np.minimum(problem.totals, self.peak)
        spare = np.minimum(self.budget - self.floors.sum() + self.floors, self.ceilings).clip(0)
        if problem.goal == "range":
            low = self.lightest[:, 0]
            high = np.minimum(high, self.lightest[:, 1] + spare // problem.copies)
        elif problem.balance_weight:
            reach = spare // (problem.balance_weight * problem.copies)
            if problem.power == 2:
                reach = np.array([isqrt(each) for each in reach.tolist()], np.int64)
            low, high = problem.band[:, 0] - reach, np.minimum(high, problem.band[:, 1] + reach)
        return (
            np.maximum(problem.min_load, low[:, None] * problem.measured),
            np.minimum(problem.max_load, high[:, None] * problem.measured),
        )


def members_of(problem: Problem, threshold: int) -> Ints:
    members: Ints = problem.threshold_members[problem.threshold_members[:, 0] == threshold]
    return members


def first_case(problem: Problem, bound: int, floors: Ints) -> Case | None:
    """The plans that score below the bound."""
    everything = int(problem.credits.sum())
    peak, budget = (bound - 1, 0) if problem.goal == "peak" else (everything, bound - 1)
    lightest = np.column_stack([0 * problem.totals, problem.even_loads])
    ceilings = np.full(len(floors), budget)
    case = Case(problem, problem.allowed, budget, peak, floors, ceilings, lightest)
    return case.within(problem.allowed)
