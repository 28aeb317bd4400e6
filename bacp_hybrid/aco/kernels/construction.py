"""How an ant builds a plan: course by course, always inside the feasible windows."""

import math

from bacp_hybrid.aco.kernels.bundles import (
    LEAST,
    MAX_COUNT,
    MAX_LOAD,
    MIDDLE,
    MOST,
    OTHER,
    Ant,
    ProblemData,
)
from bacp_hybrid.aco.kernels.groups import confine
from bacp_hybrid.aco.kernels.moves import add_load
from bacp_hybrid.aco.kernels.randomness import uniform
from bacp_hybrid.compiling import inlined, kernel
from bacp_hybrid.problem.compiled import Floats, Ints

OVERFLOW_PENALTY, STRANDING_PENALTY = 4.0, 1e9


@inlined
def propagate(data: ProblemData, ant: Ant, pending: int) -> bool:
    """Narrow the windows linked to the pending courses. If one empties, restore them all."""
    saved, feasible = 0, True
    while pending:
        pending -= 1
        course = ant.pending[pending]
        ant.queued[course] = False
        for link in range(data.link_start[course], data.link_start[course + 1]):
            other = data.links[link, OTHER]
            earliest, latest = ant.window[other, 0], ant.window[other, 1]
            first = max(earliest, ant.window[course, 0] + data.links[link, LEAST])
            last = min(latest, ant.window[course, 1] + data.links[link, MOST])
            while first <= last and not ant.allowed[other, first]:
                first += 1
            while first <= last and not ant.allowed[other, last]:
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
def relative_load(data: ProblemData, ant: Ant, course: int, period: int) -> float:
    """How full the period already is for the course's curricula, in typical courses."""
    fullness, owners = 0.0, 0
    for entry in range(data.owner_start[course], data.owner_start[course + 1]):
        curriculum = data.owners[entry]
        load = ant.load[curriculum, period]
        fullness += (load - data.bands[curriculum, MIDDLE]) / data.mean_credits
        too_heavy = load + data.credits[course] > data.limits[period, MAX_LOAD]
        if too_heavy or ant.taken[curriculum, period] >= data.limits[period, MAX_COUNT]:
            fullness += OVERFLOW_PENALTY
        owners += 1
    return fullness / max(owners, 1)


@inlined
def choose_period(
    data: ProblemData, ant: Ant, course: int, log_weights: Floats, beta: float
) -> int:
    """Draw a period with probability ∝ τ^α · η^β, where η = exp(-relative load).

    `log_weights` holds α ln τ plus the static heuristic.
    """
    chosen, best = ant.window[course, 0], -math.inf
    for period in range(ant.window[course, 0], ant.window[course, 1] + 1):
        if ant.allowed[course, period]:
            # The Gumbel-max trick samples from log-weights without normalising them.
            log_weight = log_weights[course, period] - beta * relative_load(
                data, ant, course, period
            )
            log_weight -= math.log(-math.log(uniform(ant.random)))
            if log_weight > best:
                chosen, best = period, log_weight
    return int(chosen)


@inlined
def choose_term(data: ProblemData, ant: Ant, group: int, log_weights: Floats, beta: float) -> int:
    """Draw a term of the year by what the best period in it is worth to each of the group."""
    chosen, best = 0, -math.inf
    for term in range(data.cycle):
        worth = -math.log(-math.log(uniform(ant.random)))
        for entry in range(data.group_start[group], data.group_start[group + 1]):
            course, own = data.grouped[entry], -STRANDING_PENALTY
            for period in range(ant.window[course, 0], ant.window[course, 1] + 1):
                if period % data.cycle == term and data.allowed[course, period]:
                    fullness = relative_load(data, ant, course, period)
                    own = max(own, log_weights[course, period] - beta * fullness)
            worth += own
        if worth > best:
            chosen, best = term, worth
    return chosen


@inlined
def hold_to_term(data: ProblemData, ant: Ant, group: int) -> None:
    """Narrow the group's windows to its term. A course that cannot follow is left to the search."""
    for entry in range(data.group_start[group], data.group_start[group + 1]):
        course = data.grouped[entry]
        first, last = earliest, latest = ant.window[course, 0], ant.window[course, 1]
        confine(data, ant, course, ant.term[group])
        while first <= last and not ant.allowed[course, first]:
            first += 1
        while first <= last and not ant.allowed[course, last]:
            last -= 1
        ant.window[course, 0], ant.window[course, 1], ant.pending[0] = first, last, course
        if first > last or not propagate(data, ant, 1):
            ant.window[course, 0], ant.window[course, 1] = earliest, latest
            confine(data, ant, course, -1)


@kernel
def construct(data: ProblemData, ant: Ant, order: Ints, log_weights: Floats, beta: float) -> None:
    """Place the courses in `order`. The others have a window of one period and keep it."""
    pending = 0
    for course in range(len(ant.period)):
        if ant.period[course] >= 0:
            add_load(data, ant, course, ant.period[course], 1)
            ant.queued[course] = True
            ant.pending[pending] = course
            pending += 1
    propagate(data, ant, pending)
    for position in range(len(order)):
        course = order[position]
        group = data.group[course]
        if group >= 0 and ant.term[group] < 0:
            ant.term[group] = choose_term(data, ant, group, log_weights, beta)
            hold_to_term(data, ant, group)
        earliest = ant.window[course, 0]
        period = choose_period(data, ant, course, log_weights, beta)
        # Gaps in a partner's allowed periods can rule out a choice, but never the earliest one.
        for _ in range(2):
            ant.window[course, 0] = ant.window[course, 1] = ant.period[course] = period
            ant.pending[0] = course
            if propagate(data, ant, 1):
                break
            period = earliest
        add_load(data, ant, course, ant.period[course], 1)
    for entry in range(len(data.grouped)):
        course = data.grouped[entry]
        if ant.term[data.group[course]] < 0:
            ant.term[data.group[course]] = ant.period[course] % data.cycle
        confine(data, ant, course, ant.term[data.group[course]])
