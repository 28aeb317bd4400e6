"""The best plan and the best bound on one problem, shared by all who work on it."""

from collections import deque
from collections.abc import Callable
from functools import cached_property
from threading import Lock, RLock
from typing import Any

import numpy as np

from bacp_hybrid.bounds.partition import PartitionBound
from bacp_hybrid.domain.numbers import exact
from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Plan, Problem
from bacp_hybrid.problem.components import component_labels
from bacp_hybrid.problem.merging import best_of_both
from bacp_hybrid.problem.scoring import cost_by_component, curriculum_costs, score
from bacp_hybrid.search.budget import Budget

# The bound of a problem with no plan.
INFEASIBLE = 2**62
RECENT_PLANS = 16
PARTITION_STEPS = 2_000  # a few milliseconds


class Incumbent:
    """Thread-safe. Its `budget` ends as soon as the plan is within `gap` of the bound."""

    def __init__(
        self,
        problem: Problem,
        bound: int,
        budget: Budget,
        *,
        gap: float = 0.0,
        on_change: Callable[["Incumbent"], None] = lambda _: None,
    ) -> None:
        self.problem = problem
        self.budget = budget.portion()
        self.plan: Plan | None = None
        self.score: int | None = None
        self.found_by: str | None = None
        self.bound = self._arithmetic_bound = bound
        self.bounded_by = "arithmetic"
        self._by_component: Ints | None = None
        self.dropped_bound_by: str | None = None  # whose bound a plan has contradicted
        self.iterations = 0
        self.iteration_of_best: int | None = None
        # Courses of components that are already optimal.
        self.settled: Mask = np.zeros(problem.size, np.bool_)
        # What each curriculum's loads add to the goal at least.
        self.floors: Ints = np.zeros(len(problem.curricula), np.int64)
        # By component: its best pattern bound, the groups and the component, to store as a proof.
        self.priced: dict[int, tuple[Any, Any, Any]] = {}
        # By course and period: how much of the course the master puts there.
        self.advice: Floats | None = None
        # By curriculum: the most that the plan can still gain on it and those around it.
        self.gaps: Ints = np.full(len(problem.curricula), INFEASIBLE)
        # The ants' last valid plans, however good: other places for an exact search to start.
        self.recent: deque[Plan] = deque(maxlen=RECENT_PLANS)
        self._partition: PartitionBound | None = None
        self._partition_lock = Lock()
        self._gap = exact(gap)
        self._on_change = on_change
        self._lock = RLock()

    @property
    def proven(self) -> bool:
        """Whether the plan is optimal, or there is none."""
        return self.bound >= (INFEASIBLE if self.score is None else self.score)

    @property
    def good_enough(self) -> int:
        """The highest score at which the search may stop."""
        return INFEASIBLE if self._gap >= 1 else max(self.bound, self.bound // (1 - self._gap))

    def snapshot(self) -> tuple[Plan | None, int | None]:
        """The plan and its score, from the same moment."""
        with self._lock:
            return self.plan, self.score

    def offer(self, plan: Plan, source: str) -> bool:
        """Take a valid plan that is no worse: ties keep the search moving. True if better."""
        value = score(self.problem, plan)
        with self._lock:
            if value is not None and self.plan is not None and self.problem.separable:
                # So no component ever gets worse, and a settled one stays optimal.
                plan = best_of_both(self.problem, plan, self.plan)
                value = score(self.problem, plan)
            if value is None or (self.score is not None and value > self.score):
                return False
            if value == self.score:
                if not self.proven:
                    self.plan = plan
                return False
            self.plan, self.score, self.found_by = plan, value, source
            self.iteration_of_best = self.iterations if source == "ants" else None
            self._changed()
            return True

    def offer_changes(self, base: Plan | None, plan: Plan, source: str) -> bool:
        """Offer a plan made from `base`, keeping what others have improved since, if that fits."""
        with self._lock:
            merged = False
            overtaken = self.plan is not base and not self.problem.separable
            if base is not None and self.plan is not None and overtaken:
                merged = self.offer(np.where(plan != base, plan, self.plan), source)
            return merged or self.offer(plan, source)

    def raise_bound(self, bound: int, source: str, by_component: Ints | None = None) -> None:
        """Record that no plan scores below `bound`, and the components' bounds that it sums."""
        with self._lock:
            if bound > self.bound and not self.dropped_bound_by:
                self.bound, self.bounded_by = bound, source
                self._by_component = by_component
                self._changed()

    def refine_partition(self, effort: int = 1) -> None:
        """Raise the bound and the floors by the partition bound, going on from the last call.
        With no effort, only its floors in closed form count."""
        with self._partition_lock:
            if self.budget.spent or self.partition_is_exact:
                return
            partition = self._partition = self._partition or PartitionBound(self.problem)
            steps = effort and PARTITION_STEPS * (2 * effort + min(len(self.floors), 150))
            partition.refine(steps, self.plan, lambda: self.budget.spent)
            if (bound := partition.bound) is not None:
                self.floors = partition.floors
            self.raise_bound(INFEASIBLE if bound is None else bound, "partition")

    @property
    def partition_is_exact(self) -> bool:
        return self._partition is not None and self._partition.exact

    def excess(self, plan: Plan) -> Ints:
        """By curriculum, about how much of the plan's cost may be needless."""
        excess: Ints = np.minimum(curriculum_costs(self.problem, plan) - self.floors, self.gaps)
        owners, members = self.problem.memberships
        excess[owners[self.settled[members]]] = 0
        excess[excess < 0] = 0
        return excess

    def verify_bound(self, plan: Plan, value: int) -> None:
        """Drop the bound if this valid plan, which scores `value`, contradicts it. Later bounds
        may build on the false one, so none is taken after that."""
        with self._lock:
            false = value < self.bound
            if self._by_component is not None:
                costs = cost_by_component(self.problem, plan, self.components)
                false = false or bool((costs < self._by_component).any())
            if false:
                self.dropped_bound_by, self.bounded_by = self.bounded_by, "arithmetic"
                self.bound = self._arithmetic_bound if self._arithmetic_bound <= value else 0
                self._by_component, self.settled = None, np.zeros_like(self.settled)

    @cached_property
    def components(self) -> Ints:
        """A label for each course: the component that it belongs to."""
        return component_labels(self.problem)

    def _changed(self) -> None:
        if self.plan is not None and self.score is not None:
            self.verify_bound(self.plan, self.score)
        self._on_change(self)
        if self.proven or (self.score is not None and self.score <= self.good_enough):
            self.budget.end()
