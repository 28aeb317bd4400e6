"""The `exact` method: CP-SAT with no ants."""

from dataclasses import replace

from bacp_hybrid.exact.cpsat.neighbourhoods import Neighbourhoods
from bacp_hybrid.exact.cpsat.running import LEAN
from bacp_hybrid.exact.cpsat.whole import search_any_plan, search_whole
from bacp_hybrid.exact.descent import descend
from bacp_hybrid.exact.small import search_small
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings
from bacp_hybrid.search.scheduler import Job, Scheduler

OPENING_SECONDS, EVENING_SECONDS, REPAIR_SHARE = 0.5, 0.25, 0.25
DESCENT_SECONDS = 3.0
PARTITION_EFFORT = 10


class Exact:
    def __init__(self, settings: Settings) -> None:
        self._seed, self._workers = settings.seed, settings.workers

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        incumbent.refine_partition(PARTITION_EFFORT)
        if guide is not None and incumbent.plan is None:
            self._repair(incumbent, guide)
        if not incumbent.problem.separable:
            search = search_small if incumbent.problem.small else search_whole
            search(incumbent, incumbent.budget, self._workers, self._seed)
            return
        if incumbent.plan is None:
            search_any_plan(
                incumbent,
                incumbent.budget.portion(OPENING_SECONDS),
                self._workers,
                self._seed,
                LEAN,
            )
        descend(incumbent, incumbent.budget.portion(DESCENT_SECONDS), self._seed)
        if incumbent.problem.small and len(incumbent.problem.curricula) == 1:
            self._search(incumbent, OPENING_SECONDS)
        if incumbent.budget.spent:
            return
        from bacp_hybrid.exact.proving import bounding_jobs
        from bacp_hybrid.exact.rebuilding import rebuilding_jobs

        step = Neighbourhoods(incumbent, self._seed).step
        jobs = [Job(step, lambda: float(incumbent.plan is not None)) for _ in range(self._workers)]
        jobs += rebuilding_jobs(incumbent, self._seed, self._workers)
        jobs += bounding_jobs(incumbent, self._seed, self._workers)
        Scheduler(incumbent, jobs).run(self._workers)

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self._search(incumbent)

    def even_out(self, incumbent: Incumbent) -> None:
        incumbent.refine_partition()
        self._search(incumbent, EVENING_SECONDS)

    def _search(self, incumbent: Incumbent, seconds: float = float("inf")) -> None:
        search_whole(incumbent, incumbent.budget.portion(seconds), self._workers, self._seed)

    def _repair(self, incumbent: Incumbent, guide: Plan) -> None:
        """Start from a valid plan that moves few of the guide's courses."""
        problem = replace(incumbent.problem, goal="moves", official=guide, ceilings={})
        nearest = Incumbent(problem, 0, incumbent.budget)
        self._search(nearest, min(OPENING_SECONDS * 4, incumbent.budget.left * REPAIR_SHARE))
        if nearest.plan is not None:
            incumbent.offer(nearest.plan, "cp-sat")
