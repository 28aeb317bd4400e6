"""A smaller problem in which the copies of a shared course are one course again."""

from dataclasses import replace

import numpy as np

from bacp_hybrid.problem.compiled import NO_GROUP, Ints, Problem


def with_groups_joined(problem: Problem) -> tuple[Problem, Ints]:
    """The problem with each group in one period, and each course's number in it. A group stays
    apart if its copies differ in credits, or have no allowed period in common."""
    copy, first = problem.in_step.T
    common = problem.allowed.copy()
    np.logical_and.at(common, first, problem.allowed[copy])
    unlike = (problem.credits[copy] != problem.credits[first]) | ~common[first].any(axis=1)
    joined = ~np.isin(first, first[unlike])
    stands_for, groups = np.arange(problem.size), problem.groups.copy()
    stands_for[copy[joined]], groups[first[joined]] = first[joined], NO_GROUP
    kept, number = np.unique(stands_for, return_inverse=True)
    penalty = np.zeros((len(kept), problem.periods), np.int64)
    np.add.at(penalty, number, problem.penalty)

    def renumbered(rows: Ints, *columns: int) -> Ints:
        rows = rows.copy()
        rows[:, columns] = number[rows[:, columns]]
        return rows

    coarse = replace(
        problem,
        credits=problem.credits[kept],
        allowed=np.where((groups == NO_GROUP)[:, None], common, problem.allowed)[kept],
        arcs=np.unique(renumbered(problem.arcs, 0, 1), axis=0),
        thresholds=renumbered(problem.thresholds, 0),
        threshold_members=renumbered(problem.threshold_members, 1),
        groups=groups[kept],
        curricula=tuple(np.sort(number[courses]) for courses in problem.curricula),
        penalty=penalty,
        apart=renumbered(problem.apart, 0, 1),
        official=problem.official[kept],
    )
    return coarse, number
