"""Keeps a bound for each independent part of a problem. Their sum bounds the whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from threading import RLock

import numpy as np

from bacp_hybrid.bounds.arithmetic import simple_bound
from bacp_hybrid.problem.compiled import Mask, Plan, Problem
from bacp_hybrid.problem.parts import part_of
from bacp_hybrid.problem.scoring import cost_by_part, score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent


@dataclass(eq=False)
class Part:
    """Its budget ends once its share of the incumbent is optimal."""

    label: int
    problem: Problem
    courses: Mask
    budget: Budget
    bound: int


class Ledger:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._lock = RLock()
        self.parts = list(self._split())
        self._searched = False
        self._reviewed: Plan | None = None
        self._publish()

    def standing(self, part: Part) -> tuple[Plan, int]:
        """The incumbent's plan and score on the part."""
        assert self._incumbent.plan is not None
        plan = self._incumbent.plan[part.courses]
        reached = score(part.problem, plan)
        assert reached is not None
        return plan, reached

    def offer(self, part: Part, plan: Plan) -> None:
        assert self._incumbent.plan is not None
        whole = self._incumbent.plan.copy()
        whole[part.courses] = plan
        self._incumbent.offer(whole, "cp-sat")

    def raise_bound(self, part: Part, bound: int, source: str) -> None:
        with self._lock:
            if bound > part.bound:
                part.bound = bound
                self._searched = self._searched or source == "cp-sat"
                self._publish()
                self._settle([part])

    def is_open(self, part: Part) -> bool:
        """Whether there is a plan, and something left to prove about it on the part."""
        with self._lock:
            if self._reviewed is not self._incumbent.plan:
                self._reviewed = self._incumbent.plan
                self._settle(self.parts)
            return self._reviewed is not None and not part.budget.spent

    def _settle(self, parts: list[Part]) -> None:
        incumbent = self._incumbent
        assert incumbent.plan is not None
        costs = cost_by_part(incumbent.problem, incumbent.plan, incumbent.parts)
        for part in parts:
            if not part.budget.spent and costs[part.label] <= part.bound:
                incumbent.settled |= part.courses
                part.budget.end()

    def _publish(self) -> None:
        total = sum(part.bound for part in self.parts) + self._incumbent.problem.penalty_offset
        self._incumbent.raise_bound(total, "cp-sat" if self._searched else "lagrangian")

    def _split(self) -> Iterator[Part]:
        problem, labels = self._incumbent.problem, self._incumbent.parts
        of_curriculum = np.array(
            [labels[courses[0]] if len(courses) else -1 for courses in problem.curricula]
        )
        for label in np.unique(labels).tolist():
            if self._incumbent.budget.spent:
                return
            courses = labels == label
            part = part_of(problem, np.flatnonzero(of_curriculum == label).tolist(), courses)
            yield Part(label, part, courses, self._incumbent.budget.portion(), simple_bound(part))
