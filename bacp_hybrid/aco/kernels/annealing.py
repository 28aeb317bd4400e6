"""The local search that each ant applies to its plan."""

import math

from bacp_hybrid.aco.kernels.bundles import UNLIMITED, Ant, Prices, Schedule, Terrain, Totals
from bacp_hybrid.aco.kernels.effects import breach, energy, goal_value, summed
from bacp_hybrid.aco.kernels.moves import fits, try_chain
from bacp_hybrid.aco.kernels.randomness import below, uniform
from bacp_hybrid.compiling import inlined, lean_kernel
from bacp_hybrid.problem.compiled import Ints

STEPS_PER_LEVEL = 64
PUSH_SHARE = 0.15
TIGHTENING, EASING, STRICTEST = 1.08, 0.96, 1000.0


@inlined
def peak_and_excess(ant: Ant) -> tuple[int, int]:
    """The heaviest load, and how many cells carry it: the excess over one credit less."""
    peak = cells = 0
    for curriculum in range(ant.load.shape[0]):
        for period in range(ant.load.shape[1]):
            load = ant.load[curriculum, period]
            cells = 1 if load > peak else cells + (load == peak)
            peak = max(peak, load)
    return peak, cells


@inlined
def keep_as_best(ant: Ant) -> None:
    for course in range(len(ant.period)):
        ant.best[course] = ant.period[course]


@lean_kernel
def anneal(terrain: Terrain, ant: Ant, region: Ints, schedule: Schedule) -> tuple[int, int, int]:
    """Improve `ant.period` by moves that start in the region, leaving the best in `ant.best`.

    Returns that plan's breach and score, and the steps taken. A peak is lowered by treating
    one step below the best so far as a soft cap.
    """
    totals = summed(terrain, ant)
    best, cap, strictness = UNLIMITED, UNLIMITED, schedule.strictness
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (STEPS_PER_LEVEL / max(schedule.steps, 1))
    steps = 0
    while True:
        if totals.excess == 0 and breach(terrain, totals) == 0:
            if terrain.seeks_peak:
                best, cells = peak_and_excess(ant)
                cap = best - 1
                totals = Totals(0, cells, totals[2], totals[3], totals[4], totals[5], totals[6])
                keep_as_best(ant)
            elif goal_value(terrain, totals) < best:
                best = goal_value(terrain, totals)
                keep_as_best(ant)
        if best <= schedule.target or steps >= schedule.steps or ant.halt[0]:
            break
        steps += 1
        if steps % STEPS_PER_LEVEL == 0:
            temperature *= cooling
            strictness *= TIGHTENING if breach(terrain, totals) else EASING
            strictness = min(max(strictness, schedule.strictness), STRICTEST * schedule.strictness)
        course = region[below(ant.random, len(region))]
        target = below(ant.random, len(terrain.limits))
        if target == ant.period[course] or not terrain.allowed[course, target]:
            continue
        if not fits(terrain, ant, course, target) and uniform(ant.random) > PUSH_SHARE:
            continue
        prices = Prices(strictness, schedule.pressure, schedule.shaping, cap)
        threshold = energy(terrain, totals, prices) - temperature * math.log(uniform(ant.random))
        limits = (threshold, schedule.depth, temperature)
        totals = try_chain(terrain, ant, totals, prices, (course, target), limits)
    if best == UNLIMITED:
        keep_as_best(ant)
        return breach(terrain, totals), best, steps
    return 0, best, steps
