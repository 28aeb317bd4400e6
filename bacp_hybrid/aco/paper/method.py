"""The `bwas-paper` method: the published colony, joined to the common search."""

from bacp_hybrid.aco.paper import PaperParameters, run_paper
from bacp_hybrid.problem.compiled import Plan, to_plan
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings


class PublishedAnts:
    def __init__(self, settings: Settings, instance: Instance) -> None:
        self._settings, self._instance = settings, instance
        self.invalid = False
        PaperParameters.from_mapping(settings.parameters)  # refuse bad ones before any work

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        def take(assignment: dict[str, int], iteration: int) -> None:
            incumbent.iterations = iteration
            incumbent.offer(to_plan(self._instance, assignment), "ants")

        outcome = run_paper(
            self._instance,
            time_limit=incumbent.budget.left,
            seed=self._settings.seed,
            iterations=self._settings.iterations,
            parameters=self._settings.parameters,
            on_plan=take,
            should_stop=lambda: incumbent.budget.spent,
        )
        incumbent.iterations = outcome.iterations
        self.invalid = outcome.invalid

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        """The published algorithm has no tie-breaks."""

    def even_out(self, incumbent: Incumbent) -> None:
        """The published algorithm has no evening-out."""
