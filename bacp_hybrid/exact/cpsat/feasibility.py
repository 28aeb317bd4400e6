"""Whether an instance has any plan at all."""

from threading import Event

from bacp_hybrid.bounds.arithmetic import analyse
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.compiled import compile_problem, to_assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Status
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.supervisor import supervise

Answer = tuple[Status, dict[str, int] | None]


def find_plan(
    instance: Instance, *, time_limit: float, workers: int = 1, stop: Event | None = None
) -> Answer:
    """("feasible", a checked plan), ("infeasible", None), or ("unknown", None) when cut short."""
    budget = Budget(time_limit)
    problem = analyse(instance, compile_problem(instance, "max-load")).problem
    if problem is None:
        return "infeasible", None
    plans = [plan for plan in problem.windows if score(problem, plan) is not None]
    exhausted: list[bool] = []

    def search() -> None:
        from bacp_hybrid.exact.cpsat.model import PlanModel
        from bacp_hybrid.exact.cpsat.placement import OutOfTime
        from bacp_hybrid.exact.cpsat.running import run

        try:
            outcome = run(PlanModel(problem, budget, optimise=False), budget, workers=workers)
        except OutOfTime:
            return
        plans.extend([] if outcome.plan is None else [outcome.plan])
        exhausted.append(outcome.exhausted)

    if not plans and supervise(search, budget, stop) and not (stop and stop.is_set()):
        raise KeyboardInterrupt
    if not plans:
        return ("infeasible" if any(exhausted) else "unknown"), None
    assignment = to_assignment(instance, plans[0])
    if not check(instance, assignment).valid:
        raise AssertionError("a solver's plan failed the checker")
    return "feasible", assignment
