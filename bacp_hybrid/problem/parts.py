"""Cuts a smaller problem out of a larger one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bacp_hybrid.problem.compiled import Ints, Mask, Problem


def part_of(problem: Problem, curricula: Sequence[int], courses: Mask) -> Problem:
    """These curricula, over these courses, which must include theirs. Rules that reach outside
    are dropped, and so is the penalty's constant."""
    position = np.cumsum(courses) - 1

    def inside(pairs: Ints) -> Ints:
        kept = pairs[courses[pairs[:, 0]] & courses[pairs[:, 1]]]
        return np.column_stack([position[kept[:, :2]], kept[:, 2]])

    chosen = list(curricula)
    return replace(
        problem,
        credits=problem.credits[courses],
        allowed=problem.allowed[courses],
        arcs=inside(problem.arcs),
        curricula=tuple(position[problem.curricula[k]] for k in chosen),
        copies=problem.copies[chosen],
        band=problem.band[chosen],
        penalty=problem.penalty[courses],
        penalty_offset=0,
        apart=inside(problem.apart),
        official=problem.official[courses],
    )
