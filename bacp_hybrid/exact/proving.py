"""Proves one component optimal: ever tighter pattern bounds, then CP-SAT on the rest."""

from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter

from bacp_hybrid.exact.closing import Closing
from bacp_hybrid.exact.clusters import Clusters
from bacp_hybrid.exact.component_bounds import Component, ComponentBounds
from bacp_hybrid.exact.cpsat.running import WITH_LP, WITHOUT_LP
from bacp_hybrid.exact.cpsat.whole import MOST_BOOLEANS_WITH_A_PLAN, whole_search_jobs
from bacp_hybrid.exact.mending import Mending
from bacp_hybrid.exact.patterns.hierarchy import can_relax, relaxations
from bacp_hybrid.exact.patterns.peak import bound_peak
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import MOST_TO_CLOSE, WIDE_GAP, Job

RELAXATIONS_KEPT, STALLS_BEFORE_LP = 3, 4
FIRST_LEVELS, FIRST_WEIGHT, LATER_WEIGHT = 2, 4.0, 0.2  # of the jobs that generate columns
CLUSTER_WEIGHT, MENDING_WEIGHT, LP_WEIGHT = 1.5, 0.6, 0.3
SLOW_SECONDS = 3.0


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


def _component_jobs(
    bounds: ComponentBounds, component: Component, seed: int, workers: int
) -> list[Job]:
    prover = ComponentProver(bounds, component, seed)

    def patient() -> bool:
        """A long search takes a core from the plan, which only a proof in sight is worth."""
        close = component.bound >= (1 - WIDE_GAP) * bounds.best_known(component)[1]
        return close and not component.problem.huge

    clusters = Clusters(bounds, component, partial(jobs_for_part, seed=seed, patient=patient))

    def weight() -> float:
        return CLUSTER_WEIGHT * (prover.has_begun and clusters.weight())

    return [*prover.jobs(clusters), *(Job(clusters.step, weight, True) for _ in range(workers))]


def jobs_for_part(
    search: Incumbent, seed: int, patient: Callable[[], bool] = lambda: True
) -> list[Job]:
    """Unless `patient`, no search holds a core for long."""
    bounds = ComponentBounds(search)
    return [
        job
        for each in bounds.components
        for job in ComponentProver(bounds, each, seed, patient).jobs()
    ]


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
    def __init__(
        self,
        bounds: ComponentBounds,
        component: Component,
        seed: int,
        patient: Callable[[], bool] = lambda: True,
    ) -> None:
        self._bounds, self._component, self._seed = bounds, component, seed
        self._closing = Closing(bounds, component, seed, patient)
        problem = component.problem
        self._placements = int(problem.allowed.sum())
        self._generating = problem.balance_weight > 0 and can_relax(problem)
        self._levels = 0
        self._seconds = self._seconds_to_first = 0.0  # of generating columns

    def jobs(self, clusters: Clusters | None = None) -> list[Job]:
        closing, grafts = self._closing, clusters.grafts if clusters else list
        mending = Mending(
            self._bounds, self._component, self._seed, closing.reduced_problem, grafts
        )

        def job(step: Callable[[], None], weight: Callable[[], float]) -> Job:
            return Job(step, lambda: self._bounds.is_open(self._component) and weight(), True)

        def outdone() -> bool:
            """Once a search of the whole has timed out, its clusters are the better bet."""
            tried = closing.timed_out or not closing.relaxations
            return bool(tried and self.under_way and clusters and clusters.open)

        def generating() -> float:
            """The first relaxations give most of the bound, for the least time."""
            if self._levels < FIRST_LEVELS:
                return self._generating * FIRST_WEIGHT / max(1, self._seconds / SLOW_SECONDS) ** 2
            gap = self._bounds.best_known(self._component)[1] - self._component.bound
            if gap > MOST_TO_CLOSE:  # no search would close it
                return self._generating * FIRST_WEIGHT
            return LATER_WEIGHT * (self._generating and not outdone())

        def searching(weight: float, stalls_first: int) -> float:
            due = not closing.relaxations or closing.stalls >= stalls_first
            return weight * (due and self._can_close() and not outdone())

        def mending_weight() -> float:
            """It would only delay the searches that end at their first or second try."""
            stuck = closing.retried or (clusters and clusters.has_grafts)
            return MENDING_WEIGHT * bool(stuck and closing.relaxations) * mending.weight()

        return [
            job(mending.step, mending_weight),
            job(partial(next, self._generate_columns(), None), generating),
            job(partial(next, closing.searches(WITHOUT_LP)), partial(searching, 1.0, 0)),
            job(
                partial(next, closing.searches(WITH_LP)),
                partial(searching, LP_WEIGHT, STALLS_BEFORE_LP),
            ),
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
        return bool(self._closing.relaxations) and self._seconds > 3 * self._seconds_to_first

    def _can_close(self) -> bool:
        ready = self.under_way or (self._levels > 0 and not self._closing.stalls)
        return ready and self._placements <= MOST_BOOLEANS_WITH_A_PLAN

    def _generate_columns(self) -> Iterator[None]:
        component, bounds, closing = self._component, self._bounds, self._closing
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
                if relaxation.converged and relaxation not in closing.relaxations:
                    ranked = sorted([*closing.relaxations, relaxation], key=lambda r: -r.best.bound)
                    closing.relaxations = ranked[:RELAXATIONS_KEPT]
                if relaxation.finished:
                    bounds.advise(component, closing.relaxations[0].shares)
            yield
            began = perf_counter()
        self._generating = False
