"""Constraint weighting. A widely shared course upsets too many curricula to move at any useful
heat, though most of them could adapt. So those that stay above their floors weigh ever more, the
others ever less, and the course goes where the hard ones need it."""

import numpy as np

from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import Ant, ProblemData, Schedule
from bacp_hybrid.problem.compiled import Ints, Problem
from bacp_hybrid.problem.scoring import cell_costs

STEPS_PER_UPDATE = 5_000
# These act on the logarithms of the weights: of a curriculum, and of one of its periods.
CURRICULUM_RATE, CURRICULUM_DECAY, MOST_RISE = 0.2, 0.02, 3.0
PERIOD_RATE, PERIOD_DECAY = 0.1, 0.05
UNIT = 32  # the kernels count in integers, so a weight runs from 1 to the square of this
FADE_FROM, FADED = 0.5, 0.9  # the shares of a walk between which the weights return to the truth
VIOLATION_FACTOR, WARMTH = 4, 5.0


class Weighting:
    """One ant's weights, for a separable problem. `floors` is what each curriculum must cost."""

    def __init__(self, problem: Problem, data: ProblemData, floors: Ints) -> None:
        self._problem, self._floors, self._true_weights = problem, floors, data.load_weights
        goal = data.goal._replace(penalty=UNIT * data.goal.penalty)
        self._data = data._replace(goal=goal, load_weights=UNIT * data.load_weights)
        self._of_curricula = np.zeros((len(floors), 1))
        self._of_periods = np.zeros(data.load_weights.shape)

    @staticmethod
    def temperature(schedule: Schedule, progress: float) -> float:
        """The ant stays warm until its weights have faded."""
        corners = np.log([schedule.hot, WARMTH * schedule.cold, schedule.cold])
        return float(np.exp(np.interp(progress, (0, FADED, 1), corners)))

    def anneal(self, ant: Ant, region: Ints, stretch: Schedule, progress: float) -> int:
        """Walk the stretch, and count its steps. The plan in `ant.period` is left unscored."""
        strength = np.interp(progress, (FADE_FROM, FADED), (1, 0))
        updates, steps = max(1, stretch.steps // STEPS_PER_UPDATE), 0
        part = stretch._replace(
            steps=-(-stretch.steps // updates),
            hot=UNIT * stretch.hot,
            cold=UNIT * stretch.hot,
            violation_weight=VIOLATION_FACTOR * UNIT * stretch.violation_weight,
            target=-1,
        )
        for _ in range(updates):
            weights = np.rint(UNIT * np.exp(strength * (self._of_curricula + self._of_periods)))
            self._data.load_weights[:] = self._true_weights * np.clip(weights, 1, UNIT**2)
            steps += anneal(self._data, ant, region, part)[2]
            self._update(cell_costs(self._problem, ant.load))
        return steps

    def _update(self, costs: Ints) -> None:
        excess = np.maximum(costs.sum(axis=1) - self._floors, 0)[:, None]
        rises = np.minimum(excess / max(excess.mean(), 1e-9) - 1, MOST_RISE)
        logs = (self._of_curricula + CURRICULUM_RATE * rises) * (1 - CURRICULUM_DECAY)
        self._of_curricula = np.clip(logs, -np.log(UNIT), np.log(UNIT))
        logs = self._of_periods * (1 - PERIOD_DECAY) + PERIOD_RATE * ((costs > 0) & (excess > 0))
        self._of_periods = logs - logs.mean()
