"""Derives a stored certificate's claim again from the instance, with no solver."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from bacp_hybrid.bounds import packing
from bacp_hybrid.bounds.arithmetic import simple_bound
from bacp_hybrid.bounds.chains import path_rules_out_a_plan
from bacp_hybrid.bounds.packing import Span
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.domain.numbers import Number
from bacp_hybrid.problem.compiled import Problem, compile_problem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.problem.result import Certificate

LONGEST_NUMBER = 40


def verify_certificate(
    instance: Instance, objective: str | None, certificate: Certificate, lower_bound: Number | None
) -> bool:
    """Whether the certificate proves `lower_bound`, or with None, that there is no plan."""
    stated = compile_problem(instance, choose_objective(instance, objective))
    try:
        return _verify(instance, stated, certificate, lower_bound)
    except (KeyError, IndexError, TypeError, ValueError, ArithmeticError):
        return False  # the data comes from a file and may be anything


def _verify(
    instance: Instance, stated: Problem, certificate: Certificate, claimed: Number | None
) -> bool:
    kind, data = certificate.kind, certificate.data
    if kind in ("cycle", "chain"):
        index = {course.id: position for position, course in enumerate(instance.planned_courses)}
        return path_rules_out_a_plan(stated, [index[course] for course in data["courses"]])
    problem = narrowed(stated)
    if problem is None or kind not in ("spread", "limits", "blocks", "pigeonhole"):
        return False
    if kind == "spread":
        return claimed is not None and problem.in_user_units(simple_bound(problem)) >= claimed
    span = _span(instance, problem, data)
    if kind == "limits":
        known = data["limit"] in ("max_load", "max_count", "min_load", "min_count")
        return known and packing.limit_overrun(problem, span, data["limit"]) is not None
    text = str(data["size"])
    if len(text) > LONGEST_NUMBER or not text.replace("/", "").isdecimal():
        return False
    size = Fraction(text) * (problem.scale if kind == "blocks" else 1)
    if size < 1 or size.denominator != 1:
        return False
    argument = packing.block_peak if kind == "blocks" else packing.pigeonhole_peak
    peak = argument(problem, span, int(size))
    if peak is None or peak > packing.capacities(problem)[span.periods].max():
        return True
    return claimed is not None and problem.goal == "peak" and problem.in_user_units(peak) >= claimed


def _span(instance: Instance, problem: Problem, data: Mapping[str, Any]) -> Span:
    if not (1 <= data["first"] <= data["last"] <= problem.periods and data["curriculum"] >= 1):
        raise ValueError("the span is outside the instance")
    wanted = set(instance.planned_curricula[data["curriculum"] - 1].courses)
    ids = [course.id for course in instance.planned_courses]
    curriculum = [{ids[c] for c in courses} for courses in problem.curricula].index(wanted)
    span = Span(curriculum, data["first"] - 1, data["last"] - 1)
    if set(data["courses"]) != {ids[c] for c in span.confined(problem)}:
        raise ValueError("other courses are confined to the span")
    return span
