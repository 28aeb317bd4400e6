"""Arithmetic bounds put into sentences, with the data to verify them again."""

from fractions import Fraction
from typing import Any

from bacp_hybrid.bounds import packing
from bacp_hybrid.bounds.packing import LimitName, PeakBound, Span
from bacp_hybrid.domain.labels import course_labels, listed, period_range
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.problem.compiled import Problem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate


def peak_certificate(
    instance: Instance, problem: Problem, peak: PeakBound, *, over_limit: bool = False
) -> Certificate:
    """Why some period holds at least `peak.load`."""
    span = peak.span
    confined = span.confined(problem)
    credits = problem.credits[confined]
    room = packing.capacities(problem)[span.periods]
    open_periods = int(problem.measured[span.periods].sum())
    periods, load = counted(open_periods, "term"), Fraction(peak.load, problem.scale)
    size = Fraction(peak.size, problem.scale)
    total = int(credits.sum())
    if peak.argument == "pigeonhole" and peak.size == 1:
        heaviest = instance.in_parts.planned_courses[confined[credits.argmax()]]
        label = course_labels(instance.in_parts)[heaviest.id]
        claim = f"{label} alone carries {counted(load, 'credit')}"
    elif peak.argument == "pigeonhole":
        claim = (
            f"in {periods}, {peak.size} of the {(peak.size - 1) * open_periods + 1} heaviest "
            f"courses must share one, which makes at least {show(load)}"
        )
    else:
        if ((room > 0) & (room < peak.load)).any():
            periods += ", some with a lower limit,"
        amount = counted(Fraction(total, problem.scale), "credit")
        if (credits % peak.size).any():
            blocks = counted(int((credits // peak.size).sum()), "whole block")
            amount = f"the courses contain {blocks} of {counted(size, 'credit')}, which"
        elif size != 1 and total:
            amount += f", in steps of {show(size)},"
        claim = f"{amount} in {periods} need at least {show(load)}"
    if span.last - span.first + 1 < problem.periods:
        claim = f"{_confinement(instance, problem, span)}: {claim}"
    if over_limit:
        claim += f", but the limit is {show(Fraction(int(room.max()), problem.scale))}"
    data = _span_data(instance, problem, span)
    data["size"] = str(size) if peak.argument == "blocks" else peak.size
    return Certificate(peak.argument, _whose(instance, problem, span) + claim, data)


def limit_certificate(
    instance: Instance, problem: Problem, span: Span, limit: LimitName
) -> Certificate:
    """Why the limits of a span cannot be met."""
    overrun = packing.limit_overrun(problem, span, limit)
    assert overrun is not None
    noun, scale = ("credit", problem.scale) if limit.endswith("load") else ("course", 1)
    amount = counted(Fraction(overrun[0], scale), noun)
    periods = period_range(range(span.first + 1, span.last + 2))
    if limit.startswith("min"):
        stated = (instance.limits_in(p + 1) for p in range(span.first, span.last + 1))
        least = show(sum(getattr(each, f"min_{noun}s") or 0 for each in stated))
        claim = f"only {amount} can fall in {periods}, where the limits demand at least {least}"
    else:
        most = show(Fraction(overrun[1], scale))
        claim = f"{amount} must fit in {periods}, where the limits allow at most {most}"
        if span.last - span.first + 1 < problem.periods:
            claim = f"{_confinement(instance, problem, span)}: {claim}"
    data = _span_data(instance, problem, span) | {"limit": limit}
    return Certificate("limits", _whose(instance, problem, span) + claim, data)


def spread_certificate(problem: Problem, bound: int) -> Certificate:
    """Why a measure of balance cannot fall below `bound`."""
    if bound == 0:
        return Certificate("spread", "no plan can score below 0")
    value = show(problem.in_user_units(bound))
    periods = counted(int(problem.measured.sum()), "term")
    penalties = problem.goal == "cost" and problem.has_preferences
    also = ", with each course in its most preferred term," if penalties else ""
    return Certificate(
        "spread",
        f"the most even loads that the courses' credits and requisites allow in {periods}{also} "
        f"score {value}",
    )


def _listed_position(instance: Instance, problem: Problem, span: Span) -> int:
    """Where the instance first lists the span's curriculum."""
    members = {instance.in_parts.planned_courses[c].id for c in problem.curricula[span.curriculum]}
    listing = enumerate(instance.in_parts.planned_curricula)
    return next(position for position, each in listing if set(each.courses) == members)


def _whose(instance: Instance, problem: Problem, span: Span) -> str:
    if len(instance.curricula) < 2:
        return ""
    return f"in curriculum {instance.curricula[_listed_position(instance, problem, span)].name}, "


def _confinement(instance: Instance, problem: Problem, span: Span) -> str:
    labels = course_labels(instance.in_parts)
    names = [labels[instance.in_parts.planned_courses[c].id] for c in span.confined(problem)]
    periods = period_range(range(span.first + 1, span.last + 2))
    return f"{listed(names)} must {'all ' if len(names) > 2 else ''}fall in {periods}"


def _span_data(instance: Instance, problem: Problem, span: Span) -> dict[str, Any]:
    return {
        "curriculum": _listed_position(instance, problem, span) + 1,
        "first": span.first + 1,
        "last": span.last + 1,
        "courses": [instance.in_parts.planned_courses[c].id for c in span.confined(problem)],
    }
