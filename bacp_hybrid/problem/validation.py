"""What makes an instance well formed. Readers catch most of it first, with lines."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import lcm

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.domain.statement import LIMIT_NAMES, REQUISITE_GAPS, Limits, Statement


def validate(instance: Statement) -> None:
    """Raise an `InputError` that lists every fault."""
    causes = list(_size_faults(instance))
    if not causes:
        causes = [*_course_faults(instance), *_rule_faults(instance), *_all_limit_faults(instance)]
    if causes:
        raise InputError(Fault(cause) for cause in dict.fromkeys(causes))


def limit_faults(limits: Limits) -> Iterator[str]:
    """What is wrong with one set of limits."""
    for name in LIMIT_NAMES:
        value = getattr(limits, name)
        if value is not None and value < 0:
            yield f"{name} is negative ({show(value)})"
        elif value is not None and name.endswith("courses") and not isinstance(value, int):
            yield f"{name} must be a whole number, not {value}"
    for unit in ("credits", "courses"):
        least, most = getattr(limits, f"min_{unit}"), getattr(limits, f"max_{unit}")
        if least is not None and most is not None and least > most:
            yield (
                f"contradictory limits: at least {show(least)} {unit} per term, "
                f"but at most {show(most)}"
            )


def _whole(value: object, least: int, most: float = float("inf")) -> bool:
    return isinstance(value, int) and least <= value <= most


def _size_faults(instance: Statement) -> Iterator[str]:
    if not instance.courses:
        yield "there are no courses"
    for name in ("periods", "terms_per_year"):
        if not _whole(value := getattr(instance, name), 1, capacity.MAX_PERIODS):
            yield f"{name} must be a whole number from 1 to {capacity.MAX_PERIODS}, not {value}"
    memberships = sum(len(each.courses) for each in instance.curricula)
    soft_rules = len(instance.undesired) + len(instance.apart)
    for what, size, most in (
        ("courses", len(instance.courses), capacity.MAX_COURSES),
        ("curricula", len(instance.curricula), capacity.MAX_CURRICULA),
        ("requisites", len(instance.requisites), capacity.MAX_REQUISITES),
        ("courses summed over curricula", memberships, capacity.MAX_MEMBERSHIPS),
        ("undesired terms and pairs to keep apart", soft_rules, capacity.MAX_SOFT_RULES),
        ("entries of limits per term", len(instance.period_limits), 2 * capacity.MAX_PERIODS),
    ):
        if size > most:
            yield f"{size:,} {what} are more than the limit of {most:,}"


def _course_faults(instance: Statement) -> Iterator[str]:
    for course_id, times in Counter(course.id for course in instance.courses).items():
        if not isinstance(course_id, str) or not course_id:
            yield f"a course ID must be text and not empty, not {course_id!r}"
        elif times > 1:
            yield f"course {course_id} is listed {times} times"
    for course in instance.courses:
        if not 0 <= course.credits <= capacity.MAX_CREDITS:
            problem = "negative" if course.credits < 0 else f"over {capacity.MAX_CREDITS:,}"
            yield f"the credits of course {course.id} are {problem}"
        official = () if course.official_period is None else (course.official_period,)
        if not all(
            _whole(p, 1, capacity.MAX_PERIODS) for p in (*(course.periods or ()), *official)
        ):
            yield f"course {course.id} names a term outside 1 to {capacity.MAX_PERIODS}"
        if not all(_whole(term, 1, instance.terms_per_year) for term in course.offered or ()):
            yield f"course {course.id} is offered outside terms 1 to {instance.terms_per_year}"
    common = 1
    for denominator in {course.credits.denominator for course in instance.courses}:
        common = lcm(common, denominator)
        if common > capacity.MAX_CREDIT_DENOMINATOR:
            yield "credits are too finely divided: use at most 4 decimal places"
            break


def _rule_faults(instance: Statement) -> Iterator[str]:
    known = {course.id for course in instance.courses}

    def unknown(where: str, course_ids: Iterable[str]) -> Iterator[str]:
        return (f"{where} names unknown course {c}" for c in course_ids if c not in known)

    requisites = instance.requisites
    yield from unknown("a requisite", (c for r in requisites for c in (r.before, r.after)))
    for kind in {r.kind for r in requisites} - REQUISITE_GAPS.keys():
        yield f"unknown kind of requisite {kind!r}; use one of {', '.join(REQUISITE_GAPS)}"
    for curriculum in instance.curricula:
        yield from unknown(f"curriculum {curriculum.name}", curriculum.courses)
        if len(set(curriculum.courses)) < len(curriculum.courses):
            yield f"curriculum {curriculum.name} lists a course twice"
    yield from unknown("an undesired term", (u.course for u in instance.undesired))
    if not all(_whole(u.period, 1, capacity.MAX_PERIODS) for u in instance.undesired):
        yield f"an undesired term is outside 1 to {capacity.MAX_PERIODS}"
    for pair in instance.apart:
        yield from unknown("a pair to keep apart", (pair.first, pair.second))
        if pair.first == pair.second:
            yield f"course {pair.first} cannot be kept apart from itself"
    weights = {instance.balance_weight, instance.closeness_weight}
    weights |= {u.weight for u in instance.undesired} | {pair.weight for pair in instance.apart}
    for weight in weights:
        if not _whole(weight, 0, capacity.MAX_WEIGHT):
            yield f"a weight must be a whole number from 0 to {capacity.MAX_WEIGHT:,}, not {weight}"
    if instance.max_moves is not None:
        if not _whole(instance.max_moves, 0):
            yield f"max_moves must be a whole number, 0 or more, not {instance.max_moves}"
        if instance.official_plan is None:
            yield "a cap on moves needs an official plan, and there is none"


def _all_limit_faults(instance: Statement) -> Iterator[str]:
    general = list(limit_faults(instance.limits))
    yield from general
    for entry in instance.period_limits:
        if not all(_whole(period, 1, capacity.MAX_PERIODS) for period in entry.periods):
            yield f"limits are set for a term outside 1 to {capacity.MAX_PERIODS}"
        if not all(_whole(term, 1, instance.terms_per_year) for term in entry.terms):
            yield f"limits are set for a term outside 1 to {instance.terms_per_year}"
    if instance.period_limits and not general:
        for period in range(1, instance.periods + 1):
            yield from (f"term {period}: {c}" for c in limit_faults(instance.limits_in(period)))
