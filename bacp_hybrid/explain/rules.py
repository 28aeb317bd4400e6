"""An instance's hard rules one by one, and the instance that keeps only some of them.

A new hard rule needs an entry in `rules_of` and a line in `keeping`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from math import lcm
from typing import Any

from bacp_hybrid.domain.labels import course_labels, period_range
from bacp_hybrid.domain.numbers import Exact, counted
from bacp_hybrid.domain.statement import LIMIT_NAMES, Limits, PeriodLimits
from bacp_hybrid.problem.instance import Instance

_REQUISITE_WORDS = {
    "prerequisite": "{before} is a prerequisite of {after}",
    "corequisite": "{before} is a corequisite of {after}",
    "strict-corequisite": "{before} is a strict corequisite of {after}",
    "consecutive": "{after} directly follows {before}",
}


@dataclass(frozen=True, slots=True)
class Rule:
    """One hard rule. `kind` is the field that holds it; no `courses` means that it binds them all.

    `value` is the requisite, the course's ID, a limit's amount and periods, or the cap on moves.
    """

    kind: str
    value: Any
    text: str
    courses: tuple[str, ...] = ()


def rules_of(instance: Instance) -> list[Rule]:
    """Every hard rule but the number of periods. Explanations favour those that come first."""
    labels = course_labels(instance)
    rules = list(_limit_rules(instance))
    if (cap := instance.max_moves) is not None:
        rules.append(Rule("max_moves", cap, f"at most {counted(cap, 'course')} may move"))
    for course in instance.planned_courses:
        for kind, allowed, verb, noun in (
            ("periods", course.periods, "must be in", ""),
            ("offered", course.offered, "is offered only in", " of the year"),
        ):
            if allowed is not None:
                text = f"{labels[course.id]} {verb} {period_range(allowed)}{noun}"
                rules.append(Rule(kind, course.id, text, (course.id,)))
    for r in instance.planned_requisites:
        text = _REQUISITE_WORDS[r.kind].format(before=labels[r.before], after=labels[r.after])
        rules.append(Rule("requisites", r, text, (r.before, r.after)))
    return rules


def limit_words(name: str, amount: Exact) -> str:
    """'at most 15 credits', 'at least 1 course'."""
    side, unit = name.split("_")
    return f"at {'most' if side == 'max' else 'least'} {counted(amount, unit[:-1])}"


def _limit_rules(instance: Instance) -> Iterator[Rule]:
    # The limits in force, not those stated: dropping a stated maximum can bring a minimum back,
    # and a search for conflicts needs fewer rules to mean more plans.
    where: defaultdict[tuple[str, Exact], list[int]] = defaultdict(list)
    for period in range(1, instance.periods + 1):
        limits = instance.limits_in(period)
        for name in LIMIT_NAMES:
            if (amount := getattr(limits, name)) is not None:
                where[name, amount].append(period)
    for (name, amount), periods in where.items():
        place = period_range(periods)
        if len(periods) > 1:
            everywhere = len(periods) == instance.periods
            place = f"each of the {len(periods)} terms" if everywhere else f"each of {place}"
        yield Rule(name, (amount, tuple(periods)), f"{limit_words(name, amount)} in {place}")


def keeping(instance: Instance, rules: Collection[Rule]) -> Instance:
    """The instance with these hard rules and no others."""
    kept = {(rule.kind, rule.value) for rule in rules}
    limits: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    for rule in rules:
        if rule.kind in LIMIT_NAMES:
            for period in rule.value[1]:
                limits[period][rule.kind] = rule.value[0]
    courses = tuple(
        replace(
            course,
            periods=course.periods if ("periods", course.id) in kept else None,
            offered=course.offered if ("offered", course.id) in kept else None,
        )
        if (course.periods, course.offered) != (None, None)
        else course
        for course in instance.courses
    )
    return replace(
        instance,
        courses=courses,
        requisites=tuple(rule.value for rule in rules if rule.kind == "requisites"),
        limits=Limits(),
        period_limits=tuple(_only_in(p, Limits(**own)) for p, own in limits.items()),
        max_moves=instance.max_moves if ("max_moves", instance.max_moves) in kept else None,
    )


def with_peak_at_most(instance: Instance, cap: Exact) -> Instance:
    """The instance with a cap on every load. Unlike a stated maximum, it lifts no minimum."""
    entries = []
    for period in range(1, instance.periods + 1):
        limits = instance.limits_in(period)
        most = cap if limits.max_credits is None else min(cap, limits.max_credits)
        entries.append(_only_in(period, replace(limits, max_credits=most)))
    return replace(instance, limits=Limits(), period_limits=tuple(entries))


def _only_in(period: int, limits: Limits) -> PeriodLimits:
    return PeriodLimits(limits, periods=frozenset({period}))


def without_preferences(instance: Instance) -> Instance:
    """The instance with its hard rules alone."""
    return replace(instance, undesired=(), apart=(), closeness_weight=0)


def credit_scale(instance: Instance) -> int:
    """Every load is a whole number of 1 ÷ this."""
    return lcm(*{course.credits.denominator for course in instance.planned_courses})
