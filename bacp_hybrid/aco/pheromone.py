"""The trails of the tuned colony, one method per rule of the Best-Worst Ant System."""

import numpy as np

from bacp_hybrid.problem.compiled import Floats, Ints, Plan


class Pheromone:
    """τ[course, period], kept between a floor and 1 so that no choice ever dies out."""

    def __init__(self, courses: int, periods: int, evaporation: float) -> None:
        self._evaporation = evaporation
        self._floor = 0.1 / periods
        self.trails: Floats = np.full((courses, periods), 1 / periods)

    def log_trails(self, alpha: float) -> Floats:
        """α ln τ, the form in which ants read the trails."""
        return alpha * np.log(np.clip(self.trails, self._floor, 1))

    def deposit(self, plan: Plan, courses: Ints, quality: float) -> None:
        self.trails[courses, plan[courses]] += self._evaporation * quality

    def deposit_shares(self, shares: Floats, quality: float) -> None:
        """As a plan would that spreads each course over the periods."""
        self.trails += self._evaporation * quality * shares

    def evaporate(self) -> None:
        self.trails *= 1 - self._evaporation

    def evaporate_worst(self, worst: Plan, best: Plan) -> None:
        courses = np.flatnonzero(worst != best)
        self.trails[courses, worst[courses]] *= 1 - self._evaporation

    def mutate(
        self, best: Plan, probability: float, power: float, random: np.random.Generator
    ) -> None:
        """Add or subtract `power` × the mean trail of the best plan, once for some courses."""
        size, periods = self.trails.shape
        threshold = self.trails[np.arange(size), best].mean()
        courses = np.flatnonzero(random.random(size) < probability)
        signs = 2 * random.integers(2, size=len(courses)) - 1
        self.trails[courses, random.integers(periods, size=len(courses))] += (
            signs * power * threshold
        )
        np.clip(self.trails, self._floor, 1, out=self.trails)

    def restart(self) -> None:
        self.trails.fill(1 / self.trails.shape[1])
