"""One ant's walk: a construction, and then annealing that can pause."""

import time
from dataclasses import dataclass, field

import numpy as np

from bacp_hybrid.aco.data import new_ant
from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import Ant, ProblemData, Schedule
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.aco.scope import Scope
from bacp_hybrid.aco.weighting import FADED, Weighting
from bacp_hybrid.problem.compiled import NO_PERIOD, Floats, Ints, Plan, Problem

STEPS_PER_STRETCH = 50_000
FLARE_SHARE = 0.2


@dataclass
class Walk:
    """With `seconds`, the ant cools fast enough to finish in that time, whatever its steps."""

    problem: Problem
    data: ProblemData
    scope: Scope  # with its courses in the order to place them
    log_weights: Floats  # by course and period: α ln τ plus the static heuristic
    beta: float
    schedule: Schedule
    seed: int
    attraction: Floats | None = None
    weighting: Weighting | None = None
    seconds: float = float("inf")
    halt: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    plan: Plan | None = None  # the best so far
    rank: tuple[int, int] = (0, 0)  # its infeasibility, then its score
    steps: int = 0
    _ant: Ant | None = None
    _began: float = field(default_factory=time.perf_counter)
    _progress: float = 0.0

    @property
    def succeeded(self) -> bool:
        return self.plan is not None and self.rank <= (0, self.schedule.target)

    @property
    def finished(self) -> bool:
        return self._progress >= 1 or self.succeeded or bool(self.halt[0])

    def advance(self) -> int:
        """Walk one stretch, and count its steps."""
        ant = self._ant = self._ant or self._constructed()
        whole = self.schedule
        end = int(FLARE_SHARE * whole.steps) if self.scope.flare > 1 else 0
        steps = min(STEPS_PER_STRETCH, (end if self.steps < end else whole.steps) - self.steps)
        by_clock = (time.perf_counter() - self._began) / self.seconds
        progress = min(1, max((self.steps + steps) / whole.steps if whole.steps else 1, by_clock))
        hot, cold = map(self._temperature, (self._progress, progress))
        stretch = whole._replace(steps=steps, hot=hot, cold=cold)
        weighted = 0
        if self.weighting and progress < FADED:
            weighted = self.weighting.anneal(ant, self.scope.courses, stretch, progress)
            stretch = stretch._replace(steps=0)
        infeasibility, score, taken = anneal(self.data, ant, self.scope.courses, stretch)
        taken += weighted
        self.steps, self._progress = self.steps + taken, progress
        if self.plan is None or (infeasibility, score) <= self.rank:
            self.plan, self.rank = ant.best.copy(), (infeasibility, score)
        return taken

    def _temperature(self, progress: float) -> float:
        if self.weighting:
            return self.weighting.temperature(self.schedule, progress)
        hot, cold = self.schedule.hot, self.schedule.cold
        return float(
            hot * (cold / hot) ** progress * self.scope.flare ** max(0, 1 - progress / FLARE_SHARE)
        )

    def _constructed(self) -> Ant:
        plan = (
            np.full(self.problem.size, NO_PERIOD)
            if self.scope.base is None
            else self.scope.base.copy()
        )
        plan[self.scope.courses] = NO_PERIOD
        ant = new_ant(self.problem, plan, self.seed, self.halt, self.attraction)
        construct(self.data, ant, self.scope.courses, self.log_weights, self.beta)
        return ant
