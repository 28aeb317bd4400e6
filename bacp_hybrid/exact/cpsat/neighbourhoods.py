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
from bacp_hybrid.problem.scoring import tally
from bacp_hybrid.search.incumbent import Incumbent

SECONDS_PER_SOLVE = 0.15
FEWEST_COURSES, GROWTH = 6, 1.15
LEAST_PROMISE, MISSES_TO_HALVE = 0.15, 4
TUNING = {**LEAN, "cut_level": 0}


@dataclass
class Kind:
    """A way to choose about `size` courses to free, and the periods open to them."""

    choose: Callable[[Plan, int], Mask]
    size: float


class Neighbourhoods:
    """Each kind grows while CP-SAT exhausts it in time, and shrinks when it does not.

    `favoured` gives placements that some other search thinks well of.
    """

    def __init__(
        self, incumbent: Incumbent, seed: int, favoured: Callable[[], Mask] | None = None
    ) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._regions = Regions(incumbent.problem)
        self._random = np.random.default_rng(seed)
        self._favoured = favoured
        self._misses = 0
        self._kinds = [Kind(self._few_periods, 40)]
        if len(self._problem.curricula) > 1:
            self._kinds.append(Kind(self._few_curricula, 20))
        if favoured is not None:
            self._kinds.append(Kind(self._favoured_placements, 60))

    @property
    def promise(self) -> float:
        """1 just after an improvement, falling with each step that brings none."""
        return max(LEAST_PROMISE, 1 / (1 + self._misses / MISSES_TO_HALVE))

    def step(self) -> None:
        plan, reached = self._incumbent.snapshot()
        assert plan is not None and reached is not None
        kind = self._kinds[self._random.integers(len(self._kinds))]
        allowed = kind.choose(plan, round(kind.size)) & self._problem.allowed
        allowed[np.arange(len(plan)), plan] = True
        problem = narrowed(self._problem, allowed)
        assert problem is not None
        cutoff: int | None = reached
        if problem.goal == "peak" and problem.squares_fit:
            # The peak is a plateau while any period outside the neighbourhood holds it.
            problem, cutoff = problem.then("unevenness", reached), None
        budget = self._incumbent.budget.portion(SECONDS_PER_SOLVE)
        try:
            model = PlanModel(problem, budget, hint=plan, cutoff=cutoff)
        except OutOfTime:
            kind.size = max(kind.size / GROWTH, FEWEST_COURSES)
            return
        outcome = run(model, budget, seed=int(self._random.integers(2**31)), tuning=TUNING)
        self._misses += 1
        found = outcome.plan
        if found is not None and self._incumbent.offer_changes(plan, found, "neighbourhoods"):
            self._misses = 0
        resized = kind.size * GROWTH if outcome.exhausted else kind.size / GROWTH
        kind.size = max(min(resized, problem.size), FEWEST_COURSES)

    def _few_curricula(self, plan: Plan, size: int) -> Mask:
        courses = self._at_most(self._region(size), size)
        return np.repeat(courses[:, None], self._problem.periods, axis=1)

    def _few_periods(self, plan: Plan, size: int) -> Mask:
        problem = self._problem
        order = self._random.permutation(problem.periods)
        if problem.goal == "peak":
            heaviest = tally(problem, plan)[0].max(axis=0)[order].argmax()
            order[[0, heaviest]] = order[[heaviest, 0]]
        count = max(int(self._random.integers(2, 4)), size * problem.periods // problem.size)
        periods = np.isin(np.arange(problem.periods), order[:count])
        region = self._region(size * problem.periods // count)
        return np.outer(self._at_most(region & periods[plan], size), periods)

    def _favoured_placements(self, plan: Plan, size: int) -> Mask:
        assert self._favoured is not None
        return self._favoured() & self._at_most(self._region(size), size)[:, None]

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
