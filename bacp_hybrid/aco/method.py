"""The `bwas` method: the tuned colony alone."""

from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.parameters import colony_parameters
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.problem.coarsening import with_groups_joined
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings

# The ants can rarely prove a tie-break, so they get a fixed effort for it.
TIE_BREAK_ITERATIONS = 7
OPENING_ITERATIONS = 10
JOINED_SHARE, JOINED_COURSES_A_SECOND = 0.25, 300


class Ants:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._parameters = colony_parameters(settings.parameters)

    def colony(self, incumbent: Incumbent, guide: Plan | None = None) -> Colony:
        return Colony(incumbent, self._parameters, self._settings.seed, guide)

    def start_with_groups_joined(self, incumbent: Incumbent, guide: Plan | None) -> None:
        """The copies of a shared course can hardly change their term of the year together. So
        the ants first plan it as one course, and the copies part from there."""
        problem = incumbent.problem
        if guide is not None or problem.small or problem.ceilings or not len(problem.in_step):
            return
        joined, number = with_groups_joined(problem)
        if (coarse := narrowed(joined)) is None:
            return

        def relay(search: Incumbent) -> None:
            if search.plan is not None:
                incumbent.offer(search.plan[number], "ants")

        search = Incumbent(coarse, incumbent.bound, incumbent.budget, on_change=relay)
        settings, colony = self._settings, self.colony(search)
        if settings.iterations:
            iterations = min(settings.iterations, OPENING_ITERATIONS)
            colony.run(search.budget, settings.workers, iterations)
        else:
            seconds = min(JOINED_SHARE * search.budget.left, coarse.size / JOINED_COURSES_A_SECOND)
            colony.roam(search.budget.portion(seconds), settings.workers)

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self.start_with_groups_joined(incumbent, guide)
        settings, colony = self._settings, self.colony(incumbent, guide)
        # Small problems often end within an iteration or two, which need no threads.
        opening = OPENING_ITERATIONS if incumbent.problem.small else 0
        colony.run(incumbent.budget, settings.workers, settings.iterations or opening)
        if settings.iterations is None and not incumbent.budget.spent:
            colony.roam(incumbent.budget, settings.workers)

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        iterations = min(TIE_BREAK_ITERATIONS, self._settings.iterations or TIE_BREAK_ITERATIONS)
        colony = self.colony(
            incumbent, guide if incumbent.problem.goal == "moves" else incumbent.plan
        )
        colony.run(incumbent.budget, self._settings.workers, iterations)

    def even_out(self, incumbent: Incumbent) -> None:
        incumbent.refine_partition(0)
        if not incumbent.budget.spent:
            self.colony(incumbent).polish(incumbent.budget)
