"""The local search that each ant applies to its plan."""

import math

from bacp_hybrid.aco.kernels.bundles import (
    INDEX,
    UNLIMITED,
    Ant,
    ProblemData,
    Schedule,
    Totals,
    Weights,
)
from bacp_hybrid.aco.kernels.effects import energy, goal_value, imbalance, infeasibility, summed
from bacp_hybrid.aco.kernels.groups import log_chain, nearby_period, set_term
from bacp_hybrid.aco.kernels.moves import fits, relocate, try_chain
from bacp_hybrid.aco.kernels.randomness import below, uniform
from bacp_hybrid.compiling import inlined, kernel
from bacp_hybrid.problem.compiled import Ints

STEPS_PER_LEVEL = 64
PUSH_SHARE = 0.15
TRIES_TO_FOLLOW, FOCUS_DRAWS = 3, 12
TIGHTENING, EASING, MOST_WEIGHT_GROWTH = 1.08, 0.96, 1000.0


@inlined
def peak_and_excess(ant: Ant) -> tuple[int, int]:
    """The heaviest load, and how many cells reach it: the excess over one credit less."""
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


@inlined
def draw_course(data: ProblemData, ant: Ant, region: Ints, redraws: int) -> int:
    """At random, but again while it costs nothing where it is, as far as one curriculum shows."""
    while True:
        course = int(region[below(ant.random, len(region))]) & INDEX
        period, first = ant.period[course] & INDEX, data.owner_start[course]
        if not redraws or data.penalty[course, period] or first == data.owner_start[course + 1]:
            return course
        if imbalance(data, data.owners[first], float(ant.load[data.owners[first], period])):
            return course
        redraws -= 1


@inlined
def try_move(
    data: ProblemData,
    ant: Ant,
    totals: Totals,
    weights: Weights,
    move: tuple[int, int],
    limits: tuple[float, int, float],
) -> Totals:
    """One chain; or for a period outside the term of the course's group, a chain for each of the
    group, all kept or all undone. Both share a loop so that the chain is compiled once."""
    course, target = move
    threshold, depth, noise = limits
    group = -1 if ant.allowed[course, target] else data.group[course]
    moved, first, tries, old_term, logged = totals, 0, 1, 0, 0
    if group >= 0:
        first, old_term = int(data.group_start[group]), ant.term[group]
        size = int(data.group_start[group + 1]) - first
        if below(ant.random, size):  # each of the group proposes it, and it costs that many moves
            return totals
        moved, tries = (
            set_term(data, ant, totals, group, target % data.cycle),
            size * TRIES_TO_FOLLOW,
        )
    for attempt in range(tries):
        if group >= 0:
            course = int(data.grouped[first + attempt // TRIES_TO_FOLLOW])
            if ant.allowed[course, ant.period[course]]:
                continue
            target = nearby_period(data, ant, course)
            if target < 0:
                continue
            # Until the last try, following must cost next to nothing.
            reward = weights.violation * data.mean_credits * bool((attempt + 1) % TRIES_TO_FOLLOW)
            limits = (energy(data, moved, weights) - reward + noise, depth, noise)
        moved = try_chain(data, ant, moved, weights, (course, target), limits)
        if group >= 0:
            logged = log_chain(ant, logged)
    if group < 0:
        return moved
    kept = energy(data, moved, weights) <= threshold
    for row in range(logged):
        ant.queued[ant.saved[row, 0]] = False
        if not kept:
            relocate(data, ant, ant.saved[row, 0], ant.saved[row, 1])
    if not kept:
        set_term(data, ant, moved, group, old_term)
    return moved if kept else totals


@kernel
def anneal(data: ProblemData, ant: Ant, region: Ints, schedule: Schedule) -> tuple[int, int, int]:
    """Improve `ant.period` by moves that start in the region, leaving the best in `ant.best`.

    Returns that plan's infeasibility and score, and the steps taken. A peak is lowered by treating
    one step below the best so far as a soft cap.
    """
    totals = summed(data, ant)
    best = cap = UNLIMITED
    violation_weight = least = schedule.violation_weight
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (STEPS_PER_LEVEL / max(schedule.steps, 1))
    steps = 0
    while True:
        if totals.excess == 0 and infeasibility(data, totals) == 0:
            if data.seeks_peak:
                best, cells = peak_and_excess(ant)
                cap = best - 1
                totals = Totals(0, cells, totals[2], totals[3], totals[4], totals[5], totals[6])
                keep_as_best(ant)
            elif goal_value(data, totals) < best:
                best = goal_value(data, totals)
                keep_as_best(ant)
        if best <= schedule.target or steps >= schedule.steps or ant.halt[0]:
            break
        steps += 1
        if steps % STEPS_PER_LEVEL == 0:
            temperature *= cooling
            violation_weight *= TIGHTENING if infeasibility(data, totals) else EASING
            violation_weight = min(max(violation_weight, least), MOST_WEIGHT_GROWTH * least)
        course = draw_course(
            data, ant, region, FOCUS_DRAWS if data.goal.penalty and steps % 4 else 0
        )
        target = below(ant.random, len(data.limits))
        if target == ant.period[course] or not data.allowed[course, target]:
            continue
        if not fits(data, ant, course, target) and uniform(ant.random) > PUSH_SHARE:
            continue
        weights = Weights(violation_weight, schedule.excess_weight, schedule.squares_weight, cap)
        threshold = energy(data, totals, weights) - temperature * math.log(uniform(ant.random))
        limits = (threshold, schedule.depth, temperature)
        totals = try_move(data, ant, totals, weights, (course, target), limits)
    if best == UNLIMITED:
        keep_as_best(ant)
        return infeasibility(data, totals), best, steps
    return 0, best, steps
