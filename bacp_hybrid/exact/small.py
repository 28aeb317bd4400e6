"""The exact search of a problem the size of one degree."""

from bacp_hybrid.exact.cpsat.running import LEAN, WITHOUT_LP
from bacp_hybrid.exact.cpsat.whole import search_whole
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent

QUICK_SECONDS, PATTERN_SECONDS = 0.2, 1.0


def search_small(incumbent: Incumbent, budget: Budget, workers: int, seed: int) -> None:
    """As `search_whole`, but a peak that CP-SAT does not prove at once is tried by patterns:
    with most courses alike, counting settles what search stalls on."""
    if incumbent.problem.goal == "peak":
        alone = {**LEAN, **WITHOUT_LP} if workers == 1 else None  # the next search has the LP
        search_whole(incumbent, budget.portion(QUICK_SECONDS), workers, seed, alone)
        if incumbent.plan is not None and not budget.spent:
            from bacp_hybrid.exact.patterns.peak import bound_peak

            for _ in bound_peak(incumbent, budget.portion(PATTERN_SECONDS)):
                pass
    if not budget.spent:
        search_whole(incumbent, budget, workers, seed)
