"""Exchanges courses between periods so that lower levels come first, at no other cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from bacp_hybrid.problem.compiled import Plan, Problem
from bacp_hybrid.problem.scoring import score, tally
from bacp_hybrid.search.budget import Budget

MOST_COURSES, MOST_COURSES_TO_PAIR = 1_000, 12
Group = tuple[int, ...]


def ordered_by_level(
    problem: Problem, plan: Plan, levels: Sequence[int | None], budget: Budget
) -> Plan:
    """A plan that scores no worse, in which no exchange moves a higher level later."""
    exchanges = _Exchanges(problem, plan, levels)
    improved = True
    while improved:
        improved = False
        for early, late in sorted(
            combinations(range(problem.periods), 2), key=lambda p: p[0] - p[1]
        ):
            while not budget.spent and exchanges.improve(early, late):
                improved = True
    return np.array(exchanges.plan, np.int64)


class _Exchanges:
    """Up to two courses each way, which leave each curriculum's loads as they were, or with a
    single curriculum, swap two of them."""

    def __init__(self, problem: Problem, plan: Plan, levels: Sequence[int | None]) -> None:
        self._problem, self._score = problem, score(problem, plan)
        self.plan: list[int] = plan.tolist()
        self._loads: list[int] = tally(problem, plan)[0][0].tolist()
        self._credits: list[int] = problem.credits.tolist()
        known = [level for level in levels if level is not None]
        # How much each course wants a late period. One without a level is content anywhere.
        self._pull = [
            0 if level is None else (level * len(known) - sum(known)) * max(credits, problem.step)
            for level, credits in zip(levels, self._credits, strict=True)
        ]
        self._owners: list[Group] = [()] * problem.size
        for owner, course in zip(*(each.tolist() for each in problem.memberships), strict=True):
            self._owners[course] += (owner,)
        self._arcs: list[list[list[int]]] = [[] for _ in self.plan]
        for arc in problem.arcs.tolist():
            self._arcs[arc[0]].append(arc)
            self._arcs[arc[1]].append(arc)

    def improve(self, early: int, late: int) -> bool:
        """Make the exchange between the two periods that gains most, if any is valid."""
        returns: defaultdict[tuple[Group, int], list[tuple[int, Group]]] = defaultdict(list)
        for owners, credits, pull, group in self._groups(late, early):
            returns[owners, credits].append((pull, group))
        swap = (self._loads[early] - self._loads[late]) * (len(self._problem.curricula) == 1)
        candidates = [
            (pull - other_pull, group, other, surplus)
            for owners, credits, pull, group in self._groups(early, late)
            for surplus in {0, swap}
            for other_pull, other in returns.get((owners, credits - surplus), ())
            if pull > other_pull
        ]
        for _, group, other, surplus in sorted(candidates, reverse=True):
            if self._try(dict.fromkeys(group, late) | dict.fromkeys(other, early)):
                self._loads[early] -= surplus
                self._loads[late] += surplus
                return True
        return False

    def _groups(self, source: int, target: int) -> Iterator[tuple[Group, int, int, Group]]:
        allowed = self._problem.allowed[:, target].tolist()
        alike = defaultdict(list)
        for course, period in enumerate(self.plan):
            if period == source and allowed[course]:
                alike[self._owners[course]].append(course)
        credits, pull = self._credits, self._pull
        for owners in set(self._owners):
            yield owners, 0, 0, ()
            courses = alike[owners]
            yield from ((owners, credits[c], pull[c], (c,)) for c in courses)
            for a, b in combinations(courses, 2) if len(courses) <= MOST_COURSES_TO_PAIR else ():
                yield owners, credits[a] + credits[b], pull[a] + pull[b], (a, b)

    def _try(self, moves: dict[int, int]) -> bool:
        plan = self.plan
        for course in moves:
            for before, after, lag in self._arcs[course]:
                if moves.get(after, plan[after]) - moves.get(before, plan[before]) < lag:
                    return False
        changed = [moves.get(course, period) for course, period in enumerate(plan)]
        value = score(self._problem, np.array(changed, np.int64))
        if value is None or self._score is None or value > self._score:
            return False
        self.plan, self._score = changed, value
        return True
