"""How an ant builds a plan: course by course, always inside the feasible windows."""

import math

from bacp_hybrid.aco.kernels.bundles import (
    HIGH,
    LEAST,
    MAX_COUNT,
    MAX_LOAD,
    MOST,
    OTHER,
    Ant,
    Terrain,
)
from bacp_hybrid.aco.kernels.moves import carry
from bacp_hybrid.aco.kernels.randomness import uniform
from bacp_hybrid.compiling import inlined, lean_kernel
from bacp_hybrid.problem.compiled import Floats, Ints

OVERFLOW_AVERSION = 4.0


@inlined
def propagate(terrain: Terrain, ant: Ant, pending: int) -> bool:
    """Narrow the windows linked to the pending courses. If one empties, restore them all."""
    saved, feasible = 0, True
    while pending:
        pending -= 1
        course = ant.pending[pending]
        ant.queued[course] = False
        for link in range(terrain.link_start[course], terrain.link_start[course + 1]):
            other = terrain.links[link, OTHER]
            earliest, latest = ant.window[other, 0], ant.window[other, 1]
            first = max(earliest, ant.window[course, 0] + terrain.links[link, LEAST])
            last = min(latest, ant.window[course, 1] + terrain.links[link, MOST])
            while first <= last and not terrain.allowed[other, first]:
                first += 1
            while first <= last and not terrain.allowed[other, last]:
                last -= 1
            feasible = feasible and first <= last
            if not feasible or (first == earliest and last == latest):
                continue
            if not ant.moving[other]:
                ant.moving[other] = True
                ant.saved[saved, 0], ant.saved[saved, 1] = other, earliest
                ant.saved[saved, 2] = latest
                saved += 1
            ant.window[other, 0], ant.window[other, 1] = first, last
            if not ant.queued[other]:
                ant.queued[other] = True
                ant.pending[pending] = other
                pending += 1
    for row in range(saved):
        other = ant.saved[row, 0]
        ant.moving[other] = False
        if not feasible:
            ant.window[other, 0], ant.window[other, 1] = ant.saved[row, 1], ant.saved[row, 2]
    return feasible


@inlined
def crowding(terrain: Terrain, ant: Ant, course: int, period: int) -> float:
    """How full the period already is for the course's curricula, in typical courses."""
    fullness, owners = 0.0, 0
    for entry in range(terrain.owner_start[course], terrain.owner_start[course + 1]):
        curriculum = terrain.owners[entry]
        load = ant.load[curriculum, period]
        fullness += (load - terrain.bands[curriculum, HIGH]) / terrain.course_worth
        too_heavy = load + terrain.credits[course] > terrain.limits[period, MAX_LOAD]
        if too_heavy or ant.taken[curriculum, period] >= terrain.limits[period, MAX_COUNT]:
            fullness += OVERFLOW_AVERSION
        owners += 1
    return fullness / max(owners, 1)


@inlined
def choose_period(terrain: Terrain, ant: Ant, course: int, scent: Floats, beta: float) -> int:
    """Draw a period with probability ∝ τ^α · η^β, where η = exp(-crowding) and scent = α ln τ."""
    chosen, best = ant.window[course, 0], -math.inf
    for period in range(ant.window[course, 0], ant.window[course, 1] + 1):
        if terrain.allowed[course, period]:
            # The Gumbel-max trick samples from log-weights without normalising them.
            appeal = scent[course, period] - beta * crowding(terrain, ant, course, period)
            appeal -= math.log(-math.log(uniform(ant.random)))
            if appeal > best:
                chosen, best = period, appeal
    return int(chosen)


@lean_kernel
def construct(terrain: Terrain, ant: Ant, order: Ints, scent: Floats, beta: float) -> None:
    """Place the courses in `order`. The others have a window of one period and keep it."""
    pending = 0
    for course in range(len(ant.period)):
        if ant.period[course] >= 0:
            carry(terrain, ant, course, ant.period[course], 1)
            ant.queued[course] = True
            ant.pending[pending] = course
            pending += 1
    propagate(terrain, ant, pending)
    for position in range(len(order)):
        course = order[position]
        earliest = ant.window[course, 0]
        period = choose_period(terrain, ant, course, scent, beta)
        # Gaps in a partner's allowed periods can rule out a choice, but never the earliest one.
        for _ in range(2):
            ant.window[course, 0] = ant.window[course, 1] = ant.period[course] = period
            ant.pending[0] = course
            if propagate(terrain, ant, 1):
                break
            period = earliest
        carry(terrain, ant, course, ant.period[course], 1)
