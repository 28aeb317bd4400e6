"""The published colony's pheromone rules, named as in its Algorithm 1. Each works in place."""

import numpy as np

from bacp_hybrid.problem.compiled import Floats, Ints

# Subtracting and evaporating stop here, so that every period stays possible.
FAINTEST_TRAIL = 1e-100


def quality(peak: int) -> float:
    """Q = 1 / maximum load. A plan with no credits at all has quality 1."""
    return 1 / max(peak, 1)


def initialize_pheromone_trails(pheromone: Floats, initial_peak: int) -> None:
    """τ = Q of the initial solution, on every node."""
    pheromone.fill(quality(initial_peak))


def deposition(pheromone: Floats, plan: Ints, peak: int) -> None:
    """τ = τ + Q on the plan's nodes."""
    pheromone[np.arange(len(plan)), plan] += quality(peak)


def evaporation(pheromone: Floats, rate: float) -> None:
    """τ = (1 − ρ) · τ on every node."""
    np.maximum((1 - rate) * pheromone, FAINTEST_TRAIL, out=pheromone)


def evaporate_worst_ant(pheromone: Floats, worst: Ints, best: Ints, rate: float) -> None:
    """τ = (1 − ρ) · τ again on the worst plan's nodes, except those that the best plan shares."""
    courses = np.flatnonzero(worst != best)
    trails = pheromone[courses, worst[courses]]
    evaporation(trails, rate)
    pheromone[courses, worst[courses]] = trails


def threshold(pheromone: Floats, best: Ints) -> float:
    """The mean pheromone on the best plan."""
    return float(pheromone[np.arange(len(best)), best].mean())


def mutation_amount(
    iteration: int, last_restart: int, iterations: int, power: float, mean_trail: float
) -> float:
    """(it − last restart) / (iterations − last restart) · σ · threshold."""
    return (iteration - last_restart) / (iterations - last_restart) * power * mean_trail


def mutation(pheromone: Floats, amount: float, probability: float, draws: Floats) -> None:
    """Add the amount to the nodes drawn below half the probability; take it from the other half."""
    signs = np.where(draws < probability / 2, 1.0, -1.0) * (draws < probability)
    np.clip(pheromone + signs * amount, FAINTEST_TRAIL, 1 / FAINTEST_TRAIL, out=pheromone)


def stagnation_condition(idle_iterations: int, iterations: int, share: float) -> bool:
    """Whether the given share of all iterations has passed with no improvement or restart."""
    return idle_iterations / iterations >= share
