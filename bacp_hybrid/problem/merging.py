"""Merges two plans by partition crossover."""

import numpy as np

from bacp_hybrid.problem.compiled import Plan, Problem
from bacp_hybrid.problem.components import connected
from bacp_hybrid.problem.scoring import cell_costs, tally


def best_of_both(problem: Problem, new: Plan, old: Plan) -> Plan:
    """Of two valid plans of a separable problem, a valid one that costs no more than either.

    The courses on which they differ fall into sets that share no rule and no curriculum's period.
    Each set comes from the plan in which it costs less, or from the new one.
    """
    differs = new != old
    if not differs.any():
        return new
    owners, members = (each[differs[problem.memberships[1]]] for each in problem.memberships)
    cells = [owners * problem.periods + plan[members] for plan in (new, old)]
    threshold, before = problem.threshold_members.T[:2]
    needed = np.column_stack([before, problem.thresholds[threshold, 0]])
    pairs = np.vstack([problem.arcs[:, :2], problem.apart[:, :2], problem.in_step, needed])
    # Pairs that stand for one rule over many courses join them even through one that stays.
    plain = np.arange(len(pairs)) < len(problem.arcs) + len(problem.apart)
    pairs = pairs[differs[pairs].all(axis=1) | ~plain]
    first = np.concatenate([members, members, pairs[:, 0]])
    second = np.concatenate([*(each + problem.size for each in cells), pairs[:, 1]])
    labels = connected(problem.size + len(problem.curricula) * problem.periods, first, second)
    rises = np.zeros(len(labels), np.int64)
    one, other, weight = problem.apart.T
    courses = np.arange(problem.size)
    for plan, sign in ((new, 1), (old, -1)):
        loads = cell_costs(problem, tally(problem, plan)[0]).ravel()
        np.add.at(rises, labels, sign * np.concatenate([problem.penalty[courses, plan], loads]))
        together = sign * weight * (plan[one] == plan[other])
        np.add.at(rises, labels[np.where(differs[one], one, other)], together)
    return np.where(rises[labels[: problem.size]] <= 0, new, old)
