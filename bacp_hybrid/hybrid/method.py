"""The `hybrid` method: the ants first, then a loop of ants, neighbourhoods and bounds."""

from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.method import Ants
from bacp_hybrid.problem.compiled import NO_PERIOD, Plan
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings
from bacp_hybrid.search.scheduler import Job, Scheduler

# Iterations that the ants have had before CP-SAT's first and second tries, or before the loop.
FIRST_OPENING, SECOND_OPENING, LARGE_OPENING = 2, 10, 3
FIRST_TRY_SECONDS, SECOND_TRY_SECONDS, EVENING_SECONDS = 0.3, 4.0, 0.5
NEIGHBOURHOOD_WEIGHT = 0.7


class Hybrid:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ants = Ants(settings)

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        problem, budget = incumbent.problem, incumbent.budget
        colony = self._ants.colony(incumbent, guide)
        # For a sum over loads, the loop's pattern bounds beat a search of the whole.
        patterns_first = problem.separable and problem.balance_weight > 0
        if not problem.small or (patterns_first and len(problem.curricula) > 1):
            self._run_colony(colony, budget, LARGE_OPENING)
        else:
            self._run_colony(colony, budget, FIRST_OPENING)
            tie_break = problem.goal in ("moves", "distance")
            self._search_exactly(incumbent, FIRST_TRY_SECONDS * (5 if tie_break else 1))
            self._run_colony(colony, budget, SECOND_OPENING)
            if not patterns_first:
                self._search_exactly(incumbent, min(SECOND_TRY_SECONDS, budget.left / 2))
        if not budget.spent:
            Scheduler(incumbent, self._jobs(incumbent, colony)).run(self._settings.workers)

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self.optimise(incumbent, guide if incumbent.problem.goal == "moves" else incumbent.plan)

    def even_out(self, incumbent: Incumbent) -> None:
        self._ants.even_out(incumbent)
        # Few plans are left once the moves are fixed, and single steps rarely lead between them.
        if incumbent.problem.small and (incumbent.problem.official != NO_PERIOD).any():
            self._search_exactly(incumbent, EVENING_SECONDS)

    def _run_colony(self, colony: Colony, budget: Budget, iterations: int) -> None:
        settings = self._settings
        colony.run(budget, settings.workers, min(iterations, settings.iterations or iterations))

    def _search_exactly(self, incumbent: Incumbent, seconds: float) -> None:
        if not incumbent.budget.spent:
            from bacp_hybrid.exact.small import search_small

            budget = incumbent.budget.portion(seconds)
            search_small(incumbent, budget, self._settings.workers, self._settings.seed)

    def _jobs(self, incumbent: Incumbent, colony: Colony) -> list[Job]:
        from bacp_hybrid.exact.cpsat.neighbourhoods import Neighbourhoods
        from bacp_hybrid.exact.proving import bounding_jobs

        settings = self._settings
        neighbourhoods = Neighbourhoods(incumbent, settings.seed, colony.pheromone.strongest)

        def ants_weight() -> float:
            return float(settings.iterations is None or incumbent.iterations < settings.iterations)

        def neighbourhood_weight() -> float:
            return NEIGHBOURHOOD_WEIGHT * neighbourhoods.promise * (incumbent.plan is not None)

        jobs = bounding_jobs(incumbent, settings.seed, settings.workers)
        for _ in range(settings.workers):
            jobs.append(Job(lambda: colony.iterate(incumbent.budget), ants_weight))
            jobs.append(Job(neighbourhoods.step, neighbourhood_weight))
        return jobs
