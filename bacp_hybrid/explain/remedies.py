"""The smallest changes that allow a plan. Each is offered only once a plan has been checked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise
from math import ceil, floor
from typing import Any

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed, period_range
from bacp_hybrid.domain.numbers import Exact, counted, exact, show
from bacp_hybrid.domain.statement import LIMIT_NAMES, Limits, PeriodLimits
from bacp_hybrid.explain.judge import Judge, earliest_plan
from bacp_hybrid.explain.rules import Rule, credit_scale, keeping, limit_words, rules_of
from bacp_hybrid.problem.instance import Instance

_MOST_DROPS = 12
_MOST_ADDED_PERIODS = 24
_PAIRED_HORIZONS = 3


def find_remedies(
    instance: Instance, conflict: Sequence[Rule], judge: Judge, *, more_periods: bool
) -> list[str]:
    """Changes to one rule each, or failing those, changes to make together.

    Any single change that works must touch the conflict, so only those are tried.
    """
    kinds = {rule.kind for rule in conflict}
    remedies = list(_looser_limits(instance, kinds, judge))
    if "max_moves" in kinds:
        remedies += _more_moves(instance, judge)
    remedies += islice(_single_drops(instance, conflict, judge), _MOST_DROPS)
    horizons: list[str] = []
    if kinds & {"min_credits", "min_courses"}:
        horizons += _other_horizon(instance, range(instance.periods - 1, 0, -1), judge)
    if more_periods:
        horizons += _other_horizon(instance, _longer_horizons(instance), judge)
    if conflict and not horizons and not remedies:
        paired = islice(_drops_with_more_periods(instance, conflict, judge), _MOST_DROPS)
        return [*paired, *_joint_drop(instance, judge)]
    return horizons + remedies


def _first_that_works(
    ranges: Sequence[range], variant: Callable[[int], Instance], judge: Judge
) -> Iterator[tuple[int, str]]:
    """The first value with a plan, if any, and a caveat if one before it went undecided.

    Within each range, later values must allow all the plans of earlier ones.
    """
    unanswered = judge.unanswered
    for values in ranges:
        if values and judge.has_plan(partial(variant, values[-1])):
            low, high = 0, len(values) - 1
            while low < high:
                middle = min((low + high) // 2, 2 * low)  # the answer is usually near the start
                if judge.has_plan(partial(variant, values[middle])):
                    high = middle
                else:
                    low = middle + 1
            yield values[high], " (a smaller change may do)" * (judge.unanswered > unanswered)
            return


def _longer_horizons(instance: Instance) -> range:
    try:
        earliest = earliest_plan(replace(instance, periods=MAX_PERIODS))
    except InputError:  # limits that contradict each other beyond the horizon
        earliest = {}
    if earliest is None:
        return range(0)
    first = max(instance.periods + 1, *earliest.values(), 1)
    # With a year for each course, lack of time is no longer the obstacle.
    last = first + min(instance.terms_per_year * len(instance.planned_courses), _MOST_ADDED_PERIODS)
    return range(first, min(last, MAX_PERIODS) + 1)


def _other_horizon(instance: Instance, horizons: range, judge: Judge) -> Iterator[str]:
    # One by one, because each added period brings its minimums with it.
    ranges = [range(periods, periods + 1) for periods in horizons]
    for periods, caveat in _first_that_works(ranges, lambda p: replace(instance, periods=p), judge):
        yield f"{counted(periods, 'period')} instead of {instance.periods}{caveat}"


def _more_moves(instance: Instance, judge: Judge) -> Iterator[str]:
    caps = range((instance.max_moves or 0) + 1, len(instance.official_plan or ()) + 1)
    for cap, caveat in _first_that_works([caps], lambda k: replace(instance, max_moves=k), judge):
        yield f"a cap of {counted(cap, 'move')} instead of {instance.max_moves}{caveat}"


def _looser_limits(instance: Instance, kinds: set[str], judge: Judge) -> Iterator[str]:
    for position, limits in enumerate(_stated_limits(instance)):
        for name in LIMIT_NAMES:
            if name in kinds and getattr(limits, name) is not None:
                yield from _looser_limit(instance, position, name, judge)


def _stated_limits(instance: Instance) -> list[Limits]:
    return [instance.limits, *(entry.limits for entry in instance.period_limits)]


def _with_limit(instance: Instance, position: int, name: str, amount: Exact) -> Instance:
    stated = _stated_limits(instance)
    change: dict[str, Any] = {name: amount}
    stated[position] = replace(stated[position], **change)
    entries = zip(instance.period_limits, stated[1:], strict=True)
    period_limits = tuple(replace(entry, limits=limits) for entry, limits in entries)
    return replace(instance, limits=stated[0], period_limits=period_limits)


def _looser_limit(instance: Instance, position: int, name: str, judge: Judge) -> Iterator[str]:
    stated, courses = _stated_limits(instance), instance.planned_courses
    now, (side, unit) = getattr(stated[position], name), name.split("_")
    # Counted in steps of this size, a limit loosens upwards whichever side it is on.
    step = Fraction(1 if side == "max" else -1, credit_scale(instance) if unit == "credits" else 1)
    total = sum(course.credits for course in courses) if unit == "credits" else len(courses)
    first = floor(now / step) + 1
    end = max(first, int(total / step)) + 1 if side == "max" else 1
    # Where a maximum passes a minimum, lifted minimums return: search each stretch on its own.
    opposite = (getattr(each, f"{'min' if side == 'max' else 'max'}_{unit}") for each in stated)
    crossings = {ceil(amount / step) for amount in opposite if amount is not None}
    edges = sorted({first, end} | {at for at in crossings if first < at < end})

    def variant(steps: int) -> Instance:
        return _with_limit(instance, position, name, exact(steps * step))

    for steps, caveat in _first_that_works([range(*e) for e in pairwise(edges)], variant, judge):
        place = _place(instance.period_limits[position - 1]) if position else "per term"
        words = limit_words(name, steps * step)
        yield f"a limit of {words.removeprefix('at most ')} {place} instead of {show(now)}{caveat}"


def _place(entry: PeriodLimits) -> str:
    named = ((entry.periods, ""), (entry.terms, " of each year"))
    return "in " + " and ".join(period_range(numbers) + of for numbers, of in named if numbers)


def _single_drops(instance: Instance, conflict: Sequence[Rule], judge: Judge) -> Iterator[str]:
    rules = rules_of(instance)
    for rule in conflict:
        # Limits and the cap on moves are loosened, which is a smaller change than dropping them.
        if rule.courses and judge.has_plan(partial(_without, instance, rules, [rule])):
            yield f"dropping the rule that {rule.text}"


def _drops_with_more_periods(
    instance: Instance, conflict: Sequence[Rule], judge: Judge
) -> Iterator[str]:
    """For a cycle that hides a chain longer than the horizon."""
    for rule in conflict if len(conflict) <= _MOST_DROPS else ():
        if rule.kind == "requisites" and not judge.out_of_time():
            others = tuple(r for r in instance.requisites if r != rule.value)
            rest = replace(instance, requisites=others)
            for horizon in _other_horizon(rest, _longer_horizons(rest)[:_PAIRED_HORIZONS], judge):
                yield f"{horizon}, together with dropping the rule that {rule.text}"


def _joint_drop(instance: Instance, judge: Judge) -> Iterator[str]:
    rules = rules_of(instance)

    def suffices(dropped: list[Rule]) -> bool:
        return bool(judge.has_plan(partial(_without, instance, rules, dropped)))

    if suffices(rules):
        unanswered = judge.unanswered
        dropped = judge.minimal_subset(rules, suffices)
        if judge.unanswered == unanswered and len(dropped) <= _MOST_DROPS:
            texts = [f'"{rule.text}"' for rule in dropped]
            yield f"dropping {listed(texts, most=len(texts))}{' together' * (len(texts) > 1)}"


def _without(instance: Instance, rules: Sequence[Rule], dropped: Sequence[Rule]) -> Instance:
    gone = set(dropped)
    return keeping(instance, [rule for rule in rules if rule not in gone])
