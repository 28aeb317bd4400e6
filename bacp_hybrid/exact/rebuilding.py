"""Solves a few curricula of the best plan again, exactly, with the rest held where it is."""

import numpy as np

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.proving import jobs_for_part
from bacp_hybrid.problem.compiled import Floats, Mask
from bacp_hybrid.problem.components import subproblem
from bacp_hybrid.problem.regions import weighted_choice
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Job, Scheduler

MOST_CURRICULA, MOST_COURSES = 16, 160
LEAST_FREED = 0.3  # courses
FIRST_SECONDS, PATIENCE_GROWTH = 1.5, 1.15
LEAST_PROMISE, FAILURE_TRIES = 0.25, 4
WEIGHT, DELAY = 2.0, 0.5  # the delay is the seconds that each other job on the plan has first


def rebuilding_jobs(incumbent: Incumbent, seed: int, workers: int) -> list[Job]:
    problem = incumbent.problem
    if not (problem.separable and problem.balance_weight and len(problem.curricula) > 1):
        return []
    rebuilding = Rebuilding(incumbent, seed)
    return [
        Job(rebuilding.step, rebuilding.weight, charge=DELAY) for _ in range(max(1, workers // 2))
    ]


class Rebuilding:
    """For a separable problem."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._seed = incumbent, seed
        self._random = np.random.default_rng(seed)
        self._seconds, self._misses = FIRST_SECONDS, 0
        self._solved: set[int] = set()
        self._tries = np.zeros(len(incumbent.problem.curricula))

    def weight(self) -> float:
        """It falls with each step that brings no improvement."""
        promise = max(LEAST_PROMISE, 4 / (4 + self._misses))
        return WEIGHT * promise * (self._incumbent.plan is not None)

    def step(self) -> None:
        incumbent, problem, plan = self._incumbent, self._incumbent.problem, self._incumbent.plan
        assert plan is not None
        self._misses += 1
        excess = incumbent.excess(plan)
        inside = self._curricula((excess + 1e-6) / (1 + self._tries))
        self._tries += inside
        owners, members = problem.memberships
        courses = np.bincount(members, inside[owners], problem.size) > 0
        free = courses & (np.bincount(members, ~inside[owners], problem.size) == 0)
        held = plan[:, None] == np.arange(problem.periods)
        around = narrowed(problem, np.where(free[:, None], problem.allowed, held))
        assert around is not None
        key = hash((inside.tobytes(), around.allowed[courses].tobytes()))
        if key in self._solved:
            return
        part = subproblem(around, np.flatnonzero(inside), courses)
        search = Incumbent(part, 0, incumbent.budget.portion(self._seconds))
        search.floors = incumbent.floors[inside]
        search.offer(plan[courses], "start")
        Scheduler(search, jobs_for_part(search, self._seed)).run(1)
        if search.proven:
            self._solved.add(key)
        else:
            self._tries += FAILURE_TRIES * inside
            self._seconds *= PATIENCE_GROWTH
        assert search.plan is not None
        rebuilt = plan.copy()
        rebuilt[courses] = search.plan
        if incumbent.offer(rebuilt, "neighbourhoods"):
            self._misses = 0

    def _curricula(self, weights: Floats) -> Mask:
        """A seed, then those that do most to free the courses held so far. The set is most
        likely to end where few are held."""
        problem, random = self._incumbent.problem, self._random
        owners, members = problem.memberships
        inside = np.arange(len(weights)) == weighted_choice(weights, random)
        sets: list[Mask] = []
        odds = []
        for _ in range(MOST_CURRICULA):
            courses = np.bincount(members, inside[owners], problem.size) > 0
            outside = np.bincount(members, ~inside[owners], problem.size)
            sets.append(inside.copy())
            odds.append(1 / (1 + np.count_nonzero(outside[courses])) ** 2)
            freed = np.bincount(owners, (courses / np.maximum(outside, 1))[members], len(inside))
            freed *= ~inside * random.uniform(0.5, 1, len(inside))
            if freed.max() < LEAST_FREED or courses.sum() > MOST_COURSES:
                break
            inside[freed.argmax()] = True
        return sets[weighted_choice(np.array(odds), random)]
