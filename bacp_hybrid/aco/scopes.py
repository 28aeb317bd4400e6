"""How much of the best plan the next ant builds again, where there are several curricula."""

import numpy as np

from bacp_hybrid.aco.pivots import MANY_OWNERS, Pivots
from bacp_hybrid.aco.scope import Scope
from bacp_hybrid.problem.compiled import Floats, Ints, Plan
from bacp_hybrid.problem.regions import Regions, weighted_choice
from bacp_hybrid.search.incumbent import Incumbent

# How the steps are shared, far from the bound and close to it.
SHARES = {"region": 0.8, "open": 0.05, "whole": 0.15}
CLOSE_GAP, CLOSE_SHARES = 0.05, {"region": 0.75, "open": 0.2, "whole": 0.05}
# The annealing steps per course of the wide scopes.
FIRST_SWEEPS, RENEWED_SWEEPS, MOST_SWEEPS, GROWTH = 40, 525, 25_000, 5
HEATS, WIDE_HEATS = (0.2, 0.9), (0.8, 1.0)
REGION_GROWTH = 1.5  # a region has up to e to this power times the courses of a curriculum
REGION_SWEEPS = (40, 120)  # many short walks, led by the trails, gain more than a few long ones
MOST_OUTSIDE_OWNERS = 30
COURSES_PER_REGION = 700  # a walk takes more regions where setting it up costs more
PIVOT_SHARE = 12.0  # times the share of all memberships that widely shared courses have
# Where they have this share, no curriculum has much of its own to adapt with, and ants weight.
# That gains most at first, so its share shrinks with each walk.
CROWDED, WEIGHTED_SHARE, WEIGHTED_SHRINKING = 0.3, 15.0, 0.95
WEIGHTED_SWEEPS, WEIGHTED_HEATS = (800, 5_000), (0.4, 0.7)


class Scopes:
    """All curricula, weighted or not; those above their floors; a few that overlap; or those
    around a pivot. The wide scopes get ever longer walks."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        problem = self._problem = incumbent.problem
        self._incumbent, self._random, self._regions = incumbent, random, Regions(problem)
        owners = self._owners = np.bincount(problem.memberships[1], minlength=problem.size)
        widely_shared = owners[owners > MANY_OWNERS].sum() / max(1, owners.sum())
        self._for_shared: dict[str, float] = {}  # the shares of the scopes that move such courses
        if problem.separable and widely_shared > CROWDED:
            self._for_shared["weighted"] = WEIGHTED_SHARE
        if problem.separable and widely_shared:
            self._for_shared["pivot"] = PIVOT_SHARE * widely_shared
        self._wide_sweeps = dict.fromkeys(("whole", "open"), float(FIRST_SWEEPS))
        self._charges = dict.fromkeys([*SHARES, *self._for_shared], 0.0)
        self.pivots = Pivots(incumbent, random)

    def draw(self, sweeps: int, log_trails: Floats) -> Scope:
        """The scope that has had the least of its share. `sweeps` is for a first plan."""
        incumbent, plan = self._incumbent, self._incumbent.plan
        if plan is None:
            return self._flaring(plan, np.arange(self._problem.size), sweeps, HEATS)
        kind = min(self._charges, key=self._charges.__getitem__)
        if kind == "pivot" and (pivot := self.pivots.draw(plan, log_trails)):
            scope = pivot
        elif kind == "weighted":
            sweeps = int(np.exp(self._random.uniform(*np.log(WEIGHTED_SWEEPS))))
            heat = self._random.uniform(*WEIGHTED_HEATS)
            scope = Scope(plan, self._unsettled(), sweeps, heat, weighted=True, followed=True)
            self._for_shared[kind] = max(WEIGHTED_SHRINKING * self._for_shared[kind], 1)
        elif kind in ("pivot", "region"):
            sweeps = int(self._random.uniform(*REGION_SWEEPS))
            scope = self._flaring(plan, self._courses(plan, "region"), sweeps, HEATS)
        else:
            courses = self._courses(plan, kind)
            # Where most of the plan is open, the two scopes are one.
            length = "whole" if 2 * len(courses) > len(self._unsettled()) else kind
            longer = self._wide_sweeps[length] * GROWTH
            self._wide_sweeps[length] = longer if longer <= MOST_SWEEPS else RENEWED_SWEEPS
            scope = self._flaring(plan, courses, int(self._wide_sweeps[length]), WIDE_HEATS)
        close = incumbent.bound >= (1 - CLOSE_GAP) * (incumbent.score or 0)
        share = ((CLOSE_SHARES if close else SHARES) | self._for_shared)[kind]
        self._charges[kind] += scope.sweeps * len(scope.courses) / share
        return scope

    def _flaring(
        self, plan: Plan | None, courses: Ints, sweeps: int, heats: tuple[float, float]
    ) -> Scope:
        widest = float(self._owners[courses].max(initial=1))
        flare = min(max((widest / MANY_OWNERS) ** 2, 1), widest)
        return Scope(
            plan, courses, sweeps, self._random.uniform(*heats), flare, heats is WIDE_HEATS
        )

    def _unsettled(self) -> Ints:
        courses = np.flatnonzero(~self._incumbent.settled)
        return courses if len(courses) else np.arange(self._problem.size)

    def _courses(self, plan: Plan, kind: str) -> Ints:
        """Short of the whole, the courses that many other curricula take stay where they are."""
        problem, random, regions = self._problem, self._random, self._regions
        incumbent = self._incumbent
        open_curricula = regions.share_within(~incumbent.settled)
        excess = incumbent.excess(plan)
        if kind == "whole" or not open_curricula.any():
            return self._unsettled()
        courses = np.zeros(problem.size, np.bool_)
        if kind == "open" and excess.any():
            owners, members = problem.memberships
            courses[members[excess[owners] > 0]] = True
        else:
            weights = 0.1 * open_curricula + excess / max(excess.mean(), 1e-9)
            for _ in range(max(1, problem.size // COURSES_PER_REGION)):
                seed = weighted_choice(weights, random)
                size = len(problem.curricula[seed]) * np.exp(random.uniform(0, REGION_GROWTH))
                courses |= regions.grown(seed, int(size), random)
        local = courses & (regions.outside_owners(courses) < MOST_OUTSIDE_OWNERS ** random.random())
        return np.flatnonzero(local if local.any() else courses)
