"""The smallest changes that allow a plan. Each is offered only once a plan has been checked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.explanations.judge import Judge, earliest_plan
from bacp_hybrid.explanations.variants import constraints_of, keeping
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import RULES
from bacp_hybrid.rules.rule import Constraint, Relaxation

_MOST_DROPS = 12
_MOST_ADDED_PERIODS = 24
_PAIRED_HORIZONS = 3


def find_remedies(
    instance: Instance, conflict: Sequence[Constraint], judge: Judge, *, more_periods: bool
) -> list[str]:
    """Changes to one rule each, or failing those, changes to make together.

    Any single change that works must touch the conflict, so only those are tried.
    """
    kinds = {rule.field for rule in conflict}
    relaxations = (each for rule in RULES for each in rule.relaxations(instance, kinds))
    remedies = [text for each in relaxations for text in _relaxed(instance, each, judge)]
    remedies += islice(_single_drops(instance, conflict, judge), _MOST_DROPS)
    horizons: list[str] = []
    if kinds & {"min_credits", "min_courses"}:
        horizons += _other_horizon(instance, range(instance.periods - 1, 0, -1), judge)
    if more_periods:
        horizons += _other_horizon(instance, _longer_horizons(instance), judge)
    if not (conflict or horizons or judge.peak_cap is not None):
        return list(_room_for_the_longest_course(instance, judge))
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
        yield f"{counted(periods, 'term')} instead of {instance.periods}{caveat}"


def _relaxed(instance: Instance, relaxation: Relaxation, judge: Judge) -> Iterator[str]:
    def variant(step: int) -> Instance:
        return replace(instance, **relaxation.changes(step))

    for step, caveat in _first_that_works(relaxation.steps, variant, judge):
        yield relaxation.text(step) + caveat


def _single_drops(
    instance: Instance, conflict: Sequence[Constraint], judge: Judge
) -> Iterator[str]:
    rules = constraints_of(instance)
    for rule in conflict:
        # What binds every course is loosened, which is a smaller change than dropping them.
        if rule.courses and judge.has_plan(partial(_without, instance, rules, [rule])):
            yield f"dropping the rule that {rule.text}"


def _drops_with_more_periods(
    instance: Instance, conflict: Sequence[Constraint], judge: Judge
) -> Iterator[str]:
    """For a cycle that hides a chain longer than the horizon."""
    for rule in conflict if len(conflict) <= _MOST_DROPS else ():
        if rule.field == "requisites" and not judge.out_of_time():
            others = tuple(r for r in instance.requisites if r != rule.value)
            rest = replace(instance, requisites=others)
            for horizon in _other_horizon(rest, _longer_horizons(rest)[:_PAIRED_HORIZONS], judge):
                yield f"{horizon}, together with dropping the rule that {rule.text}"


def _room_for_the_longest_course(instance: Instance, judge: Judge) -> Iterator[str]:
    """For an instance whose open periods are too few under no rule at all."""
    periods = instance.opening - 1 + max(course.span for course in instance.planned_courses)
    for drop in (
        _joint_drop(replace(instance, periods=periods), judge) if periods <= MAX_PERIODS else ()
    ):
        yield f"{counted(periods, 'term')} instead of {instance.periods}, and {drop}"


def _joint_drop(instance: Instance, judge: Judge) -> Iterator[str]:
    rules = constraints_of(instance)

    def suffices(dropped: list[Constraint]) -> bool:
        return bool(judge.has_plan(partial(_without, instance, rules, dropped)))

    if suffices(rules):
        unanswered = judge.unanswered
        dropped = judge.minimal_subset(rules, suffices)
        if judge.unanswered == unanswered and len(dropped) <= _MOST_DROPS:
            texts = [f'"{rule.text}"' for rule in dropped]
            yield f"dropping {listed(texts, most=len(texts))}{' together' * (len(texts) > 1)}"


def _without(
    instance: Instance, rules: Sequence[Constraint], dropped: Sequence[Constraint]
) -> Instance:
    gone = set(dropped)
    return keeping(instance, [rule for rule in rules if rule not in gone])
