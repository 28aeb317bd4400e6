"""The connected components of a problem, which can be solved independently."""

from dataclasses import replace

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Mask, Problem


def connected(nodes: int, first: Ints, second: Ints) -> Ints:
    """For each node, the lowest one that these edges lead to from it."""
    labels = np.arange(nodes)
    while len(first):
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while ((above := labels[labels]) != labels).any():
            labels = above
        first, second = labels[first], labels[second]
        first, second = first[first != second], second[first != second]
    return labels


def component_labels(problem: Problem) -> Ints:
    """A label for each course. No curriculum, requisite, group or pair joins different labels."""
    owners, members = problem.memberships
    joined = np.column_stack([members, owners + problem.size])
    threshold, before = problem.threshold_members.T[:2]
    needed = np.column_stack([before, problem.thresholds[threshold, 0]])
    links = np.vstack([joined, needed, problem.in_step, problem.arcs[:, :2], problem.apart[:, :2]])
    roots = connected(problem.size + len(problem.curricula), *links.T)[: problem.size]
    # Courses that reach no curriculum are many and trivial, so they count as one component.
    roots[~np.isin(roots, roots[members])] = -1
    return np.unique(roots, return_inverse=True)[1].astype(np.int64)


def subproblem(problem: Problem, curricula: Ints, courses: Mask) -> Problem:
    """These curricula, over these courses, which must include theirs. Rules that reach outside
    are dropped, and so is the penalty's constant."""
    position = np.cumsum(courses) - 1

    def inside(pairs: Ints) -> Ints:
        kept = pairs[courses[pairs[:, 0]] & courses[pairs[:, 1]]]
        return np.column_stack([position[kept[:, :2]], kept[:, 2]])

    whole = courses[problem.thresholds[:, 0]]
    whole[problem.threshold_members[~courses[problem.threshold_members[:, 1]], 0]] = False
    thresholds = problem.thresholds[whole]
    thresholds[:, 0] = position[thresholds[:, 0]]
    members = problem.threshold_members[whole[problem.threshold_members[:, 0]]]
    members[:, 0], members[:, 1] = (whole.cumsum() - 1)[members[:, 0]], position[members[:, 1]]
    return replace(
        problem,
        credits=problem.credits[courses],
        allowed=problem.allowed[courses],
        arcs=inside(problem.arcs),
        thresholds=thresholds,
        threshold_members=members,
        groups=problem.groups[courses],
        curricula=tuple(position[problem.curricula[k]] for k in curricula),
        copies=problem.copies[curricula],
        band=problem.band[curricula],
        penalty=problem.penalty[courses],
        penalty_offset=0,
        apart=inside(problem.apart),
        official=problem.official[courses],
    )
