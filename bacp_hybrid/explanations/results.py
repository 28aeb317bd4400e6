"""Explains a result: why there is no plan, or what holds the peak up."""

from dataclasses import replace
from fractions import Fraction
from threading import Event
from time import perf_counter

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.explanations.conflict import (
    Explanation,
    explain_infeasibility,
    explanation_of,
    find_conflict,
)
from bacp_hybrid.explanations.judge import Judge
from bacp_hybrid.explanations.variants import without_preferences
from bacp_hybrid.problem.assumptions import assuming
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.problem.separation import separated


def explain(
    instance: Instance, result: Result, *, time_limit: float = 60.0, stop: Event | None = None
) -> Explanation:
    """The rules that bar any plan, or any lower peak, and the changes that would allow one.
    Of curricula that were planned separately, the one that fares worst is explained."""
    if parts := result.curricula:
        name = max(parts, key=lambda k: (parts[k].status == "infeasible", parts[k].objective or 0))
        own = explain(separated(instance)[name], parts[name], time_limit=time_limit, stop=stop)
        rules, remedies = (
            tuple(f"{name}: {t}" for t in each) for each in (own.rules, own.remedies)
        )
        return replace(own, rules=rules, remedies=remedies)
    instance = assuming(instance, result.assumed)
    if result.status == "infeasible":
        return explain_infeasibility(instance, time_limit=time_limit, stop=stop)
    return explain_peak(instance, result, time_limit=time_limit, stop=stop)


def explain_peak(
    instance: Instance, result: Result, *, time_limit: float, stop: Event | None = None
) -> Explanation:
    """Explain a proven lowest peak. Each remedy allows a lower one."""
    deadline = perf_counter() + time_limit
    proven = result.status == "optimal" and result.objective_name == "max-load"
    if result.assignment is None or not proven:
        raise InputError("only a peak that is proven lowest, under max-load, can be explained")
    instance = without_preferences(instance)
    peak, scale = check(instance, result.assignment).peak, instance.credit_scale
    if peak == 0:
        return Explanation(("no course carries credits",), True, ())
    judge = Judge(deadline, stop, peak_cap=Fraction(round(peak * scale) - 1, scale))
    conflict = find_conflict(instance, judge)
    explanation = explanation_of(instance, conflict, judge)
    if conflict.rules:
        return explanation
    alone = (
        f"the credits alone: with no other rule, the courses still cannot be spread over "
        f"{counted(instance.periods, 'term')} with a peak below {show(peak)}"
    )
    return replace(explanation, rules=(alone,))
