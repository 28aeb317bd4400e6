"""Cuts a component where its curricula share little. Each cluster's own optimum is a much smaller
search, and their sum bounds the whole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from threading import RLock
from time import perf_counter

import numpy as np

from bacp_hybrid.bounds.arithmetic import least_penalty
from bacp_hybrid.exact.component_bounds import Component, ComponentBounds
from bacp_hybrid.exact.patterns.grouping import group_curricula
from bacp_hybrid.problem.compiled import Ints, Mask, Plan, Problem
from bacp_hybrid.problem.components import subproblem
from bacp_hybrid.problem.scoring import cell_costs, tally
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Job

MOST_CURRICULA, LEAST_OVERLAP = 12, 0.35


@dataclass(eq=False)
class Cluster:
    """`cost` is its share of the best plan's. It gets a search once that is above `bound`."""

    curricula: Ints
    bound: int
    cost: int = 0
    courses: Mask | None = None
    search: Incumbent | None = None
    jobs: Sequence[Job] = field(default_factory=list)
    seconds: float = 0.0

    @property
    def open(self) -> bool:
        return self.cost > self.bound and not (self.search and self.search.proven)

    @property
    def better_alone(self) -> bool:
        return self.search is not None and (self.search.score or 0) < self.cost


class Clusters:
    """Rules between clusters are dropped, and a shared course has a copy in each. Its penalty
    counts only in the cluster where most curricula take it."""

    def __init__(
        self,
        bounds: ComponentBounds,
        component: Component,
        jobs_for: Callable[[Incumbent], list[Job]],
    ) -> None:
        self._bounds, self._component, self._jobs_for = bounds, component, jobs_for
        problem = self._problem = component.problem
        grouping = group_curricula(problem, MOST_CURRICULA, LEAST_OVERLAP, [])
        self._of_curriculum = np.zeros(len(problem.curricula), np.int64)
        for label, curricula in enumerate(grouping):
            self._of_curriculum[list(curricula)] = label
        self._home = _homes(problem, self._of_curriculum)
        self._floors = bounds.floors(component)
        self._clusters = [
            Cluster(np.array(each), int(self._floors[list(each)].sum())) for each in grouping
        ]
        self._lock = RLock()
        self._reviewed: int | None = None
        self._source = "lagrangian"

    @property
    def open(self) -> bool:
        """Whether some cluster's bound may yet rise."""
        return len(self._clusters) > 1 and bool(self._open_clusters())

    def weight(self) -> float:
        with self._lock:
            return float(self.open and any(map(self._has_work, self._open_clusters())))

    def step(self) -> None:
        """One step of one job, in the cluster that has had the least time for its gap."""
        with self._lock:
            waiting = list(filter(self._has_work, self._open_clusters()))
            if not waiting:
                return
            cluster = min(
                waiting, key=lambda each: (each.seconds + 0.05) / (each.cost - each.bound)
            )
            self._update_search(cluster)
            ready = {
                job: weight for job in cluster.jobs if not job.running and (weight := job.weight())
            }
            if not ready:
                return
            job = min(ready, key=lambda each: each.charge)
            job.running = True
        began = perf_counter()
        job.step()
        with self._lock:
            job.running = False
            job.charge += (perf_counter() - began) / ready[job]
            cluster.seconds += perf_counter() - began
            self._report(cluster)

    @property
    def has_grafts(self) -> bool:
        return any(each.better_alone for each in self._clusters)

    def grafts(self) -> list[Plan]:
        """For each cluster that does better alone, the best plan with its own put in. That may
        upset the others, or break rules between them."""
        return [self._graft(each) for each in self._clusters if each.better_alone]

    def _graft(self, cluster: Cluster) -> Plan:
        assert cluster.search is not None and cluster.search.plan is not None
        plan = self._bounds.best_known(self._component)[0]
        plan[cluster.courses] = cluster.search.plan
        return plan

    def _has_work(self, cluster: Cluster) -> bool:
        return cluster.search is None or any(
            not job.running and job.weight() for job in cluster.jobs
        )

    def _open_clusters(self) -> list[Cluster]:
        if not self._bounds.is_open(self._component):
            return []
        with self._lock:
            if self._reviewed != self._bounds.score:
                self._reviewed = self._bounds.score
                self._review(self._bounds.best_known(self._component)[0])
            return [each for each in self._clusters if each.open]

    def _review(self, plan: Plan) -> None:
        problem, count = self._problem, len(self._clusters)
        costs = np.zeros(count + 1, np.int64)  # the last is for courses of no curriculum
        np.add.at(
            costs, self._of_curriculum, cell_costs(problem, tally(problem, plan)[0]).sum(axis=1)
        )
        np.add.at(costs, self._home, problem.penalty[np.arange(problem.size), plan])
        for cluster, cost in zip(self._clusters, costs.tolist(), strict=False):
            cluster.cost = cost
            if cluster.search is not None and cluster.courses is not None:
                cluster.search.offer(plan[cluster.courses], "start")
        self._publish()

    def _update_search(self, cluster: Cluster) -> None:
        if cluster.search is not None and cluster.courses is not None:
            recent = self._bounds.recent(self._component)
            cluster.search.recent.extend(plan[cluster.courses] for plan in recent)
            return
        problem, label = self._problem, self._of_curriculum[cluster.curricula[0]]
        cluster.courses = _with_courses_between(problem, cluster.curricula)
        own = replace(
            problem,
            penalty=problem.penalty * (self._home == label)[:, None],
            apart=problem.apart[:0],
        )
        own = subproblem(own, cluster.curricula, cluster.courses)
        search = Incumbent(own, cluster.bound + least_penalty(own), self._component.budget)
        search.floors = self._floors[cluster.curricula]
        search.offer(self._bounds.best_known(self._component)[0][cluster.courses], "start")
        cluster.search, cluster.jobs = search, self._jobs_for(search)
        self._report(cluster)

    def _report(self, cluster: Cluster) -> None:
        search = cluster.search
        assert search is not None
        if search.bound > cluster.bound:
            cluster.bound = search.bound
            total = sum(each.bound for each in self._clusters)
            self._source = "cp-sat" if search.bounded_by == "cp-sat" else self._source
            self._bounds.raise_bound(self._component, total, self._source)
            self._publish()
        if cluster.better_alone:
            self._bounds.offer(self._component, self._graft(cluster))

    def _publish(self) -> None:
        gaps = np.array([each.cost - each.bound for each in self._clusters])
        self._bounds.note_gaps(self._component, gaps[self._of_curriculum])


def _homes(problem: Problem, cluster_of_curriculum: Ints) -> Ints:
    """For each course, the cluster in which most curricula take it, or -1."""
    owners, members = problem.memberships
    pairs, uses = np.unique(
        np.column_stack([members, cluster_of_curriculum[owners]]), axis=0, return_counts=True
    )
    pairs = pairs[np.argsort(-uses, kind="stable")]
    courses, first = np.unique(pairs[:, 0], return_index=True)
    homes = np.full(problem.size, -1)
    homes[courses] = pairs[first, 1]
    return homes


def _with_courses_between(problem: Problem, curricula: Ints) -> Mask:
    """The curricula's courses, and those on a chain of requisites from one of them to another."""
    own = np.zeros(problem.size, np.bool_)
    own[np.concatenate([problem.curricula[each] for each in curricula])] = True
    reached = [own.copy(), own.copy()]
    for found, (start, end) in zip(
        reached, (problem.arcs.T[:2], problem.arcs.T[1::-1]), strict=True
    ):
        for _ in range(problem.periods):
            found[end[found[start]]] = True
    return reached[0] & reached[1]
