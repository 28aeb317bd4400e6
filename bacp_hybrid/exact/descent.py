"""A plain descent, for a search that has no ants. CP-SAT's first plans are far from even, and
it takes seconds to make the repairs that are found here at once."""

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Plan, Problem
from bacp_hybrid.problem.scoring import score, tally
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent

MOST_MEMBERSHIP_CELLS = 4_000_000
IDLE_PASSES = 2


def descend(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Give each course in turn its best move or exchange, while that lowers a separable cost."""
    problem, (plan, reached) = incumbent.problem, incumbent.snapshot()
    if (
        plan is None
        or reached is None
        or problem.size * len(problem.curricula) > MOST_MEMBERSHIP_CELLS
    ):
        return
    random, idle = np.random.default_rng(seed), 0
    # The last row stands for no partner.
    takes = np.zeros((problem.size + 1, len(problem.curricula)), np.int64)
    takes[problem.memberships[::-1]] = 1
    while idle < IDLE_PASSES and not budget.spent:
        for course in random.permutation(problem.size).tolist():
            if budget.spent:
                break
            changed = _best_change(problem, takes, plan, course)
            if (
                changed is not None
                and (value := score(problem, changed)) is not None
                and value <= reached
            ):
                plan, reached = changed, value
        idle = 0 if incumbent.offer(plan, "neighbourhoods") else idle + 1


def _best_change(problem: Problem, takes: Ints, plan: Plan, course: int) -> Plan | None:
    """Judged by loads, counts and penalties. It may still break some other rule."""
    source, (before, after, lag) = plan[course], problem.arcs.T
    earliest, latest = (window.copy() for window in problem.windows)
    np.maximum.at(earliest, after, plan[before] + lag)
    np.minimum.at(latest, before, plan[after] - lag)
    open_to = problem.allowed[course].copy()
    open_to[: earliest[course]] = open_to[latest[course] + 1 :] = open_to[source] = False
    able = open_to[plan] & problem.allowed[:, source] & (earliest <= source) & (source <= latest)
    others = np.flatnonzero(able & takes[:-1, takes[course] > 0].any(axis=1))
    partners = np.concatenate([others, np.full(open_to.sum(), -1)])
    targets = np.concatenate([plan[others], np.flatnonzero(open_to)])
    if not len(targets):
        return None
    loads, counts = (each.T for each in tally(problem, plan))
    moved = takes[course] - takes[partners]
    credits = (
        problem.credits[course] * takes[course] - problem.credits[partners, None] * takes[partners]
    )
    rises = problem.penalty[course, targets] - problem.penalty[course, source]
    rises[: len(others)] += problem.penalty[others, source] - problem.penalty[others, plan[others]]
    valid = np.ones(len(targets), np.bool_)
    for periods, sign in ((np.full_like(targets, source), -1), (targets, 1)):
        load, count = loads[periods] + sign * credits, counts[periods] + sign * moved
        rises += _balance(problem, load) - _balance(problem, loads[periods])
        valid &= (problem.min_load[periods] <= load.min(1)) & (
            load.max(1) <= problem.max_load[periods]
        )
        valid &= (problem.min_count[periods] <= count.min(1)) & (
            count.max(1) <= problem.max_count[periods]
        )
    best = np.where(valid, rises, 1).argmin()
    if not valid[best] or rises[best] > 0:
        return None
    changed = plan.copy()
    changed[partners[best]] = source if partners[best] >= 0 else plan[-1]
    changed[course] = targets[best]
    return changed


def _balance(problem: Problem, loads: Ints) -> Ints:
    """The cost of each row of the curricula's loads."""
    distance = np.maximum(np.maximum(problem.band[:, 0] - loads, loads - problem.band[:, 1]), 0)
    costs: Ints = distance**problem.power @ problem.copies * problem.balance_weight
    return costs
