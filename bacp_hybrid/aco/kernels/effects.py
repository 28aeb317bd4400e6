"""What a plan sums to, and what moving one course changes. Each soft rule is one term here."""

from bacp_hybrid.aco.kernels.bundles import (
    AFTER,
    COPIES,
    END,
    FIRST,
    HEAVIEST,
    HIGH,
    INDEX,
    LAG,
    LOW,
    MAX_COUNT,
    MAX_LOAD,
    MEASURED,
    MIN_COUNT,
    MIN_LOAD,
    NEED,
    OTHER,
    UNLIMITED,
    WEIGHT,
    Ant,
    ProblemData,
    Totals,
    Weights,
)
from bacp_hybrid.compiling import inlined


@inlined
def cell_violation(data: ProblemData, period: int, load: int, count: int) -> int:
    limits = data.limits
    credits = 0
    if data.limits_credits:
        credits = max(limits[period, MIN_LOAD] - load, load - limits[period, MAX_LOAD], 0)
    courses: int = max(limits[period, MIN_COUNT] - count, count - limits[period, MAX_COUNT], 0)
    return credits + courses * data.mean_credits


@inlined
def cell_balance(data: ProblemData, curriculum: int, period: int, load: int) -> int:
    bands = data.bands
    distance: int = max(bands[curriculum, LOW] - load, load - bands[curriculum, HIGH], 0)
    weight: int = bands[curriculum, COPIES] * data.limits[period, MEASURED]
    return weight * distance * (distance if data.squared else 1)


@inlined
def cell_change(
    data: ProblemData, ant: Ant, curriculum: int, period: int, credits: int, courses: int, cap: int
) -> tuple[int, int, int]:
    """The change in violation, excess and balance when a period gains credits and courses."""
    load, count = ant.load[curriculum, period], ant.taken[curriculum, period]
    return (
        cell_violation(data, period, load + credits, count + courses)
        - cell_violation(data, period, load, count),
        max(load + credits - cap, 0) - max(load - cap, 0) if data.seeks_peak else 0,
        cell_balance(data, curriculum, period, load + credits)
        - cell_balance(data, curriculum, period, load),
    )


@inlined
def spread_after(
    data: ProblemData, ant: Ant, curriculum: int, source: int, target: int, credits: int
) -> int:
    """Heaviest minus lightest load, once `credits` have gone from source to target."""
    heaviest, lightest = 0, UNLIMITED
    for period in range(len(data.limits)):
        if data.limits[period, MEASURED]:
            load = ant.load[curriculum, period] + credits * (
                (period == target) - (period == source)
            )
            heaviest, lightest = max(heaviest, load), min(lightest, load)
    copies: int = data.bands[curriculum, COPIES]
    return copies * max(heaviest - lightest, 0)


@inlined
def placement_penalty(data: ProblemData, ant: Ant, course: int, period: int) -> int:
    penalty: int = data.penalty[course, period]
    for pair in range(data.apart_start[course], data.apart_start[course + 1]):
        if ant.period[data.apart[pair, OTHER]] == period:
            penalty += data.apart[pair, WEIGHT]
    return penalty


@inlined
def shortfall(data: ProblemData, ant: Ant, threshold: int, course: int, period: int) -> int:
    """What a threshold would lack with the course in that period, a typical course's credits
    for each member missing."""
    rows, members = data.thresholds, data.threshold_members
    after, missing = rows[threshold, AFTER], rows[threshold, NEED]
    due = period if after == course else ant.period[after]
    for member in range(rows[threshold, FIRST], rows[threshold, END]):
        before = members[member, OTHER]
        taken = period if before == course else ant.period[before]
        missing -= members[member, WEIGHT] * (taken + members[member, LAG] <= due)
    lack: int = 1 + int(missing / rows[threshold, HEAVIEST] * data.mean_credits)
    return lack if missing > 0 else 0


@inlined
def displacement(data: ProblemData, course: int, period: int) -> int:
    official: int = data.official[course]
    return abs(period - official) if official >= 0 else 0


