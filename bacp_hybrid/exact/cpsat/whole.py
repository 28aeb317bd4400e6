"""CP-SAT on the whole problem, started from the incumbent and cut off at its score."""

from contextlib import suppress
from itertools import count

import numpy as np

from bacp_hybrid.bounds.menus import menu_of
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.placement import OutOfTime
from bacp_hybrid.exact.cpsat.running import LEAN, WITH_LP, WITHOUT_LP, Tuning, run
from bacp_hybrid.problem.compiled import Plan, Problem
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import INFEASIBLE, Incumbent
from bacp_hybrid.search.scheduler import Job

# Above this many Booleans the model takes a gigabyte, and CP-SAT has nothing to add to a plan.
MOST_BOOLEANS_WITH_A_PLAN, MOST_BOOLEANS = 100_000, 400_000


def search_whole(
    incumbent: Incumbent, budget: Budget, workers: int, seed: int, tuning: Tuning | None = None
) -> None:
    """Improve the plan and the bound until they meet or the budget is spent."""
    if incumbent.plan is None and incumbent.problem.separable:
        search_any_plan(incumbent, budget, workers, seed, LEAN)
    plan, cutoff = incumbent.snapshot()
    # The peak has few patterns only where the pattern bound settles it anyway.
    menu = None if incumbent.problem.goal == "peak" else menu_of(incumbent.problem, cutoff)
    try:
        model = PlanModel(
            incumbent.problem,
            budget,
            hint=plan,
            floor=incumbent.bound,
            cutoff=cutoff,
            floors=incumbent.floors,
            menu=menu,
        )
    except OutOfTime:
        return
    outcome = run(
        model,
        budget,
        workers=workers,
        seed=seed,
        tuning=_default_tuning(incumbent, workers) if tuning is None else tuning,
        on_plan=lambda found: incumbent.offer(found, "cp-sat"),
        on_bound=lambda bound: incumbent.raise_bound(bound, "cp-sat"),
    )
    if outcome.plan is not None:
        incumbent.offer(outcome.plan, "cp-sat")
    incumbent.raise_bound(outcome.bound, "cp-sat")


def search_any_plan(
    incumbent: Incumbent, budget: Budget, workers: int, seed: int, tuning: Tuning
) -> None:
    """With no objective, CP-SAT has a first plan in a fraction of the time."""
    with suppress(OutOfTime):
        model = PlanModel(
            incumbent.problem, budget, hint=_spread(incumbent.problem), optimise=False
        )
        outcome = run(model, budget, workers=workers, seed=seed, tuning=tuning)
        if outcome.plan is not None:
            incumbent.offer(outcome.plan, "cp-sat")
        elif outcome.exhausted:
            incumbent.raise_bound(INFEASIBLE, "cp-sat")


def _spread(problem: Problem) -> Plan:
    """Each chain of requisites spread over the periods, so that its courses have room to move."""
    earliest, latest = problem.windows
    chain = earliest + problem.periods - latest
    within = np.random.default_rng(0).random(problem.size)
    plan: Plan = np.clip(
        ((earliest + within) * problem.periods / chain).astype(np.int64), earliest, latest
    )
    return plan


def _default_tuning(incumbent: Incumbent, workers: int) -> Tuning:
    """Presolve costs a small model more than it saves, and with few workers CP-SAT's own
    portfolio has neither of the two searches that finish it fastest."""
    if not incumbent.problem.small:
        return {}
    if workers == 1 and incumbent.problem.goal in ("moves", "distance", "unevenness"):
        return {**LEAN, **WITH_LP}  # only the full relaxation sees what a menu says
    if not 2 <= workers <= 4:
        return LEAN
    return {**LEAN, "num_full_subsolvers": 2, "subsolvers": ("no_lp", "max_lp")}


def whole_search_jobs(
    incumbent: Incumbent, seed: int, workers: int, *, only_without_plan: bool
) -> list[Job]:
    """Searches that start again from the newest plan, each time for twice as long."""
    booleans = int(incumbent.problem.allowed.sum())

    def weight() -> float:
        if incumbent.plan is None:
            return float(booleans <= MOST_BOOLEANS)
        return float(not only_without_plan and booleans <= MOST_BOOLEANS_WITH_A_PLAN)

    def job(tuning: Tuning) -> Job:
        rounds = count()

        def step() -> None:
            number = next(rounds)
            budget = incumbent.budget.portion((1 + booleans / 10_000) * 2**number)
            search_whole(incumbent, budget, max(1, workers // 4), seed + number, tuning)

        return Job(step, weight, proves=True)

    return [job(WITHOUT_LP), *([job(WITH_LP)] if booleans <= MOST_BOOLEANS_WITH_A_PLAN else [])]
