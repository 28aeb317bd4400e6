"""Tries shared courses in other periods. Annealing leaves a widely shared course where most plans
are fair, which is seldom where the best one is. So the trails or a scout choose a period, and
the course's curricula adapt while it is held there."""

from collections import deque
from dataclasses import replace

import numpy as np

from bacp_hybrid.aco.scope import Scope
from bacp_hybrid.aco.scouting import scouted
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.problem.compiled import NO_PERIOD, Floats, Ints, Mask, Plan
from bacp_hybrid.problem.merging import best_of_both
from bacp_hybrid.problem.regions import Regions, weighted_choice
from bacp_hybrid.problem.scoring import curriculum_costs, score
from bacp_hybrid.search.incumbent import Incumbent

FEWEST_OWNERS = 3
MANY_OWNERS = 20  # a course with more moves only while the plan is very hot
TRAIL_POWER, EXCESS_POWER = 0.7, 0.7  # of τ^α and of its curricula's excess, in a pivot's odds
SCOUTED_SHARE, FEW_CURRICULA = 0.4, 8  # of the pivots, if so few have all the excess
SWEEPS, MOST_STEPS, HEATS = (100, 800), 400_000, (0.8, 1.25)
# A plan is followed up if it lags by at most this share of the best score, and then for as long
# as each ant leaves at most this share of its lag.
FIRST_LAG, LAG_LEFT = 0.035, 0.85
FOLLOWING_SWEEPS, FOLLOWING_HEATS, MOST_OUTSIDE_OWNERS = 300, (0.5, 1.0), 10


class Pivots:
    """For a separable problem."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        problem = self._problem = incumbent.problem
        self._incumbent, self._random, self._regions = incumbent, random, Regions(problem)
        self._owners = np.bincount(problem.memberships[1], minlength=problem.size)
        self._returned: deque[tuple[Scope, Plan]] = deque()

    def draw(self, best: Plan, log_trails: Floats) -> Scope | None:
        while self._returned:
            if scope := self._follow_up(*self._returned.popleft(), best):
                return scope
        problem, random = self._problem, self._random
        wished = self._wishes(best, log_trails)
        pivots = wished != NO_PERIOD
        allowed = problem.allowed & (~pivots[:, None] | (wished[:, None] == range(problem.periods)))
        if not pivots.any() or (held := narrowed(problem, allowed)) is None:
            return None
        displaced = ~held.allowed[np.arange(problem.size), best]
        upset = self._regions.share_within(displaced) > 0
        courses = np.flatnonzero(displaced | self._courses_of(upset, self._owners[pivots].max()))
        sweeps = min(np.exp(random.uniform(*np.log(SWEEPS))), MOST_STEPS / len(courses) + 1)
        heat = random.uniform(*HEATS)
        return Scope(best, courses, int(sweeps), heat, followed=True, allowed=held.allowed)

    def take_back(self, scope: Scope, plan: Plan) -> None:
        """The valid plan of an ant that is to be followed up."""
        self._returned.append((scope, plan))

    def _wishes(self, best: Plan, log_trails: Floats) -> Ints:
        """A new period for each pivot, and NO_PERIOD for the other courses."""
        problem, random, excess = self._problem, self._random, self._incumbent.excess(best)
        concentration = np.sort(excess)[-FEW_CURRICULA:].sum() / max(1, excess.sum())
        if random.random() < SCOUTED_SHARE * concentration**2:
            shared = self._owners > MANY_OWNERS
            plan = scouted(problem, best, excess, shared, random)
            return np.where(shared & (plan != best), plan, NO_PERIOD)
        owners, members = problem.memberships
        at_stake = np.bincount(members, excess[owners], problem.size) ** EXCESS_POWER
        at_stake[self._owners < FEWEST_OWNERS] = 0
        elsewhere = problem.allowed & (best[:, None] != range(problem.periods))
        odds = np.exp(TRAIL_POWER * log_trails) * elsewhere * at_stake[:, None]
        wished = np.full(problem.size, NO_PERIOD)
        if odds.any():
            pivot, period = divmod(weighted_choice(odds.ravel(), random), problem.periods)
            wished[pivot] = period
        return wished

    def _follow_up(self, scope: Scope, plan: Plan, best: Plan) -> Scope | None:
        """One walk rarely beats a plan that many have polished. The next has only the curricula
        that came out worse."""
        problem, random = self._problem, self._random
        if scope.lag is not None and scope.base is not None:
            plan = best_of_both(problem, plan, scope.base)
            self._incumbent.offer(plan, "ants")
        reached = score(problem, best) or 0
        lag = (score(problem, plan) or 0) - reached
        if not 0 < lag <= (FIRST_LAG * reached if scope.lag is None else LAG_LEFT * scope.lag):
            return None
        worse = curriculum_costs(problem, plan) > curriculum_costs(problem, best)
        courses = np.flatnonzero(self._courses_of(worse, MOST_OUTSIDE_OWNERS ** random.random()))
        heat = random.uniform(*FOLLOWING_HEATS)
        scope = replace(scope, base=plan, courses=courses, heat=heat, lag=lag, weighted=False)
        return replace(scope, sweeps=FOLLOWING_SWEEPS) if len(courses) else None

    def _courses_of(self, curricula: Mask, most_other_owners: float) -> Mask:
        owners, members = self._problem.memberships
        inside = np.bincount(members[curricula[owners]], minlength=self._problem.size)
        courses: Mask = (inside > 0) & (self._owners - inside <= most_other_owners)
        return courses
