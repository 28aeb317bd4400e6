"""Proves one component optimal: ever tighter pattern bounds, then CP-SAT on the rest."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from time import perf_counter

import numpy as np

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.clusters import Clusters
from bacp_hybrid.exact.component_bounds import Component, ComponentBounds
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.placement import OutOfTime
from bacp_hybrid.exact.cpsat.running import LEAN, WITH_LP, WITHOUT_LP, Tuning, run
from bacp_hybrid.exact.cpsat.whole import MOST_BOOLEANS_WITH_A_PLAN, whole_search_jobs
from bacp_hybrid.exact.patterns.hierarchy import can_relax, relaxations
from bacp_hybrid.exact.patterns.peak import bound_peak
from bacp_hybrid.exact.patterns.relaxation import Relaxation
from bacp_hybrid.exact.rebuilding import Rebuilding
from bacp_hybrid.exact.reduced import ReducedProblem
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Job

FIRST_PATTERNS_PER_GROUP, MOST_PATTERNS_PER_GROUP = 12_000, 60_000
FIRST_SECONDS, PATIENCE_GROWTH = 0.4, 4.0
RELAXATIONS_KEPT, STALLS_BEFORE_LP = 3, 4
FIRST_LEVELS, FIRST_WEIGHT, LATER_WEIGHT = 2, 4.0, 0.2  # of the jobs that generate columns
CLUSTER_WEIGHT, LP_WEIGHT = 1.5, 0.3
REBUILDING_DELAY = 0.5  # seconds that each other job on the plan has first
SLOW_SECONDS = 3.0
OUTDONE_SHARE = 0.15
SHARE_PULL, LEAST_SHARE = 2.0, 0.03  # how the ants are drawn to where the master puts a course


def bounding_jobs(incumbent: Incumbent, seed: int, workers: int) -> list[Job]:
    """The jobs that raise the incumbent's bound."""
    problem = incumbent.problem
    # Patterns add most where curricula overlap, and they see no pairs, thresholds or groups.
    unseen = len(problem.apart) + len(problem.thresholds) + len(problem.in_step)
    patterns_suffice = problem.separable and len(problem.curricula) > 1 and not unseen
    jobs = whole_search_jobs(incumbent, seed, workers, only_without_plan=patterns_suffice)
    if problem.separable:
        bounds = ComponentBounds(incumbent)
        for component in bounds.components:
            jobs += _component_jobs(bounds, component, seed, workers)
    elif problem.goal == "peak":
        jobs.append(_peak_job(incumbent))
    return jobs


