"""Annealing schedules, scaled to each problem's own units."""

import numpy as np

from bacp_hybrid.aco.kernels.bundles import Schedule
from bacp_hybrid.problem.compiled import Ints, Problem

RARE_SHARE = 0.02


class Schedules:
    """`fine` is the smallest difference in energy that matters, and `coarse` is about what it
    costs to put a typical course in the wrong period."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        positive = problem.credits[problem.credits > 0]
        self._course = course = float(np.median(positive)) if len(positive) else 1.0
        self._step = float(problem.step)
        step = float(_usual_step(positive)) if problem.goal == "cost" else self._step
        # The penalties, in units of a typical one, where the balance would drown them.
        self.dislike = np.zeros(problem.allowed.shape)
        if problem.goal in ("moves", "distance"):
            self._fine, self._coarse = 1.0, 3.0
        elif problem.goal == "cost":
            weights = np.concatenate([np.ptp(problem.penalty, axis=1), problem.apart[:, 2]])
            weights = weights[weights > 0]
            fine = [float(np.median(weights))] if len(weights) else []
            coarse = [3 * weight for weight in fine]
            if problem.balance_weight:
                self.dislike += np.minimum(problem.penalty / min(fine, default=1.0), 2)
                fine.append(problem.balance_weight * step**problem.power)
                coarse.append(problem.balance_weight * course**problem.power)
            self._fine, self._coarse = min(fine, default=1.0), max(coarse, default=1.0)
        else:
            self._fine, self._coarse = step**2, course**2

    def draw(self, steps: int, heat: float, target: int, random: np.random.Generator) -> Schedule:
        """A schedule that starts at `heat`, from 0 (a descent) to 1 (forget the plan)."""
        goal = self._problem.goal
        cold = 0.16 * self._fine
        hottest = max(0.7 * self._coarse, 3 * cold)
        flat = goal in ("peak", "range")
        # Squares lead towards a low peak only up to a point, so ants trust them unequally.
        squares_weight = float(np.exp(random.uniform(-3, 0))) if flat else 0.0
        scale = 1.0
        if goal == "range":
            scale = 1 / (2 * self._step)  # the goal has weight 1, so all else shrinks
        return Schedule(
            steps=steps,
            hot=scale * cold * (hottest / cold) ** heat,
            cold=scale * cold,
            squares_weight=scale * squares_weight,
            excess_weight=2 * self._step if goal == "peak" else 0.0,
            violation_weight=scale * max(self._coarse / self._course, self._fine / self._step),
            depth=20 if len(self._problem.curricula) > 1 else 3,
            target=target,
        )


def _usual_step(credits: Ints) -> int:
    """The common divisor of all but the rarest credit values."""
    values, uses = np.unique(credits, return_counts=True)
    usual = values[uses >= RARE_SHARE * len(credits)]
    return max(1, int(np.gcd.reduce(usual if len(usual) else values, initial=0)))
