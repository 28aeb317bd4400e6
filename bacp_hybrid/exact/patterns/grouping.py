"""Chooses which curricula to search together: those that share the most courses."""

from collections.abc import Collection

import numpy as np

from bacp_hybrid.problem.compiled import Problem

Grouping = tuple[tuple[int, ...], ...]
# Most curricula in a group, least overlap that joins two, and whether classes are refined.
LEVELS = (
    (5, 0.6, False),
    (8, 0.6, False),
    (10, 0.35, False),
    (8, 0.6, True),
    (16, 0.1, False),
    (16, 0.1, True),
)


def group_curricula(
    problem: Problem, largest: int, least_overlap: float, too_hard: Collection[frozenset[int]]
) -> Grouping:
    """Merge the closest groups while they stay within `largest` curricula and hold none of the
    sets that are too hard. Overlap is the share of the smaller curriculum that is in the other."""
    owners, members = problem.memberships
    takers = np.zeros((problem.size, len(problem.curricula)), np.bool_)
    takers[members, owners] = True
    shared = np.array([takers[courses].sum(axis=0) for courses in problem.curricula], np.float32)
    shared = shared.reshape(2 * [len(problem.curricula)])
    sizes = np.maximum(shared.diagonal(), 1)
    overlap = np.triu(shared / np.minimum.outer(sizes, sizes), 1)
    group_of = {k: frozenset([k]) for k, courses in enumerate(problem.curricula) if len(courses)}
    firsts, seconds = np.nonzero(overlap > least_overlap)
    for pair in np.argsort(-overlap[firsts, seconds], kind="stable"):
        merged = group_of[int(firsts[pair])] | group_of[int(seconds[pair])]
        if len(merged) <= largest and not any(hard <= merged for hard in too_hard):
            group_of.update(dict.fromkeys(merged, merged))
    return tuple(sorted(tuple(sorted(group)) for group in set(group_of.values())))
