"""What a plan sums to, and what moving one course changes. Each soft rule is one term here."""

from bacp_hybrid.aco.kernels.bundles import (
    COPIES,
    HIGH,
    LOW,
    MAX_COUNT,
    MAX_LOAD,
    MEASURED,
    MIN_COUNT,
    MIN_LOAD,
    OTHER,
    UNLIMITED,
    WEIGHT,
    Ant,
    Prices,
    Terrain,
    Totals,
)
from bacp_hybrid.compiling import inlined


@inlined
def cell_violation(terrain: Terrain, period: int, load: int, count: int) -> int:
    limits = terrain.limits
    credits = 0
    if terrain.limits_credits:
        credits = max(limits[period, MIN_LOAD] - load, load - limits[period, MAX_LOAD], 0)
    courses: int = max(limits[period, MIN_COUNT] - count, count - limits[period, MAX_COUNT], 0)
    return credits + courses * terrain.course_worth


@inlined
def cell_balance(terrain: Terrain, curriculum: int, period: int, load: int) -> int:
    bands = terrain.bands
    distance: int = max(bands[curriculum, LOW] - load, load - bands[curriculum, HIGH], 0)
    weight: int = bands[curriculum, COPIES] * terrain.limits[period, MEASURED]
    return weight * distance * (distance if terrain.squared else 1)


@inlined
def cell_change(
    terrain: Terrain, ant: Ant, curriculum: int, period: int, credits: int, courses: int, cap: int
) -> tuple[int, int, int]:
    """The change in violation, excess and balance when a period gains credits and courses."""
    load, count = ant.load[curriculum, period], ant.taken[curriculum, period]
    return (
        cell_violation(terrain, period, load + credits, count + courses)
        - cell_violation(terrain, period, load, count),
        max(load + credits - cap, 0) - max(load - cap, 0) if terrain.seeks_peak else 0,
        cell_balance(terrain, curriculum, period, load + credits)
        - cell_balance(terrain, curriculum, period, load),
    )


@inlined
def spread_after(
    terrain: Terrain, ant: Ant, curriculum: int, source: int, target: int, credits: int
) -> int:
    """Heaviest minus lightest load, once `credits` have gone from source to target."""
    heaviest, lightest = 0, UNLIMITED
    for period in range(len(terrain.limits)):
        if terrain.limits[period, MEASURED]:
            load = ant.load[curriculum, period] + credits * (
                (period == target) - (period == source)
            )
            heaviest, lightest = max(heaviest, load), min(lightest, load)
    copies: int = terrain.bands[curriculum, COPIES]
    return copies * max(heaviest - lightest, 0)


@inlined
def placement_penalty(terrain: Terrain, ant: Ant, course: int, period: int) -> int:
    penalty: int = terrain.penalty[course, period]
    for rival in range(terrain.rival_start[course], terrain.rival_start[course + 1]):
        if ant.period[terrain.rivals[rival, OTHER]] == period:
            penalty += terrain.rivals[rival, WEIGHT]
    return penalty


@inlined
def displacement(terrain: Terrain, course: int, period: int) -> int:
    official: int = terrain.official[course]
    return abs(period - official) if official >= 0 else 0


@inlined
def after_move(
    terrain: Terrain,
    ant: Ant,
    totals: Totals,
    prices: Prices,
    course: int,
    target: int,
    blame: bool,
) -> Totals:
    """The totals if the course moved. With `blame`, each curriculum's loss goes on its account."""
    violation, excess, balance, spread, penalty, moves, distance = totals
    source, credits = ant.period[course], terrain.credits[course]
    for entry in range(terrain.owner_start[course], terrain.owner_start[course + 1]):
        curriculum = terrain.owners[entry]
        left = cell_change(terrain, ant, curriculum, source, -credits, -1, prices.cap)
        joined = cell_change(terrain, ant, curriculum, target, credits, 1, prices.cap)
        violation += left[0] + joined[0]
        excess += left[1] + joined[1]
        balance += left[2] + joined[2]
        if terrain.tracks_spread:
            spread += spread_after(terrain, ant, curriculum, source, target, credits)
            spread -= spread_after(terrain, ant, curriculum, source, target, 0)
        if blame:
            ant.harm[curriculum] += (left[0] + joined[0]) * prices.violation + left[2] + joined[2]
    penalty += placement_penalty(terrain, ant, course, target)
    penalty -= placement_penalty(terrain, ant, course, source)
    if terrain.tracks_moves:
        before, after = displacement(terrain, course, source), displacement(terrain, course, target)
        moves += (after > 0) - (before > 0)
        distance += after - before
    return Totals(violation, excess, balance, spread, penalty, moves, distance)


@inlined
def summed(terrain: Terrain, ant: Ant) -> Totals:
    """The totals from scratch, with no excess."""
    violation = balance = spread = doubled_penalty = moves = distance = 0
    for curriculum in range(len(terrain.bands)):
        spread += spread_after(terrain, ant, curriculum, 0, 0, 0)
        for period in range(len(terrain.limits)):
            load = ant.load[curriculum, period]
            violation += cell_violation(terrain, period, load, ant.taken[curriculum, period])
            balance += cell_balance(terrain, curriculum, period, load)
    for course in range(len(ant.period)):
        period = ant.period[course]
        # A pair kept apart is met from both ends, so the course's own penalty counts twice too.
        doubled_penalty += placement_penalty(terrain, ant, course, period)
        doubled_penalty += terrain.penalty[course, period]
        moves += displacement(terrain, course, period) > 0
        distance += displacement(terrain, course, period)
    return Totals(violation, 0, balance, spread, doubled_penalty // 2, moves, distance)


@inlined
def breach(terrain: Terrain, totals: Totals) -> int:
    """How far the plan is from valid; 0 if it is."""
    if not terrain.has_ceilings:
        return totals.violation
    cost = terrain.balance_weight * totals.balance + totals.penalty
    shifts = max(totals.moves - terrain.max_moves, 0) + max(
        totals.distance - terrain.max_distance, 0
    )
    overrun = max(cost - terrain.max_cost, 0) + max(totals.spread - terrain.max_spread, 0)
    return totals.violation + overrun + shifts * terrain.course_worth


@inlined
def goal_value(terrain: Terrain, totals: Totals) -> int:
    goal = terrain.goal
    return (
        goal.balance * totals.balance
        + goal.spread * totals.spread
        + goal.penalty * totals.penalty
        + goal.moves * totals.moves
        + goal.distance * totals.distance
    )


@inlined
def energy(terrain: Terrain, totals: Totals, prices: Prices) -> float:
    """What the search descends: the goal, its guides, and the price of what is broken."""
    guides = prices.balance * totals.balance + prices.excess * totals.excess
    return goal_value(terrain, totals) + guides + prices.violation * breach(terrain, totals)