@inlined
def after_move(
    data: ProblemData,
    ant: Ant,
    totals: Totals,
    weights: Weights,
    course: int,
    target: int,
    record: bool,
) -> Totals:
    """The totals if the course moved. With `record`, `ant.delta` is updated too."""
    violation, excess, balance, spread, penalty, moves, distance = totals
    course, target = course & INDEX, target & INDEX
    source, credits = ant.period[course] & INDEX, data.credits[course]
    for entry in range(data.owner_start[course], data.owner_start[course + 1]):
        curriculum = data.owners[entry]
        left = cell_change(data, ant, curriculum, source, -credits, -1, weights.cap)
        joined = cell_change(data, ant, curriculum, target, credits, 1, weights.cap)
        violation += left[0] + joined[0]
        excess += left[1] + joined[1]
        balance += left[2] + joined[2]
        if data.tracks_spread:
            spread += spread_after(data, ant, curriculum, source, target, credits)
            spread -= spread_after(data, ant, curriculum, source, target, 0)
        if record:
            ant.delta[curriculum] += (left[0] + joined[0]) * weights.violation + left[2] + joined[2]
    if len(data.involved):
        for entry in range(data.involved_start[course], data.involved_start[course + 1]):
            violation += shortfall(data, ant, data.involved[entry], course, target)
            violation -= shortfall(data, ant, data.involved[entry], course, source)
    if len(ant.term) and not ant.allowed[course, source]:  # and no move leads to such a period
        violation -= data.mean_credits
    penalty += placement_penalty(data, ant, course, target)
    penalty -= placement_penalty(data, ant, course, source)
    if data.tracks_moves:
        before, after = displacement(data, course, source), displacement(data, course, target)
        moves += (after > 0) - (before > 0)
        distance += after - before
    return Totals(violation, excess, balance, spread, penalty, moves, distance)


@inlined
def summed(data: ProblemData, ant: Ant) -> Totals:
    """The totals from scratch, with no excess."""
    violation = balance = spread = doubled_penalty = moves = distance = 0
    for curriculum in range(len(data.bands)):
        spread += spread_after(data, ant, curriculum, 0, 0, 0)
        for period in range(len(data.limits)):
            load = ant.load[curriculum, period]
            violation += cell_violation(data, period, load, ant.taken[curriculum, period])
            balance += cell_balance(data, curriculum, period, load)
    for threshold in range(len(data.thresholds)):
        violation += shortfall(data, ant, threshold, -1, 0)
    for course in range(len(ant.period)):
        period = ant.period[course]
        violation += data.mean_credits * (
            data.group[course] >= 0 and not ant.allowed[course, period]
        )
        # A pair kept apart is met from both ends, so the course's own penalty counts twice too.
        doubled_penalty += placement_penalty(data, ant, course, period)
        doubled_penalty += data.penalty[course, period]
        moves += displacement(data, course, period) > 0
        distance += displacement(data, course, period)
    return Totals(violation, 0, balance, spread, doubled_penalty // 2, moves, distance)


@inlined
def infeasibility(data: ProblemData, totals: Totals) -> int:
    """How far the plan is from valid; 0 if it is."""
    if not data.has_ceilings:
        return totals.violation
    cost = data.balance_weight * totals.balance + totals.penalty
    shifts = max(totals.moves - data.max_moves, 0) + max(totals.distance - data.max_distance, 0)
    overrun = max(cost - data.max_cost, 0) + max(totals.spread - data.max_spread, 0)
    return totals.violation + overrun + shifts * data.mean_credits


@inlined
def goal_value(data: ProblemData, totals: Totals) -> int:
    goal = data.goal
    return (
        goal.balance * totals.balance
        + goal.spread * totals.spread
        + goal.penalty * totals.penalty
        + goal.moves * totals.moves
        + goal.distance * totals.distance
    )


@inlined
def energy(data: ProblemData, totals: Totals, weights: Weights) -> float:
    """What the search descends: the goal, its guides, and the penalty for what is broken."""
    guides = weights.balance * totals.balance + weights.excess * totals.excess
    return goal_value(data, totals) + guides + weights.violation * infeasibility(data, totals)
