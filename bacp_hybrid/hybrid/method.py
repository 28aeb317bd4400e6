"""The `hybrid` method: the ants first, then a loop of ants, neighbourhoods and bounds."""

from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.method import Ants
from bacp_hybrid.problem.compiled import NO_PERIOD, Plan
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings
from bacp_hybrid.search.scheduler import Job, Scheduler

SMALL_OPENING, LARGE_OPENING = 2, 3  # iterations that the ants get on their own
OPENING_SECONDS, FIRST_TRY_SECONDS = 0.25, 4.0  # for a sum, the loop has the better bounds
TIE_BREAK_SECONDS = 0.5
NEIGHBOURHOOD_WEIGHT = 0.7


class Hybrid:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ants = Ants(settings)

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        settings, problem = self._settings, incumbent.problem
        colony = self._ants.colony(incumbent, guide)
        opening = SMALL_OPENING if problem.small else LARGE_OPENING
        colony.run(incumbent.budget, settings.workers, min(opening, settings.iterations or opening))
        patterns_help = problem.separable and problem.balance_weight and len(problem.curricula) > 1
        if problem.small and not patterns_help:
            self._search_exactly(
                incumbent, OPENING_SECONDS if problem.separable else FIRST_TRY_SECONDS
            )
        if not incumbent.budget.spent:
            Scheduler(incumbent, self._jobs(incumbent, colony)).run(settings.workers)

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self.optimise(incumbent, guide if incumbent.problem.goal == "moves" else incumbent.plan)

    def even_out(self, incumbent: Incumbent) -> None:
        self._ants.even_out(incumbent)
        # Few plans are left once the moves are fixed, and single steps rarely lead between them.
        if (incumbent.problem.official != NO_PERIOD).any():
            self._search_exactly(incumbent, TIE_BREAK_SECONDS)

    def _search_exactly(self, incumbent: Incumbent, seconds: float) -> None:
        if not incumbent.budget.spent:
            from bacp_hybrid.exact.whole import search_small

            budget = incumbent.budget.portion(seconds)
            search_small(incumbent, budget, self._settings.workers, self._settings.seed)

    def _jobs(self, incumbent: Incumbent, colony: Colony) -> list[Job]:
        from bacp_hybrid.exact.neighbourhoods import Neighbourhoods
        from bacp_hybrid.exact.proving import bounding_jobs

        settings = self._settings
        neighbourhoods = Neighbourhoods(incumbent, settings.seed, colony.pheromone.favourites)

        def ants_weight() -> float:
            return float(settings.iterations is None or incumbent.iterations < settings.iterations)

        def neighbourhood_weight() -> float:
            return NEIGHBOURHOOD_WEIGHT * neighbourhoods.promise * (incumbent.plan is not None)

        jobs = bounding_jobs(incumbent, settings.seed, settings.workers)
        for _ in range(settings.workers):
            jobs.append(Job(lambda: colony.iterate(incumbent.budget), ants_weight))
            jobs.append(Job(neighbourhoods.step, neighbourhood_weight))
        return jobs
