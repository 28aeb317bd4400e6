"""The `bwas-paper` method: the published colony, joined to the common search."""

from bacp_hybrid.aco.paper.colony import Ant, best_worst_ant_system, construction_graph
from bacp_hybrid.aco.parameters import paper_parameters
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings

# Mutation and restarts are fractions of a budget, so the algorithm always needs one.
DEFAULT_ITERATIONS = 3000
PARTITION_EFFORT = 10


class PublishedAnts:
    def __init__(self, settings: Settings, instance: Instance) -> None:
        self._settings, self._instance = settings, instance
        self.invalid = False  # whether the best ant of them all broke a rule

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        def take(ant: Ant, iteration: int) -> None:
            incumbent.iterations = iteration
            if not ant.violations:
                incumbent.offer(ant.plan, "ants")

        incumbent.refine_partition(PARTITION_EFFORT)
        best, incumbent.iterations = best_worst_ant_system(
            construction_graph(self._instance),
            paper_parameters(self._settings.parameters),
            self._settings.iterations or DEFAULT_ITERATIONS,
            self._settings.seed,
            on_best=take,
            should_stop=lambda: incumbent.budget.spent,
        )
        self.invalid = best is not None and best.violations > 0

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        """The published algorithm has no tie-breaks."""

    def even_out(self, incumbent: Incumbent) -> None:
        """The published algorithm has no evening-out."""
