"""Exchanges courses between periods so that lower levels come first, at no other cost."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bacp_hybrid.problem.compiled import Plan, Problem
from bacp_hybrid.problem.scoring import score, tally
from bacp_hybrid.search.budget import Budget

MOST_COURSES, MOST_COURSES_TO_PAIR = 1_000, 12
Group = tuple[int, ...]
# Groups of courses with their pull, weakest first, by their curricula and credits.
_Groups = dict[tuple[Group, int], list[tuple[int, Group]]]


def ordered_by_level(
    problem: Problem, plan: Plan, levels: Sequence[int | None], budget: Budget
) -> Plan:
    """A plan that scores no worse, in which no exchange moves a higher level later."""
    exchanges = _Exchanges(problem, plan, levels)
    pairs = sorted(combinations(range(problem.periods), 2), key=lambda pair: pair[0] - pair[1])
    while unsettled := exchanges.unsettled:
        exchanges.unsettled = set()
        for early, late in pairs:
            if early in unsettled or late in unsettled:
                while not budget.spent and exchanges.improve(early, late):
                    pass
    return np.array(exchanges.plan, np.int64)


class _Exchanges:
    """Up to two courses each way, which leave each curriculum's loads as they were, or with a
    single curriculum, swap two of them."""

    def __init__(self, problem: Problem, plan: Plan, levels: Sequence[int | None]) -> None:
        self._problem, self._score = problem, score(problem, plan)
        self.plan: list[int] = plan.tolist()
        # The periods in which an exchange may have become possible.
        self.unsettled = set(range(problem.periods))
        self._groups: dict[int, _Groups] = {}
        self._allowed: list[list[bool]] = problem.allowed.tolist()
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
        returns = self._groups_in(late)
        swap = (self._loads[early] - self._loads[late]) * (len(self._problem.curricula) == 1)
        candidates = [
            (pull - other_pull, group, other, surplus)
            for surplus in {0, swap}
            for (owners, credits), groups in self._groups_in(early).items()
            if (others := returns.get((owners, credits - surplus))) and groups[-1][0] > others[0][0]
            for pull, group in groups
            if pull > others[0][0] and self._fits(group, late)
            for other_pull, other in others
            if pull > other_pull and self._fits(other, early)
        ]
        for _, group, other, surplus in sorted(candidates, reverse=True):
            if self._try(dict.fromkeys(group, late) | dict.fromkeys(other, early)):
                self._loads[early] -= surplus
                self._loads[late] += surplus
                return True
        return False

    def _groups_in(self, period: int) -> _Groups:
        if period not in self._groups:
            alike: dict[Group, list[int]] = {owners: [] for owners in self._owners}
            for course in (course for course, own in enumerate(self.plan) if own == period):
                alike[self._owners[course]].append(course)
            credits, pull = self._credits, self._pull
            found: _Groups = defaultdict(list)
            for owners, courses in alike.items():
                found[owners, 0].append((0, ()))
                for c in courses:
                    found[owners, credits[c]].append((pull[c], (c,)))
                for a, b in (
                    combinations(courses, 2) if len(courses) <= MOST_COURSES_TO_PAIR else ()
                ):
                    found[owners, credits[a] + credits[b]].append((pull[a] + pull[b], (a, b)))
            self._groups[period] = {key: sorted(groups) for key, groups in found.items()}
        return self._groups[period]

    def _fits(self, group: Group, period: int) -> bool:
        """Whether the group can go there with every other course staying put."""
        plan = self.plan
        for course in group:
            if not self._allowed[course][period]:
                return False
            for before, after, lag in self._arcs[course]:
                first = period if before in group else plan[before]
                if (period if after in group else plan[after]) - first < lag:
                    return False
        return True

    def _try(self, moves: dict[int, int]) -> bool:
        plan = self.plan
        changed = [moves.get(course, period) for course, period in enumerate(plan)]
        value = score(self._problem, np.array(changed, np.int64))
        if value is None or self._score is None or value > self._score:
            return False
        self.plan, self._score = changed, value
        for course, period in moves.items():
            self._groups.pop(period, None)
            self._groups.pop(plan[course], None)
            linked = (changed[end] for arc in self._arcs[course] for end in arc[:2])
            self.unsettled.update((period, plan[course], *linked))
        return True
