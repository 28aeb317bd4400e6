"""Builds what the kernels work on: the problem's arrays, an ant, and the static heuristic."""

import numpy as np

from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import (
    LONGEST_MOVE,
    UNLIMITED,
    Ant,
    Indices,
    ProblemData,
    Schedule,
    Totals,
)
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.problem.compiled import NO_GROUP, Floats, Ints, Problem, compile_problem
from bacp_hybrid.problem.instance import Instance


def problem_data(problem: Problem) -> ProblemData:
    before, after, lag = problem.arcs.T
    far = np.full_like(lag, problem.periods)
    links = np.vstack([np.column_stack([after, lag, far]), np.column_stack([before, -far, -lag])])
    link_start, links = _grouped(np.concatenate([before, after]), links, problem.size)
    curricula, courses = problem.memberships
    owner_start, owners = _grouped(courses, curricula, problem.size)
    member_start, members = _grouped(curricula, courses, len(problem.curricula))
    pairs = np.vstack([problem.apart, problem.apart[:, [1, 0, 2]]])
    apart_start, apart = _grouped(pairs[:, 0], pairs[:, 1:], problem.size)
    threshold, needed, _, weight = problem.threshold_members.T
    count = len(problem.thresholds)
    starts, _ = _grouped(threshold, threshold, count)
    heaviest = np.zeros(count, np.int64)
    np.maximum.at(heaviest, threshold, weight)
    own = np.column_stack([problem.thresholds[:, 0], np.arange(count)])
    touched = np.vstack([own, np.column_stack([needed, threshold])])
    touched = np.unique(touched, axis=0) if count else touched
    involved_start, involved = _grouped(touched[:, 0], touched[:, 1], problem.size)
    grouped = np.flatnonzero(problem.groups != NO_GROUP)
    group_start, grouped = _grouped(problem.groups[grouped], grouped, 0)
    # Where balance is no part of the cost, the kernels' balance is the unevenness.
    weighted = problem.balance_weight > 0
    band = problem.band if weighted else np.column_stack([problem.even_loads] * 2)
    goal, ceilings = problem.goal, problem.ceilings
    limits = [problem.min_load, problem.max_load, problem.min_count, problem.max_count]
    limits_credits = problem.min_load.any() or (problem.max_load < problem.totals.max()).any()
    tracks_spread = "range" in (goal, *ceilings)
    return ProblemData(
        credits=problem.credits,
        allowed=np.ascontiguousarray(problem.allowed),
        link_start=link_start,
        links=links,
        owner_start=owner_start,
        owners=owners.astype(np.uint32),
        member_start=member_start,
        members=members.astype(np.uint32),
        apart_start=apart_start,
        apart=apart,
        thresholds=np.column_stack([problem.thresholds, heaviest, starts[:-1], starts[1:]]),
        threshold_members=np.column_stack([needed, weight, problem.threshold_members[:, 2]]),
        involved_start=involved_start,
        involved=involved,
        group=problem.groups,
        group_start=group_start,
        grouped=grouped.astype(np.uint32),
        cycle=problem.cycle,
        bands=np.column_stack([band.mean(axis=1), np.ptp(band, axis=1) / 2, problem.copies]),
        load_weights=np.outer(problem.copies, problem.measured).astype(np.float64),
        limits=np.column_stack([*limits, problem.measured]),
        penalty=np.ascontiguousarray(problem.penalty),
        official=problem.official,
        steepest=np.inf if problem.power == 2 or not weighted else 1.0,
        watches_extremes=bool(limits_credits or goal == "peak" or tracks_spread),
        seeks_peak=goal == "peak",
        tracks_spread=tracks_spread,
        tracks_moves=bool({"moves", "distance"} & {goal, *ceilings}),
        has_ceilings=bool(ceilings),
        mean_credits=max(1, int(problem.credits.sum()) // max(1, problem.size)),
        balance_weight=problem.balance_weight,
        goal=Totals(
            violation=0,
            excess=0,
            balance=problem.balance_weight if goal == "cost" else int(goal == "unevenness"),
            spread=int(goal == "range"),
            penalty=int(goal == "cost"),
            moves=int(goal == "moves"),
            distance=int(goal == "distance"),
        ),
        max_cost=ceilings.get("cost", UNLIMITED) - problem.penalty_offset,
        max_spread=ceilings.get("range", UNLIMITED),
        max_moves=ceilings.get("moves", UNLIMITED),
        max_distance=ceilings.get("distance", UNLIMITED),
    )


def new_ant(
    problem: Problem, plan: Ints, seed: int, halt: Ints, attraction: Floats | None = None
) -> Ant:
    """An ant that keeps the periods in `plan` and has yet to place the courses without one."""
    cells = (len(problem.curricula), problem.periods)
    window = np.where(plan[:, None] >= 0, plan[:, None], np.column_stack(problem.windows))
    groups = problem.groups.max(initial=NO_GROUP) + 1
    return Ant(
        period=plan.copy(),
        best=plan.copy(),
        term=np.full(groups, -1, np.int64),
        allowed=problem.allowed.copy() if groups else np.ascontiguousarray(problem.allowed),
        attraction=np.zeros(problem.allowed.shape) if attraction is None else attraction,
        load=np.zeros(cells, np.int64),
        taken=np.zeros(cells, np.int64),
        # Padded to a cache line each, or ants on different cores would contend for one.
        delta=np.zeros(len(problem.curricula) + 8),
        chain=np.zeros((LONGEST_MOVE + 1, 2), np.int64),
        moving=np.zeros(problem.size + 64, np.bool_),
        window=window,
        saved=np.zeros((problem.size, 3), np.int64),
        pending=np.zeros(problem.size + 1, np.int64),
        queued=np.zeros(problem.size, np.bool_),
        random=np.full(24, seed, np.uint64)[8:],
        halt=halt,
    )


def static_heuristic(problem: Problem) -> Floats:
    """ln η by course and period: the log of the ways left to place its longest requisite chain.

    Without it, a course drawn early at one end of its window crowds its whole chain there.
    """
    earliest, latest = (window[:, None] for window in problem.windows)
    period = np.clip(np.arange(problem.periods), earliest, latest)
    last = problem.periods - 1
    log_factorial = np.concatenate([[0], np.log(np.arange(1, problem.periods)).cumsum()])
    before = log_factorial[period] - log_factorial[period - earliest]
    ways: Floats = before + log_factorial[last - period] - log_factorial[latest - period]
    return ways


def sample_annealing() -> tuple[object, ...]:
    return anneal, *_sample(), Schedule(0, 1.0, 1.0, 0.0, 0.0, 1.0, 0, 0)


def sample_construction() -> tuple[object, ...]:
    return construct, *_sample(), np.zeros((1, 2)), 1.0


def _sample() -> tuple[ProblemData, Ant, Ints]:
    """Problem data, an ant and a list of courses, of the types that real ones have."""
    problem = compile_problem(Instance(courses=(Course("a", 1),), periods=2), "max-load")
    row = np.zeros(1, np.int64)
    return problem_data(problem), new_ant(problem, row, 0, row), row


def _grouped(keys: Ints, rows: Ints, size: int) -> tuple[Indices, Ints]:
    """The rows sorted by key, and where each key's run starts."""
    starts = np.concatenate([[0], np.bincount(keys, minlength=size).cumsum()])
    return starts.astype(np.uint32), np.ascontiguousarray(rows[np.argsort(keys, kind="stable")])
