"""Derives a stored certificate's claim again from the instance, with no solver."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, get_args

from bacp_hybrid.bounds import packing
from bacp_hybrid.bounds.arguments import limit_certificate, peak_certificate, spread_certificate
from bacp_hybrid.bounds.arithmetic import simple_bound
from bacp_hybrid.bounds.chains import path_certificate
from bacp_hybrid.bounds.packing import LimitName, PeakBound, Span
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.domain.numbers import Number
from bacp_hybrid.problem.compiled import Problem, compile_problem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.problem.result import Certificate

LONGEST_NUMBER = 40


def verify_certificate(
    instance: Instance, objective: str | None, certificate: Certificate, lower_bound: Number | None
) -> Certificate | None:
    """The certificate as its data give it, if they prove `lower_bound` (with None: no plan)."""
    stated = compile_problem(instance, choose_objective(instance, objective))
    try:
        derived = _derive(instance, stated, certificate, lower_bound)
    except (KeyError, IndexError, TypeError, ValueError, ArithmeticError):
        return None  # the data comes from a file and may be anything
    return derived if derived and derived.kind == certificate.kind else None


def _derive(
    instance: Instance, stated: Problem, certificate: Certificate, claimed: Number | None
) -> Certificate | None:
    kind, data = certificate.kind, certificate.data
    if kind in ("cycle", "chain"):
        index = {
            course.id: position for position, course in enumerate(instance.in_parts.planned_courses)
        }
        return path_certificate(instance, stated, [index[course] for course in data["courses"]])
    problem = narrowed(stated)
    if problem is None or kind not in ("spread", "limits", "blocks", "pigeonhole"):
        return None
    if kind == "spread":
        bound = simple_bound(problem)
        holds = claimed is not None and problem.in_user_units(bound) >= claimed
        return spread_certificate(problem, bound) if holds else None
    span = _span(instance, problem, data)
    if kind == "limits":
        limit = data["limit"]
        holds = limit in get_args(LimitName) and bool(packing.limit_overrun(problem, span, limit))
        return limit_certificate(instance, problem, span, limit) if holds else None
    text = str(data["size"])
    if len(text) > LONGEST_NUMBER or not text.replace("/", "").isdecimal():
        return None
    size = Fraction(text) * (problem.scale if kind == "blocks" else 1)
    if size < 1 or size.denominator != 1:
        return None
    argument = packing.block_peak if kind == "blocks" else packing.pigeonhole_peak
    room = int(packing.capacities(problem)[span.periods].max())
    if (load := argument(problem, span, int(size))) is None:
        load = room + 1
    holds = (
        claimed is not None and problem.goal == "peak" and problem.in_user_units(load) >= claimed
    )
    if not holds and load <= room:
        return None
    peak = PeakBound(load, span, "blocks" if kind == "blocks" else "pigeonhole", int(size))
    return peak_certificate(instance, problem, peak, over_limit=load > room)


def _span(instance: Instance, problem: Problem, data: Mapping[str, Any]) -> Span:
    if not (1 <= data["first"] <= data["last"] <= problem.periods and data["curriculum"] >= 1):
        raise ValueError("the span is outside the instance")
    wanted = set(instance.in_parts.planned_curricula[data["curriculum"] - 1].courses)
    ids = [course.id for course in instance.in_parts.planned_courses]
    curriculum = [{ids[c] for c in courses} for courses in problem.curricula].index(wanted)
    span = Span(curriculum, data["first"] - 1, data["last"] - 1)
    if set(data["courses"]) != {ids[c] for c in span.confined(problem)}:
        raise ValueError("other courses are confined to the span")
    return span
