"""The `hybrid` method: the ants first, then a loop of ants, bounds and exact mending."""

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
# Bounds are slow to start on a large problem, and until they give anything they only hold up the
# ants, whose plan then falls fastest.
CELLS_IN_A_SECOND, MOST_HEAD_START = 28_000, 2.0
SHIFTS_TRY_SECONDS = 1.5  # the ants rarely add to a search for the fewest moves


class Hybrid:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ants = Ants(settings)

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        problem, budget = incumbent.problem, incumbent.budget
        self._ants.start_with_groups_joined(incumbent, guide)
        colony = self._ants.colony(incumbent, guide)
        # For a sum over loads, the loop's pattern bounds beat a search of the whole.
        patterns_first = problem.separable and problem.balance_weight > 0
        several = len(problem.curricula) > 1
        if several and (patterns_first or not problem.small) and self._settings.iterations is None:
            head_start = min((problem.cells / CELLS_IN_A_SECOND) ** 2, MOST_HEAD_START)
            colony.roam(budget, self._settings.workers, head_start)
        elif not problem.small or (patterns_first and several):
            self._run_colony(colony, budget, LARGE_OPENING)
        else:
            self._run_colony(colony, budget, FIRST_OPENING)
            shifts = problem.goal in ("moves", "distance")
            self._search_exactly(incumbent, SHIFTS_TRY_SECONDS if shifts else FIRST_TRY_SECONDS)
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
        from bacp_hybrid.exact.proving import bounding_jobs

        settings = self._settings

        def ants_weight() -> float:
            return float(settings.iterations is None or incumbent.iterations < settings.iterations)

        return [
            *(
                Job(lambda: colony.step(incumbent.budget), ants_weight)
                for _ in range(settings.workers)
            ),
            *bounding_jobs(incumbent, settings.seed, settings.workers),
        ]
