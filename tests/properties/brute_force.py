"""The problem's meaning by enumeration. Reads only the fields of an instance, not its methods."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import product

from bacp_hybrid.problem.instance import Instance

Plan = dict[str, int]
GAP_ALLOWED = {
    "prerequisite": lambda gap: gap >= 1,
    "corequisite": lambda gap: gap >= 0,
    "strict-corequisite": lambda gap: gap == 0,
    "consecutive": lambda gap: gap == 1,
}


def _term(instance: Instance, period: int) -> int:
    return period % instance.terms_per_year or instance.terms_per_year


@lru_cache(maxsize=16)
def _limits(instance: Instance) -> dict[int, tuple]:
    """Per period: least and most credits, least and most courses."""

    def values(limits):
        return [limits.min_credits, limits.max_credits, limits.min_courses, limits.max_courses]

    table = {}
    for period in range(1, instance.periods + 1):
        now = values(instance.limits)
        for entry in instance.period_limits:
            if period in entry.periods or _term(instance, period) in entry.terms:
                own = values(entry.limits)
                if any(own[i] is not None and own[i] < (now[i - 1] or 1e-9) for i in (1, 3)):
                    now[0] = now[2] = None
                now = [old if new is None else new for old, new in zip(now, own, strict=True)]
        table[period] = tuple(now)
    return table


def _cells(instance: Instance, plan: Plan) -> Iterator[dict[int, list]]:
    """For each curriculum, the credits of the courses in each period."""
    for members in [each.courses for each in instance.curricula] or [plan]:
        cells = {period: [] for period in range(1, instance.periods + 1)}
        for course in instance.courses:
            if course.id in members and course.id in plan:
                cells[plan[course.id]].append(course.credits)
        yield cells


def _within(amount, least, most) -> bool:
    return (least is None or least <= amount) and (most is None or amount <= most)


def shifts(instance: Instance, plan: Plan) -> list[int]:
    """How far each moved course is from its official period."""
    return [
        abs(plan[course.id] - course.official_period)
        for course in instance.courses
        if course.id in plan and course.official_period not in (None, plan[course.id])
    ]


def is_valid(instance: Instance, plan: Plan) -> bool:
    waiting = [course for course in instance.courses if not course.completed]
    if set(plan) != {course.id for course in waiting}:
        return False
    for course in waiting:
        period = plan[course.id]
        if not 1 <= period <= instance.periods:
            return False
        if course.periods is not None and period not in course.periods:
            return False
        if course.offered is not None and _term(instance, period) not in course.offered:
            return False
    for r in instance.requisites:
        both = r.before in plan and r.after in plan
        if both and not GAP_ALLOWED[r.kind](plan[r.after] - plan[r.before]):
            return False
    if not _within(len(shifts(instance, plan)), 0, instance.max_moves):
        return False
    limits = _limits(instance)
    return all(
        _within(sum(held), *limits[period][:2]) and _within(len(held), *limits[period][2:])
        for cells in _cells(instance, plan)
        for period, held in cells.items()
    )


def all_plans(instance: Instance) -> Iterator[Plan]:
    ids = [course.id for course in instance.courses if not course.completed]
    for periods in product(range(1, instance.periods + 1), repeat=len(ids)):
        yield dict(zip(ids, periods, strict=True))


@lru_cache(maxsize=256)
def valid_plans(instance: Instance) -> list[Plan]:
    return [plan for plan in all_plans(instance) if is_valid(instance, plan)]


def has_plan(instance: Instance) -> bool:
    return any(is_valid(instance, plan) for plan in all_plans(instance))


def penalty(instance: Instance, plan: Plan) -> int:
    total = 0
    for wish in instance.undesired:
        total += wish.weight * (plan.get(wish.course) == wish.period)
    for pair in instance.apart:
        total += pair.weight * (plan.get(pair.first, "done") == plan.get(pair.second))
    for r in instance.requisites:
        if r.kind == "prerequisite" and r.before in plan and r.after in plan:
            total += instance.closeness_weight * len(range(plan[r.before] + 1, plan[r.after]))
    return total


def score(instance: Instance, plan: Plan, objective: str) -> int | Fraction:
    if objective == "max-load":
        return max(sum(held) for cells in _cells(instance, plan) for held in cells.values())
    open_periods = [p for p, limits in _limits(instance).items() if 0 not in limits[1::2]]
    total = 0
    for cells in _cells(instance, plan) if open_periods else ():
        loads = [sum(cells[period]) for period in open_periods]
        if objective == "range":
            total += max(loads) - min(loads)
            continue
        low, high = sum(loads) // len(loads), -(-sum(loads) // len(loads))
        for load in loads:
            distance = abs(load - min(max(load, low), high))
            total += distance * distance if objective == "squared" else distance
    if objective == "range":
        return total
    return instance.balance_weight * total + penalty(instance, plan)


def optimum(instance: Instance, objective: str) -> int | Fraction | None:
    """The best objective, or None when there is no plan."""
    return min((score(instance, plan, objective) for plan in valid_plans(instance)), default=None)


def rank(instance: Instance, plan: Plan, objective: str) -> tuple:
    """What a solve minimises, in order: objective, preferences, moves, distance."""
    preferences = penalty(instance, plan) if objective in ("max-load", "range") else 0
    moved = shifts(instance, plan)
    return score(instance, plan, objective), preferences, len(moved), sum(moved)
