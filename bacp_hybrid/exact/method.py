"""The `exact` method: CP-SAT with no ants."""

from bacp_hybrid.exact.whole import search_whole
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings

EVENING_SECONDS = 0.25


class Exact:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        search_whole(incumbent, incumbent.budget, self._settings.workers, self._settings.seed)

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        self.optimise(incumbent, None)

    def even_out(self, incumbent: Incumbent) -> None:
        budget = incumbent.budget.portion(EVENING_SECONDS)
        search_whole(incumbent, budget, self._settings.workers, self._settings.seed)
