"""Lower bounds and proofs of infeasibility that need no solver."""

from dataclasses import dataclass

import numpy as np

from bacp_hybrid.bounds import packing
from bacp_hybrid.bounds.arguments import limit_certificate, peak_certificate, spread_certificate
from bacp_hybrid.bounds.chains import requisite_certificate
from bacp_hybrid.bounds.packing import PeakBound, Span
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.domain.numbers import Number
from bacp_hybrid.problem.compiled import NO_PERIOD, Ints, Problem, compile_problem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.problem.result import Certificate

# With more curricula than this, the rest are bounded by their mean load alone.
CURRICULA_EXAMINED = 200


@dataclass(frozen=True)
class Analysis:
    """The problem held to its windows, and its bound. No `problem` means no plan exists."""

    problem: Problem | None
    bound: int
    certificate: Certificate


def arithmetic_bound(
    instance: Instance, objective: str | None = None
) -> tuple[Number | None, Certificate]:
    """The best solver-free bound in the user's units, None if there is no plan, and why."""
    found = analyse(instance, compile_problem(instance, choose_objective(instance, objective)))
    bound = None if found.problem is None else found.problem.in_user_units(found.bound)
    return bound, found.certificate


def analyse(instance: Instance, stated: Problem) -> Analysis:
    """Narrow the windows, look for a contradiction, and bound the goal."""
    problem = narrowed(stated)
    if problem is None:
        return Analysis(None, 0, requisite_certificate(instance, stated))
    for curriculum in _heaviest_curricula(problem):
        for span, limit in packing.strained_spans(problem, curriculum):
            if packing.limit_overrun(problem, span, limit):
                return Analysis(None, 0, limit_certificate(instance, problem, span, limit))
    peaks = peak_bounds(problem)
    highest = max(peaks.values(), key=lambda peak: peak.load)
    if highest.load > packing.capacities(problem)[highest.span.periods].max():
        return Analysis(None, 0, peak_certificate(instance, problem, highest, over_limit=True))
    if problem.goal == "peak":
        return Analysis(problem, highest.load, peak_certificate(instance, problem, highest))
    bound = spread_bound(problem, peaks)
    return Analysis(problem, bound, spread_certificate(problem, bound))


def simple_bound(problem: Problem) -> int:
    """A bound on any goal, tie-breaks included."""
    if problem.goal in ("moves", "distance"):
        shifts = np.abs(np.arange(problem.periods) - problem.official[:, None])
        least = np.where(problem.allowed, shifts, shifts.max(initial=0)).min(axis=1)
        least = least[problem.official != NO_PERIOD]
        return int(np.count_nonzero(least) if problem.goal == "moves" else least.sum())
    peaks = peak_bounds(problem)
    if problem.goal == "peak":
        return max((peak.load for peak in peaks.values()), default=0)
    return spread_bound(problem, peaks)


def peak_bounds(problem: Problem) -> dict[int, PeakBound]:
    """The best peak bound of each curriculum examined. Ties go to the simplest argument."""
    return {k: _peak_bound(problem, k) for k in _heaviest_curricula(problem)}


def spread_bound(problem: Problem, peaks: dict[int, PeakBound]) -> int:
    """The goal's value if every curriculum were as even as its peak bound lets it be."""
    penalty = least_penalty(problem) if problem.goal == "cost" else 0
    return int(spread_floors(problem, peaks).sum()) + penalty


def spread_floors(problem: Problem, peaks: dict[int, PeakBound]) -> Ints:
    """What each curriculum's loads add to that value."""
    floors = np.zeros(len(problem.curricula), np.int64)
    periods = int(problem.measured.sum())
    for curriculum, total in enumerate(problem.totals.tolist() if periods else []):
        peak = peaks[curriculum].load if curriculum in peaks else -(-total // periods)
        # By convexity, the cheapest loads put the peak in one period and level the others.
        peak = min(-(-peak // problem.step) * problem.step, total)
        level, extra = divmod((total - peak) // problem.step, max(1, periods - 1))
        rest = [level + 1] * extra + [level] * (periods - 1 - extra)
        loads = np.array([peak, *(steps * problem.step for steps in rest)], np.int64)
        copies = int(problem.copies[curriculum])
        if problem.goal == "cost":
            floors[curriculum] = problem.load_cost(curriculum, loads).sum()
        elif problem.goal == "range":
            floors[curriculum] = copies * np.ptp(loads)
        else:
            floors[curriculum] = copies * ((loads - problem.even_loads[curriculum]) ** 2).sum()
    return floors


def least_penalty(problem: Problem) -> int:
    """The penalty with each course in its most preferred period."""
    cheapest = np.where(problem.allowed, problem.penalty, problem.penalty.max(initial=0))
    return max(0, int(cheapest.min(axis=1).sum()) + problem.penalty_offset)


def _heaviest_curricula(problem: Problem) -> list[int]:
    heaviest: list[int] = np.argsort(-problem.totals, kind="stable")[:CURRICULA_EXAMINED].tolist()
    return heaviest


def _peak_bound(problem: Problem, curriculum: int) -> PeakBound:
    whole = Span(curriculum, 0, problem.periods - 1)
    blocks = packing.block_sizes(problem, curriculum)
    fullest = [packing.fullest_span(problem, curriculum, problem.credits // b) for b in blocks]
    candidates = [
        PeakBound(packing.block_peak(problem, span, block) or 0, span, "blocks", block)
        for block, tightest in zip(blocks, fullest, strict=True)
        for span in dict.fromkeys((whole, tightest))
    ]
    candidates += [
        PeakBound(packing.pigeonhole_peak(problem, span, together), span, "pigeonhole", together)
        for span in dict.fromkeys((whole, fullest[0]))
        for together in range(2, 6)
    ]
    heaviest_course = PeakBound(packing.pigeonhole_peak(problem, whole, 1), whole, "pigeonhole", 1)
    candidates.insert(1, heaviest_course)  # only the mean load is a simpler reason
    return max(candidates, key=lambda each: each.load)
