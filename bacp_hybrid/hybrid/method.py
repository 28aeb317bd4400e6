"""The `hybrid` method."""

from bacp_hybrid.aco.method import Ants
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings


class Hybrid:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ants = Ants(settings)

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self._ants.colony(incumbent, guide).run(incumbent.budget, self._settings.workers, 4)
        if not incumbent.budget.spent:
            from bacp_hybrid.exact.whole import search_whole

            search_whole(incumbent, incumbent.budget, self._settings.workers, self._settings.seed)

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self.optimise(incumbent, guide)

    def even_out(self, incumbent: Incumbent) -> None:
        self._ants.even_out(incumbent)
