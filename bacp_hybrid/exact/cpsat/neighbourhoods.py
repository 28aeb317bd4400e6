"""Frees part of the best plan and has CP-SAT solve that part again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.placement import OutOfTime
from bacp_hybrid.exact.cpsat.running import LEAN, run
from bacp_hybrid.problem.compiled import Mask, Plan
from bacp_hybrid.problem.regions import Regions, weighted_choice
from bacp_hybrid.search.incumbent import Incumbent

SECONDS_PER_SOLVE = 0.15
FEWEST_COURSES, GROWTH = 6, 1.15
TUNING = {**LEAN, "cut_level": 0}


@dataclass
class Kind:
    """A way to choose about `size` courses to free, and the periods open to them."""

    choose: Callable[[Plan, int], Mask]
    size: float


class Neighbourhoods:
    """Each kind grows while CP-SAT exhausts it in time, and shrinks when it does not."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._regions = Regions(incumbent.problem)
        self._random = np.random.default_rng(seed)
        self._kinds = [Kind(self._few_periods, 40)]
        if len(self._problem.curricula) > 1:
            self._kinds.append(Kind(self._few_curricula, 20))

    def step(self) -> None:
        plan, reached = self._incumbent.snapshot()
        assert plan is not None and reached is not None
        kind = self._kinds[self._random.integers(len(self._kinds))]
        allowed = kind.choose(plan, round(kind.size)) & self._problem.allowed
        allowed[np.arange(len(plan)), plan] = True
        problem = narrowed(self._problem, allowed)
        assert problem is not None
        budget = self._incumbent.budget.portion(SECONDS_PER_SOLVE)
        try:
            model = PlanModel(problem, budget, hint=plan, cutoff=reached)
        except OutOfTime:
            kind.size = max(kind.size / GROWTH, FEWEST_COURSES)
            return
        outcome = run(model, budget, seed=int(self._random.integers(2**31)), tuning=TUNING)
        if outcome.plan is not None:
            self._incumbent.offer(outcome.plan, "neighbourhoods")
        resized = kind.size * GROWTH if outcome.exhausted else kind.size / GROWTH
        kind.size = max(min(resized, problem.size), FEWEST_COURSES)

    def _few_curricula(self, plan: Plan, size: int) -> Mask:
        courses = self._at_most(self._region(size), size)
        return np.repeat(courses[:, None], self._problem.periods, axis=1)

    def _few_periods(self, plan: Plan, size: int) -> Mask:
        problem = self._problem
        order = self._random.permutation(problem.periods)
        count = max(int(self._random.integers(2, 4)), size * problem.periods // problem.size)
        periods = np.isin(np.arange(problem.periods), order[:count])
        region = self._region(size * problem.periods // count)
        return np.outer(self._at_most(region & periods[plan], size), periods)

    def _region(self, size: int) -> Mask:
        unsettled = ~self._incumbent.settled
        weights = self._regions.share_within(unsettled)
        if len(weights) == 1 or not weights.any():
            return unsettled
        return self._regions.grown(weighted_choice(weights, self._random), size, self._random)

    def _at_most(self, courses: Mask, size: int) -> Mask:
        kept = np.zeros_like(courses)
        kept[self._random.permutation(np.flatnonzero(courses))[:size]] = True
        return kept
