"""CP-SAT on the whole problem, started from the incumbent and cut off at its score."""

from bacp_hybrid.exact.model import PlanModel
from bacp_hybrid.exact.placement import OutOfTime
from bacp_hybrid.exact.running import run
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent


def search_whole(
    incumbent: Incumbent, budget: Budget, workers: int, seed: int, *, warm: bool = True
) -> None:
    """Improve the plan and the bound until they meet or the budget is spent."""
    plan, cutoff = incumbent.snapshot() if warm else (None, None)
    try:
        model = PlanModel(
            incumbent.problem, budget, hint=plan, floor=incumbent.bound, cutoff=cutoff
        )
    except OutOfTime:
        return
    outcome = run(
        model,
        budget,
        workers=workers,
        seed=seed,
        on_plan=lambda found: incumbent.offer(found, "cp-sat"),
        on_bound=lambda bound: incumbent.raise_bound(bound, "cp-sat"),
    )
    if outcome.plan is not None:
        incumbent.offer(outcome.plan, "cp-sat")
    incumbent.raise_bound(outcome.bound, "cp-sat")
