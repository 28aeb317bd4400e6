"""The least and the most credits and courses that a curriculum may have in a period."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import Any

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.labels import period_range
from bacp_hybrid.domain.numbers import Exact, counted, exact, is_whole, show
from bacp_hybrid.domain.statement import LIMIT_NAMES, Limits, PeriodLimits, Statement
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Relaxation, Rule, Violation

CREDIT_LIMITS, FRACTIONAL_CREDITS = "limits on credits", "fractional credits"


class LoadLimits(Rule):
    def features(self, instance: Statement) -> Mapping[str, object]:
        least, most = instance.limits.min_credits, instance.limits.max_credits
        credits = [course.credits for course in instance.courses]
        return {
            FRACTIONAL_CREDITS: any(x.denominator != 1 for x in (least or 0, most or 0, *credits)),
            CREDIT_LIMITS: least or (most is not None and most < sum(credits)),
            "limits for particular terms": instance.period_limits,
        }

    def faults(self, instance: Statement) -> Iterator[str]:
        general = list(limit_faults(instance.limits))
        yield from general
        for entry in instance.period_limits:
            if not all(is_whole(period, 1, MAX_PERIODS) for period in entry.periods):
                yield f"limits are set for a term outside 1 to {MAX_PERIODS}"
            if not all(is_whole(term, 1, instance.terms_per_year) for term in entry.terms):
                yield f"limits are set for a term outside 1 to {instance.terms_per_year} of a year"
        if instance.period_limits and not general:
            for period in range(1, instance.periods + 1):
                yield from (f"term {period}: {c}" for c in limit_faults(instance.limits_in(period)))

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        curricula = instance.planned_curricula
        for index in range(instance.opening - 1, instance.periods):
            limits = instance.limits_in(index + 1)
            if limits == Limits():
                continue
            for curriculum, load, count in zip(curricula, plan.loads, plan.counts, strict=True):
                for unit, amount, least, most in (
                    ("credit", load[index], limits.min_credits, limits.max_credits),
                    ("course", count[index], limits.min_courses, limits.max_courses),
                ):
                    if least is not None and amount < least:
                        rule, limit = f"min-{unit}s", f"the minimum is {show(least)}"
                    elif most is not None and amount > most:
                        rule, limit = f"max-{unit}s", f"the maximum is {show(most)}"
                    else:
                        continue
                    whose = f" of curriculum {curriculum.name}" if len(curricula) > 1 else ""
                    where = instance.period_name(index + 1) + whose
                    yield Violation(rule, f"{where} has {counted(amount, unit)}; {limit}")

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.limits = [instance.limits_in(period + 1) for period in range(instance.periods)]

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        # The limits in force, not those stated: dropping a stated maximum can bring a minimum
        # back, and a search for conflicts needs fewer constraints to mean more plans.
        where: defaultdict[tuple[str, Exact], list[int]] = defaultdict(list)
        for period in range(instance.opening, instance.periods + 1):
            limits = instance.limits_in(period)
            for name in LIMIT_NAMES:
                if (amount := getattr(limits, name)) is not None:
                    where[name, amount].append(period)
        for (name, amount), periods in where.items():
            place = period_range(periods, instance)
            if len(periods) > 1:
                everywhere = len(periods) == instance.periods
                place = f"each of the {len(periods)} terms" if everywhere else f"each of {place}"
            yield Constraint(name, (amount, tuple(periods)), f"{_words(name, amount)} in {place}")

    def relaxations(self, instance: Statement, fields: Collection[str]) -> Iterator[Relaxation]:
        stated = [instance.limits, *(entry.limits for entry in instance.period_limits)]
        for position, limits in enumerate(stated):
            for name in LIMIT_NAMES:
                if name in fields and getattr(limits, name) is not None:
                    yield _relaxation(instance, stated, position, name)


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


def limits_by_period(limits: Iterable[Limits]) -> dict[str, Any]:
    """The fields of an instance that has these limits in periods 1, 2..., and no others."""
    own = [(each, frozenset({p})) for p, each in enumerate(limits, 1) if each != Limits()]
    return {"limits": Limits(), "period_limits": [PeriodLimits(e, periods=p) for e, p in own]}


def _words(name: str, amount: Exact) -> str:
    """'at most 15 credits', 'at least 1 course'."""
    side, unit = name.split("_")
    return f"at {'most' if side == 'max' else 'least'} {counted(amount, unit[:-1])}"


def _relaxation(instance: Statement, stated: list[Limits], position: int, name: str) -> Relaxation:
    courses = instance.planned_courses
    now, (side, unit) = getattr(stated[position], name), name.split("_")
    # Counted in steps of this size, a limit loosens upwards whichever side it is on.
    step = Fraction(1 if side == "max" else -1, instance.credit_scale if unit == "credits" else 1)
    total = sum(course.credits for course in courses) if unit == "credits" else len(courses)
    first = floor(now / step) + 1
    end = max(first, int(total / step)) + 1 if side == "max" else 1
    # Where a maximum passes a minimum, lifted minimums return: search each stretch on its own.
    opposite = (getattr(each, f"{'min' if side == 'max' else 'max'}_{unit}") for each in stated)
    crossings = {ceil(amount / step) for amount in opposite if amount is not None}
    edges = sorted({first, end} | {at for at in crossings if first < at < end})

    def changes(steps: int) -> dict[str, Any]:
        change: dict[str, Any] = {name: exact(steps * step)}
        general, *own = (
            replace(e, **change) if at == position else e for at, e in enumerate(stated)
        )
        entries = zip(instance.period_limits, own, strict=True)
        return {"limits": general, "period_limits": [replace(e, limits=x) for e, x in entries]}

    def text(steps: int) -> str:
        place = _place(instance.period_limits[position - 1]) if position else "per term"
        amount = _words(name, steps * step).removeprefix("at most ")
        return f"a limit of {amount} {place} instead of {show(now)}"

    return Relaxation([range(*edge) for edge in pairwise(edges)], changes, text)


def _place(entry: PeriodLimits) -> str:
    named = ((entry.periods, ""), (entry.terms, " of each year"))
    return "in " + " and ".join(period_range(numbers) + of for numbers, of in named if numbers)
