"""What a plan sums to, and what moving one course changes. Each soft rule is one term here."""

from bacp_hybrid.aco.kernels.bundles import (
    AFTER,
    COPIES,
    END,
    FIRST,
    HALF_WIDTH,
    HEAVIEST,
    INDEX,
    LAG,
    MAX_COUNT,
    MAX_LOAD,
    MEASURED,
    MIDDLE,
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
def outside(value: int, low: int, high: int) -> int:
    return max(low - value, value - high, 0)


@inlined
def credits_outside(data: ProblemData, period: int, load: int) -> int:
    return outside(load, data.limits[period, MIN_LOAD], data.limits[period, MAX_LOAD])


@inlined
def imbalance(data: ProblemData, curriculum: int, load: float) -> float:
    """Of one copy of the curriculum, in a measured period. Doubles hold every score exactly,
    and have registers to spare."""
    beyond = abs(load - data.bands[curriculum, MIDDLE]) - data.bands[curriculum, HALF_WIDTH]
    distance: float = beyond if beyond > 0 else 0.0
    return distance * (distance if distance < data.steepest else data.steepest)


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
    copies = int(data.bands[curriculum, COPIES])
    return copies * max(heaviest - lightest, 0)


@inlined
def placement_penalty(data: ProblemData, ant: Ant, course: int, period: int) -> int:
    penalty: int = data.penalty[course, period]
    if len(data.apart):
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
def peak_change(
    data: ProblemData, ant: Ant, curriculum: int, period: int, credits: int, cap: int
) -> tuple[int, int]:
    """The change in the credits outside the limits, and above the cap, when a period gains some."""
    load = ant.load[curriculum, period]
    return (
        credits_outside(data, period, load + credits) - credits_outside(data, period, load),
        max(load + credits - cap, 0) - max(load - cap, 0),
    )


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
    first, end, limits = data.owner_start[course], data.owner_start[course + 1], data.limits
    # Most of a run is spent in this loop, so all that only some problems need has another.
    fewest_left, most_left = limits[source, MIN_COUNT], limits[source, MAX_COUNT]
    fewest_joined, most_joined = limits[target, MIN_COUNT], limits[target, MAX_COUNT]
    amount, rises = float(credits), 0.0
    for entry in range(first, end):
        curriculum = data.owners[entry]
        left, joined = ant.taken[curriculum, source], ant.taken[curriculum, target]
        breach = (left <= fewest_left) + (joined >= most_joined)
        breach = (breach - (left > most_left) - (joined < fewest_joined)) * data.mean_credits
        violation += breach
        lost, gained = float(ant.load[curriculum, source]), float(ant.load[curriculum, target])
        rise = data.load_weights[curriculum, source] * (
            imbalance(data, curriculum, lost - amount) - imbalance(data, curriculum, lost)
        ) + data.load_weights[curriculum, target] * (
            imbalance(data, curriculum, gained + amount) - imbalance(data, curriculum, gained)
        )
        rises += rise
        if record:
            ant.delta[curriculum] += breach * weights.violation + rise
    balance += int(rises)
    if data.watches_extremes:
        for entry in range(first, end):
            curriculum = data.owners[entry]
            lighter = peak_change(data, ant, curriculum, source, -credits, weights.cap)
            heavier = peak_change(data, ant, curriculum, target, credits, weights.cap)
            violation += lighter[0] + heavier[0]
            excess += lighter[1] + heavier[1]
            if data.tracks_spread:
                spread += spread_after(data, ant, curriculum, source, target, credits)
                spread -= spread_after(data, ant, curriculum, source, target, 0)
            if record:
                ant.delta[curriculum] += (lighter[0] + heavier[0]) * weights.violation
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
            load, limits = ant.load[curriculum, period], data.limits[period]
            courses = outside(ant.taken[curriculum, period], limits[MIN_COUNT], limits[MAX_COUNT])
            violation += credits_outside(data, period, load) + courses * data.mean_credits
            weight = data.load_weights[curriculum, period]
            balance += int(weight * imbalance(data, curriculum, float(load)))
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
