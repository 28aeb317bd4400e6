"""Which curricula belong together: overlaps, and random neighbourhoods."""

import numpy as np

from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Problem


class Regions:
    """The structure of one problem's curricula."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._owners, self._members = problem.memberships
        self._sizes: Ints = np.array([max(1, len(courses)) for courses in problem.curricula])

    def share_within(self, courses: Mask) -> Floats:
        """For each curriculum, the share of its courses that are among these."""
        return np.bincount(self._owners, courses[self._members], len(self._sizes)) / self._sizes

    def outside_owners(self, courses: Mask) -> Ints:
        """For each course, how many of its curricula have less than half of theirs among these."""
        outside = (self.share_within(courses) < 0.5)[self._owners]
        return np.bincount(self._members[outside], minlength=self.problem.size)

    def grown(self, seed: int, size: int, random: np.random.Generator) -> Mask:
        """The courses of the seed curriculum and of those that overlap it most, `size` or more."""
        courses = np.zeros(self.problem.size, np.bool_)
        courses[self.problem.curricula[seed]] = True
        while courses.sum() < size:
            share = self.share_within(courses)
            weights = np.where(share < 1, share, 0) ** 3
            if not weights.any():
                break
            courses[self.problem.curricula[weighted_choice(weights, random)]] = True
        return courses


def weighted_choice(weights: Floats, random: np.random.Generator) -> int:
    """An index, with probability in proportion to its weight."""
    running = np.cumsum(weights)
    return int(np.searchsorted(running, random.random() * running[-1], side="right"))
