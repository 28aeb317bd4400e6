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
def _opening(instance: Instance) -> int:
    """The first period after the start and the past."""
    if instance.first_period:
        return max(instance.first_period, instance.start_term)
    dated = [c for c in instance.courses if c.official_period]
    undated = [c for c in instance.courses if not c.official_period]
    past = 0
    if dated and undated and all(c.completed for c in undated):
        past = min(c.official_period for c in dated) - 1
    for period in range(1, 20):
        held = [c.completed for c in dated if 0 <= period - c.official_period < c.span]
        if 2 * sum(held) < len(held):
            break
        if 2 * sum(held) > len(held):
            past = period
    return max(past + 1, instance.start_term)


def _terms_of(course, plan: Plan) -> range:
    return range(plan[course.id], plan[course.id] + course.span) if course.id in plan else range(0)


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
        table[period] = tuple(now) if period >= _opening(instance) else (None, None, None, 0)
    return table


def _cells(instance: Instance, plan: Plan) -> Iterator[dict[int, list]]:
    """For each curriculum, the credits of the courses in each period."""
    for members in [each.courses for each in instance.curricula] or [plan]:
        cells = {period: [] for period in range(1, instance.periods + 1)}
        for course in instance.courses:
            for period in _terms_of(course, plan) if course.id in members else ():
                cells.get(period, []).append(Fraction(course.credits, course.span))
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


def _by_id(instance: Instance) -> dict:
    return {course.id: course for course in instance.courses}


def _gap(instance: Instance, plan: Plan, r) -> int:
    terms = _terms_of(_by_id(instance)[r.before], plan)
    return plan[r.after] - (terms[0] if "corequisite" in r.kind else terms[-1])


def _meets(instance: Instance, condition, plan: Plan, period: int) -> bool:
    if hasattr(condition, "parts"):
        met = [_meets(instance, part, plan, period) for part in condition.parts]
        return any(met) if type(condition).__name__ == "AnyOf" else all(met)
    course = _by_id(instance).get(getattr(condition, "course", condition))
    if course is None or course.completed:
        return course is not None
    terms = _terms_of(course, plan)
    return terms[-1] < period if isinstance(condition, str) else terms[0] <= period


def _named(condition) -> set[str]:
    if hasattr(condition, "parts"):
        return {course for part in condition.parts for course in _named(part)}
    return {getattr(condition, "course", condition)}


def _closing_courses(instance: Instance, plan: Plan) -> set[str]:
    """Those after all others, and whatever cannot come before them."""
    closing = {c.id for c in instance.courses if c.after_all and c.id in plan}
    for _ in plan:
        for r in instance.requisites:
            if r.before in closing or (r.after in closing and r.kind == "strict-corequisite"):
                closing |= {r.before, r.after} & set(plan)
        closing |= {c.id for c in instance.courses if c.id in plan and _named(c.requires) & closing}
    return closing


def _has_standing(instance: Instance, course, plan: Plan) -> bool:
    period = plan[course.id]
    year_begins = instance.start_term + (course.year_of_study - 1) * instance.terms_per_year
    if course.year_of_study > 1 and period < year_begins:
        return False
    if not (course.credits_required or course.after_all):
        return True
    for members in [each.courses for each in instance.curricula] or [_by_id(instance)]:
        own = [c for c in instance.courses if c.id in members and course.id in members]
        earned = [c for c in own if all(term < period for term in _terms_of(c, plan))]
        if own and sum(c.credits for c in earned) < course.credits_required:
            return False
        left = {c.id for c in own if c not in earned}
        if course.after_all and left - _closing_courses(instance, plan):
            return False
    return True


def _is_on_offer(instance: Instance, course, period: int) -> bool:
    if course.offered_years is None:
        return True
    years, term = divmod(period - 1, instance.terms_per_year)
    return (int(instance.calendar[term][-4:]) + years) % 2 == (course.offered_years == "odd")


def _keeps_sequences(courses, plan: Plan) -> bool:
    """Every named course is "Latin N"."""
    numbered = [c for c in courses if c.name and c.official_period]
    for a, b in product(numbered, repeat=2):
        if a.name < b.name and a.official_period <= b.official_period:
            lag = a.span if b.official_period - a.official_period >= a.span else 0
            if plan[b.id] < plan[a.id] + lag:
                return False
    return True


def _students(instance: Instance) -> list:
    if instance.shared == "period" or not instance.curricula:
        return [_by_id(instance)]
    return [each.courses for each in instance.curricula]


def is_valid(instance: Instance, plan: Plan) -> bool:
    waiting = [course for course in instance.courses if not course.completed]
    if set(plan) != {course.id for course in waiting}:
        return False
    for course in waiting:
        period = plan[course.id]
        if not _opening(instance) <= period <= instance.periods - course.span + 1:
            return False
        if not _has_standing(instance, course, plan) or not _is_on_offer(instance, course, period):
            return False
        if course.requires and not _meets(instance, course.requires, plan, period):
            return False
        if course.periods is not None and period not in course.periods:
            return False
        if course.offered is not None and _term(instance, period) not in course.offered:
            return False
    for r in instance.requisites:
        both = r.before in plan and r.after in plan
        if both and not GAP_ALLOWED[r.kind](_gap(instance, plan, r)):
            return False
    if not _within(max(shifts(instance, plan), default=0), 0, instance.max_shift):
        return False
    if instance.keep_sequences and not all(
        _keeps_sequences([c for c in waiting if c.id in ids], plan) for ids in _students(instance)
    ):
        return False
    taught = {(c.copy_of, _term(instance, plan[c.id])) for c in waiting if c.copy_of}
    if instance.shared == "term" and len(taught) > len(dict(taught)):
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
    terms = {course.id: set(_terms_of(course, plan)) for course in instance.courses}
    for wish in instance.undesired:
        total += wish.weight * (wish.period in terms[wish.course])
    for pair in instance.apart:
        total += pair.weight * len(terms[pair.first] & terms[pair.second])
    for r in instance.requisites:
        if r.kind == "prerequisite" and r.before in plan and r.after in plan:
            total += instance.closeness_weight * max(0, _gap(instance, plan, r) - 1)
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
