"""The proof that a search leaves behind at no cost: its partitions and its prices, unverified."""

from dataclasses import replace
from math import ceil, log2
from typing import Any

import numpy as np

from bacp_hybrid.certifying.pieces import Piece, Stored, stored_prices, stored_proof
from bacp_hybrid.problem.compiled import Problem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.search.incumbent import Incumbent

MOST_RANGE_LEAVES = 1_000


def with_leftovers(instance: Instance, result: Result, incumbent: Incumbent | None) -> Result:
    """The result, with whatever parts of a proof its search has found on the way."""
    certificate = result.certificate
    if not (incumbent and certificate and certificate.kind == "search" and result.lower_bound):
        return result
    problem, floors = incumbent.problem, incumbent.floors
    useful = [int(floors.argmax())] if problem.goal == "peak" else range(len(floors))
    parts = [floor_part(problem, k, int(floors[k])) for k in useful if floors[k]]
    parts += (_priced_part(*each) for each in list(incumbent.priced.values()))
    if not parts:
        return result
    data = {"proof": stored_proof(instance, result.objective_name, parts)}
    return replace(result, certificate=replace(certificate, data=data))


def floor_part(problem: Problem, curriculum: int, floor: int) -> Stored:
    """A partition; for the range, one for each load that the lightest term may have."""
    leaf = f"partition {curriculum}"
    values: dict[int, None] = {}
    if problem.goal == "range":
        step = max(1, int(np.gcd.reduce(problem.credits[problem.curricula[curriculum]], initial=0)))
        mean, spread = int(problem.even_loads[curriculum]), floor // int(problem.copies[curriculum])
        lows = range(max(mean - spread, 0) // step * step, mean + 1, step)[:MOST_RANGE_LEAVES]
        values = dict.fromkeys(value for low in lows for value in (low - 1, low))
    splits = (step for value in values for step in (f"lightest {curriculum} {value}", leaf))
    alone = Piece(problem, np.array([curriculum]), np.arange(0), np.arange(0))
    return alone.part(floor, [*splits, leaf])


def _priced_part(best: Any, groups: Any, component: Any) -> Stored:
    """From a `LagrangianBound` of `exact.patterns`, its groups, and its component."""
    problem, duals = component.problem, best.duals
    courses = np.flatnonzero(component.courses)
    piece = Piece(problem, component.curricula, courses, courses)
    # Rounding each number moves the bound by less than this many parts of the unit.
    numbers = (problem.periods + 1) * len(problem.memberships[0]) + 2 * (duals.precedence > 0).sum()
    error = int(numbers) + (problem.periods + 1) * len(problem.curricula) * max(best.bound, 1)
    spare = max(best.value - best.tolerance - (best.bound - 1), 1e-6)
    rows = (
        (
            "need",
            duals.precedence[arc, t],
            piece.need(after, min(t + lag, problem.periods) - 1, [(before, lag)]),
        )
        for arc, t in np.argwhere(duals.precedence > 0).tolist()
        for before, after, lag in [problem.arcs[arc].tolist()]
        if t + lag > 0
    )
    weights = (1 - duals.floors[group.curricula] for group in groups)
    prices = stored_prices(2 ** ceil(log2(error / spare)), weights, duals.linking, rows)
    bound = best.bound - int(problem.penalty.min(axis=1).sum())
    return piece.part(bound, ["prices 0"], groups, [prices])
