"""Keeps a bound for each component of a problem. Their sum bounds the whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from threading import RLock
from typing import Any

import numpy as np

from bacp_hybrid.bounds.arithmetic import least_penalty, simple_bound
from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Plan, Problem
from bacp_hybrid.problem.components import subproblem
from bacp_hybrid.problem.scoring import cost_by_component, score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent


@dataclass(eq=False)
class Component:
    """Its budget ends once its share of the incumbent is optimal."""

    label: int
    problem: Problem
    courses: Mask
    curricula: Ints
    budget: Budget
    bound: int


class ComponentBounds:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._lock = RLock()
        self.components = list(self._split())
        self._source = "lagrangian"
        self._reviewed: Plan | None = None
        self._publish()

    def best_known(self, component: Component) -> tuple[Plan, int]:
        """The incumbent's plan and score on the component."""
        assert self._incumbent.plan is not None
        plan = self._incumbent.plan[component.courses]
        reached = score(component.problem, plan)
        assert reached is not None
        return plan, reached

    def recent(self, component: Component) -> list[Plan]:
        return [plan[component.courses] for plan in self._incumbent.recent.copy()]

    def floors(self, component: Component) -> Ints:
        """What each of its curricula costs at least."""
        return self._incumbent.floors[component.curricula]

    @property
    def score(self) -> int | None:
        return self._incumbent.score

    def offer(self, component: Component, plan: Plan, source: str = "cp-sat") -> None:
        self._incumbent.offer(self._whole(component, plan), source)

    def note_gaps(self, component: Component, gaps: Ints) -> None:
        self._incumbent.gaps[component.curricula] = gaps

    def advise(self, component: Component, shares: Floats) -> None:
        incumbent = self._incumbent
        with self._lock:
            advice = (
                np.zeros(incumbent.problem.allowed.shape)
                if incumbent.advice is None
                else incumbent.advice.copy()
            )
            advice[component.courses] = shares
            incumbent.advice = advice

    def _whole(self, component: Component, plan: Plan) -> Plan:
        assert self._incumbent.plan is not None
        whole = self._incumbent.plan.copy()
        whole[component.courses] = plan
        return whole

    def raise_bound(self, component: Component, bound: int, source: str) -> None:
        with self._lock:
            if bound > component.bound:
                component.bound = bound
                self._source = source if source == "cp-sat" else self._source
                self._publish()
                self._settle([component])

    def keep_prices(self, component: Component, best: Any, groups: object) -> None:
        """Remember the component's best pattern bound, whose prices are a proof. Of equal ones
        the first is kept, since its groups are the smallest to verify."""
        kept = self._incumbent.priced.get(component.label)
        if best.bound > (kept[0].bound if kept else self.floors(component).sum()):
            self._incumbent.priced[component.label] = best, groups, component

    def is_open(self, component: Component) -> bool:
        """Whether there is a plan, and something left to prove about it on the component."""
        with self._lock:
            if self._reviewed is not self._incumbent.plan:
                self._reviewed = self._incumbent.plan
                self._settle(self.components)
            return self._reviewed is not None and not component.budget.spent

    def _settle(self, components: list[Component]) -> None:
        incumbent = self._incumbent
        assert incumbent.plan is not None
        costs = cost_by_component(incumbent.problem, incumbent.plan, incumbent.components)
        for component in [] if incumbent.dropped_bound_by else components:
            if not component.budget.spent and costs[component.label] == component.bound:
                incumbent.settled |= component.courses
                component.budget.end()

    def _publish(self) -> None:
        incumbent = self._incumbent
        bounds = np.zeros(incumbent.problem.size, np.int64)
        bounds[: len(self.components)] = [component.bound for component in self.components]
        total = int(bounds.sum()) + incumbent.problem.penalty_offset
        incumbent.raise_bound(total, self._source, bounds)

    def _split(self) -> Iterator[Component]:
        incumbent, labels = self._incumbent, self._incumbent.components
        curricula = incumbent.problem.curricula
        owned = np.array([labels[courses[0]] if len(courses) else -1 for courses in curricula])
        for label in np.unique(labels).tolist():
            if incumbent.budget.spent:
                return
            courses = labels == label
            own = np.flatnonzero(owned == label)
            problem = subproblem(incumbent.problem, own, courses)
            bound = int(incumbent.floors[own].sum()) + least_penalty(problem)
            bound = max(bound, simple_bound(problem))
            yield Component(label, problem, courses, own, incumbent.budget.portion(), bound)
