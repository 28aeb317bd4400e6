"""Runs CP-SAT on a model within a budget, and says what it established."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model_helper as cp_sat

from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import INFEASIBLE

LOG = logging.getLogger("bacp_hybrid.cp_sat")
NO_BOUND = -INFEASIBLE
Tuning = Mapping[str, Any]
LEAN: Tuning = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
# Neither wins throughout: clause learning alone is fast, and the full relaxation sees further.
WITHOUT_LP: Tuning = {"linearization_level": 0}
WITH_LP: Tuning = {"linearization_level": 2}
# For a search of patterns that may end within a second. Probing them all pays only later.
BRIEF: Tuning = {"use_sat_inprocessing": False, "also_bump_variables_in_conflict_reasons": True}
# Without presolve, ten workers or more can report a false "infeasible" (or-tools 5295).
MOST_WORKERS_WITHOUT_PRESOLVE = 8


@dataclass(frozen=True)
class Outcome:
    """No plan of the model's problem scores below `bound`, whatever its cut-off was."""

    plan: Plan | None
    bound: int
    exhausted: bool


class _Listener(cp_sat.SolutionCallback):
    def __init__(self, on_solution: Callable[[Any], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def OnSolutionCallback(self) -> None:
        self._on_solution(self.Response())  # type: ignore[no-untyped-call]


def run(
    model: PlanModel,
    budget: Budget,
    *,
    workers: int = 1,
    seed: int = 0,
    tuning: Tuning | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
) -> Outcome:
    """Solve until the search is exhausted or the budget is spent."""
    if budget.spent:
        return Outcome(None, NO_BOUND, False)
    solver = cp_sat.SolveWrapper()
    solver.set_parameters(_parameters(budget, workers, seed, tuning or {}))
    beyond_cutoff = INFEASIBLE if model.cutoff is None else model.cutoff + 1
    failures: list[BaseException] = []

    objective = model.program.objective
    magnitude = sum(map(abs, objective.coefficients))

    def with_constant(bound: int) -> int:
        return min(bound + objective.constant, beyond_cutoff)

    def interim(bound: float) -> int:
        """Callbacks get only a float, which may be off either way. The response is exact."""
        error = 0.5 + 1e-12 * (abs(bound) + magnitude)
        return with_constant(math.ceil(bound - error)) if math.isfinite(bound) else NO_BOUND

    def tell(listener: Callable[[Any], object], news: object) -> None:
        try:
            listener(news)
        except BaseException as failure:  # it would abort the process on its way through C++
            failures.append(failure)
            solver.stop_search()

    if on_plan:
        listener = _Listener(lambda found: tell(on_plan, model.placement.plan(found.solution)))
        solver.add_solution_callback(listener)
    if on_bound:
        solver.add_best_bound_callback(lambda bound: tell(on_bound, interim(bound)))
    if LOG.isEnabledFor(logging.DEBUG):
        solver.add_log_callback(LOG.debug)
    with budget.interrupting(solver.stop_search):
        response = solver.solve(model.program.proto)
    if failures:
        raise failures[0]
    statuses, bound = cp_sat.CpSolverStatus, response.inner_objective_lower_bound
    if response.status == statuses.MODEL_INVALID:
        raise AssertionError(f"invalid CP-SAT model: {response.solution_info}")
    if response.status == statuses.INFEASIBLE:
        return Outcome(None, beyond_cutoff, True)
    if response.status == statuses.UNKNOWN:
        # A run stopped in presolve leaves the field at 0, which proves nothing.
        return Outcome(None, with_constant(bound) if bound else NO_BOUND, False)
    plan = model.placement.plan(response.solution)
    return Outcome(plan, with_constant(bound), response.status == statuses.OPTIMAL)


def _parameters(budget: Budget, workers: int, seed: int, tuning: Tuning) -> cp_sat.SatParameters:
    parameters = cp_sat.SatParameters()
    parameters.max_time_in_seconds = budget.left
    parameters.random_seed = seed % 2**31
    parameters.catch_sigint_signal = False
    parameters.log_search_progress = LOG.isEnabledFor(logging.DEBUG)
    parameters.log_to_stdout = False
    parameters.absolute_gap_limit = 0  # it is tested in floating point
    # With large coefficients, this step of presolve cuts off optima (or-tools 5293).
    parameters.presolve_inclusion_work_limit = 0
    for name, value in tuning.items():
        if isinstance(value, tuple):
            getattr(parameters, name).extend(value)
        else:
            setattr(parameters, name, value)
    most = workers if parameters.cp_model_presolve else MOST_WORKERS_WITHOUT_PRESOLVE
    parameters.num_workers = min(workers, most)
    return parameters
