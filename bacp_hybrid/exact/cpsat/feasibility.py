"""Whether an instance has any plan at all."""

from threading import Event

from bacp_hybrid.bounds.arithmetic import analyse
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.compiled import compile_problem, to_assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Status
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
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
    incumbent = Incumbent(problem, 0, budget)
    found = any(incumbent.offer(plan, "start") for plan in problem.windows)

    def search() -> None:
        from bacp_hybrid.exact.cpsat.whole import search_any_plan

        search_any_plan(incumbent, budget, workers, 0, {})

    if not found and supervise(search, budget, stop) and not (stop and stop.is_set()):
        raise KeyboardInterrupt
    if incumbent.plan is None:
        return ("infeasible" if incumbent.proven else "unknown"), None
    assignment = to_assignment(instance, incumbent.plan)
    if not check(instance, assignment).valid:
        raise AssertionError("a solver's plan failed the checker")
    return "feasible", assignment
