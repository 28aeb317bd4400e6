"""Runs CP-SAT on a model within a budget, and says what it established."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from bacp_hybrid.exact.model import PlanModel
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import INFEASIBLE

LOG = logging.getLogger("bacp_hybrid.cp_sat")
NO_BOUND = -INFEASIBLE


@dataclass(frozen=True)
class Outcome:
    """No plan of the model's problem scores below `bound`, whatever its cut-off was."""

    plan: Plan | None
    bound: int
    exhausted: bool


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: PlanModel, on_plan: Callable[[Plan], object]) -> None:
        super().__init__()
        self._model, self._on_plan = model, on_plan
        self.failure: BaseException | None = None

    def on_solution_callback(self) -> None:
        try:
            self._on_plan(self._model.placement.plan(self.response_proto.solution))
        except BaseException as failure:  # it would abort the process on its way through C++
            self.failure = failure
            self.stop_search()


def run(
    model: PlanModel,
    budget: Budget,
    *,
    workers: int = 1,
    seed: int = 0,
    tuning: Mapping[str, Any] | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
) -> Outcome:
    """Solve until the search is exhausted or the budget is spent."""
    if budget.spent:
        return Outcome(None, NO_BOUND, False)
    solver = _configured(budget, workers, seed, tuning or {})
    beyond_cutoff = INFEASIBLE if model.cutoff is None else model.cutoff + 1
    listener = _Listener(model, on_plan) if on_plan else None
    failures: list[BaseException] = []

    def whole(bound: float) -> int:
        return min(math.ceil(bound - 1e-6), beyond_cutoff) if math.isfinite(bound) else NO_BOUND

    def report_bound(bound: float) -> None:
        try:
            assert on_bound is not None
            on_bound(whole(bound))
        except BaseException as failure:
            failures.append(failure)

    if on_bound:
        solver.best_bound_callback = report_bound
    with budget.interrupting(solver.stop_search):
        status = solver.solve(model.program.model, listener)
    for failure in (*failures, listener and listener.failure):
        if isinstance(failure, BaseException):
            raise failure
    if status == cp_model.MODEL_INVALID:
        raise AssertionError(f"invalid CP-SAT model: {model.program.model.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome(None, beyond_cutoff, True)
    if status == cp_model.UNKNOWN:
        # A run stopped in presolve leaves the field at 0, which proves nothing.
        bound = solver.best_objective_bound
        return Outcome(None, whole(bound) if bound else NO_BOUND, False)
    plan = model.placement.plan(solver.response_proto.solution)
    return Outcome(plan, whole(solver.best_objective_bound), status == cp_model.OPTIMAL)


def _configured(
    budget: Budget, workers: int, seed: int, tuning: Mapping[str, Any]
) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = budget.left
    parameters.num_workers = workers
    parameters.random_seed = seed % 2**31
    parameters.catch_sigint_signal = False
    for name, value in tuning.items():
        if isinstance(value, tuple):
            getattr(parameters, name).extend(value)
        else:
            setattr(parameters, name, value)
    if LOG.isEnabledFor(logging.DEBUG):
        parameters.log_search_progress = True
        parameters.log_to_stdout = False
        solver.log_callback = LOG.debug
    return solver
