"""Which curricula belong together: overlaps, and random neighbourhoods."""

from functools import cached_property

import numpy as np

from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Problem


class Regions:
    """The structure of one problem's curricula."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._owners, self._members = problem.memberships

    def courses_of(self, curricula: Ints | list[int]) -> Mask:
        chosen = np.zeros(len(self.problem.curricula), np.bool_)
        chosen[curricula] = True
        courses = np.zeros(self.problem.size, np.bool_)
        courses[self._members[chosen[self._owners]]] = True
        return courses

    def share_within(self, courses: Mask) -> Floats:
        """For each curriculum, the share of its courses that are among these."""
        return np.bincount(self._owners, courses[self._members], len(self._sizes)) / self._sizes

    def grown(self, seed: int, size: int, random: np.random.Generator) -> Mask:
        """The courses of the seed curriculum and of those that overlap it most, `size` or more."""
        courses = self.courses_of([seed])
        while courses.sum() < size:
            share = self.share_within(courses)
            weights = np.where(share < 1, share, 0) ** 3
            if not weights.any():
                break
            courses[self.problem.curricula[weighted_choice(weights, random)]] = True
        return courses

    @cached_property
    def _sizes(self) -> Ints:
        return np.array([max(1, len(courses)) for courses in self.problem.curricula], np.int64)


def weighted_choice(weights: Floats, random: np.random.Generator) -> int:
    """An index, with probability in proportion to its weight."""
    running = np.cumsum(weights)
    return int(np.searchsorted(running, random.random() * running[-1], side="right"))