def rebuilding_jobs(
    incumbent: Incumbent, seed: int, workers: int, weight: Callable[[], float]
) -> list[Job]:
    """The jobs that solve a few curricula of the plan again, where there are more than a few."""
    problem = incumbent.problem
    if not (problem.separable and problem.balance_weight and len(problem.curricula) > 1):
        return []
    rebuilding = Rebuilding(incumbent, seed, partial(jobs_for_part, seed=seed))
    return [
        Job(rebuilding.step, lambda: weight() * rebuilding.weight(), charge=REBUILDING_DELAY)
        for _ in range(max(1, workers // 2))
    ]


def _component_jobs(
    bounds: ComponentBounds, component: Component, seed: int, workers: int
) -> list[Job]:
    prover = ComponentProver(bounds, component, seed)
    clusters = Clusters(bounds, component, partial(jobs_for_part, seed=seed))

    def weight() -> float:
        return CLUSTER_WEIGHT * (prover.has_begun and clusters.weight())

    return [*prover.jobs(clusters), *(Job(clusters.step, weight, True) for _ in range(workers))]


def jobs_for_part(search: Incumbent, seed: int) -> list[Job]:
    bounds = ComponentBounds(search)
    return [job for each in bounds.components for job in ComponentProver(bounds, each, seed).jobs()]


def _peak_job(incumbent: Incumbent) -> Job:
    """Bounds the peak once for each score that the plan reaches."""
    exhausted_at = None

    def steps() -> Iterator[None]:
        nonlocal exhausted_at
        while True:
            reached = incumbent.score
            yield from bound_peak(incumbent, incumbent.budget)
            exhausted_at = reached
            yield

    return Job(partial(next, steps()), lambda: float(incumbent.score != exhausted_at), proves=True)


class ComponentProver:
    def __init__(self, bounds: ComponentBounds, component: Component, seed: int) -> None:
        self._bounds, self._component, self._seed = bounds, component, seed
        problem = component.problem
        self._placements = int(problem.allowed.sum())
        self._generating = problem.balance_weight > 0 and can_relax(problem)
        self._relaxations: list[Relaxation] = []
        self._levels = self._stalls = 0
        self._seconds = self._seconds_to_first = 0.0  # of generating columns

    def jobs(self, clusters: Clusters | None = None) -> list[Job]:
        def job(steps: Iterator[None], weight: Callable[[], float]) -> Job:
            is_open = partial(self._bounds.is_open, self._component)
            return Job(lambda: next(steps, None), lambda: is_open() and weight(), True)

        def outdone() -> bool:
            """Once a search of the whole has stalled, its clusters are the better bet."""
            tried = self._stalls or not self._relaxations
            return bool(tried and self.under_way and clusters and clusters.open)

        def generating() -> float:
            """The first relaxations give most of the bound, for the least time."""
            if self._levels < FIRST_LEVELS:
                return self._generating * FIRST_WEIGHT / max(1, self._seconds / SLOW_SECONDS) ** 2
            return LATER_WEIGHT * (self._generating and not outdone())

        def closing(weight: float, stalls_first: int) -> float:
            if not self._can_close() or (self._relaxations and self._stalls < stalls_first):
                return 0
            return weight * (OUTDONE_SHARE * bool(self._relaxations) if outdone() else 1)

        return [
            job(self._generate_columns(), generating),
            job(self._close(WITHOUT_LP), partial(closing, 1.0, 0)),
            job(self._close(WITH_LP), partial(closing, LP_WEIGHT, STALLS_BEFORE_LP)),
        ]

    @property
    def has_begun(self) -> bool:
        """Whether the first relaxation is done, or is too slow to wait for."""
        return self._levels > 0 or not self._generating or self._seconds > SLOW_SECONDS

    @property
    def under_way(self) -> bool:
        """Whether the first relaxations have had their turn. They often leave nothing to search."""
        if self._levels >= FIRST_LEVELS or not self._generating:
            return True
        return bool(self._relaxations) and self._seconds > 3 * self._seconds_to_first

    def _can_close(self) -> bool:
        ready = self.under_way or (self._levels > 0 and not self._stalls)
        return ready and self._placements <= MOST_BOOLEANS_WITH_A_PLAN

    def _generate_columns(self) -> Iterator[None]:
        component, bounds = self._component, self._bounds
        best_known = partial(bounds.best_known, component)
        floors = bounds.floors(component)
        began = perf_counter()
        for relaxation in relaxations(component.problem, best_known, component.budget, floors):
            self._seconds += perf_counter() - began
            if not self._levels:
                self._seconds_to_first = self._seconds
            if relaxation is not None:
                bounds.keep_prices(component, relaxation.best, relaxation.groups)
                bounds.raise_bound(component, relaxation.best.bound, "lagrangian")
                self._levels += relaxation.finished
                if relaxation.converged and relaxation not in self._relaxations:
                    ranked = sorted([*self._relaxations, relaxation], key=lambda r: -r.best.bound)
                    self._relaxations = ranked[:RELAXATIONS_KEPT]
                if relaxation.finished:
                    shares = self._relaxations[0].shares
                    bounds.advise(component, SHARE_PULL * np.log(shares + LEAST_SHARE))
            yield
            began = perf_counter()
        self._generating = False

    def _close(self, tuning: Tuning) -> Iterator[None]:
        """Ask CP-SAT for a plan at or just above the bound: either answer narrows the gap.

        The lower the target, the fewer patterns and placements survive reduced-cost fixing.
        """
        component = self._component
        seconds, stride, patterns = FIRST_SECONDS, 1, FIRST_PATTERNS_PER_GROUP
        for seed in count(self._seed):
            _, reached = self._bounds.best_known(component)
            target = reached - 1
            if self._relaxations:
                target = min(component.bound + stride - 1, target)
            reduced = self._reduced_problem(target, patterns)
            if self._search(target, reduced, component.budget.portion(seconds), seed, tuning):
                stride = max(1, min(2 * stride, (reached - component.bound) // 3))
            elif stride > 1:
                stride = max(1, stride // 4)
            else:
                self._stalls += 1
                seconds *= PATIENCE_GROWTH
                patterns = min(int(patterns * PATIENCE_GROWTH), MOST_PATTERNS_PER_GROUP)
            yield

    def _reduced_problem(self, target: int, patterns: int) -> ReducedProblem | None:
        """The smallest on offer. A tighter relaxation often has many more patterns to search."""

        def length(reduced: ReducedProblem) -> tuple[int, int]:
            covered = sum(len(cell.curricula) for cell in reduced.cells)
            return -covered, sum(len(cell.costs) for cell in reduced.cells)

        budget = self._component.budget
        offers = [each.reduced_problem(target, patterns, budget) for each in self._relaxations]
        return min(offers, key=length, default=None)

    def _search(
        self, target: int, reduced: ReducedProblem | None, budget: Budget, seed: int, tuning: Tuning
    ) -> bool:
        """True if it was settled whether a plan scores at most `target`."""
        component, bounds = self._component, self._bounds
        problem = narrowed(component.problem, reduced.allowed) if reduced else component.problem
        if problem is None:
            bounds.raise_bound(component, target + 1, "lagrangian")
            return True
        try:
            model = PlanModel(
                problem,
                budget,
                floor=component.bound,
                cutoff=target,
                reduced=reduced,
                floors=bounds.floors(component),
            )
        except OutOfTime:
            return False
        outcome = run(model, budget, seed=seed, tuning={**LEAN, **tuning})
        if outcome.plan is not None:
            bounds.offer(component, outcome.plan)
        bounds.raise_bound(component, outcome.bound, "cp-sat")
        return outcome.exhausted
