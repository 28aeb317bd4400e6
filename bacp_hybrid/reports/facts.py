"""What the terminal and the page both say of a result and of the official plan."""

from dataclasses import replace

from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.instance import Instance

_PHASES = {
    "start": "the starting plan",
    "official": "the official plan",
    "ants": "the ants",
    "neighbourhoods": "CP-SAT on a neighbourhood",
    "cp-sat": "CP-SAT",
    "lagrangian": "the pattern bound",
}


def phase_name(phase: str) -> str:
    """The part of a method that found a plan or proved it."""
    return _PHASES.get(phase, phase)


def official_verdict(instance: Instance, objective: str) -> Verdict | None:
    """The checker's verdict on the official plan, if there is one."""
    official = instance.official_plan
    return None if official is None else check(instance, official, objective=objective)


def at_full_length(instance: Instance, official: Verdict) -> Verdict:
    """The official plan scored over all of its own periods, which may exceed the horizon."""
    plan = instance.official_plan or {}
    if (length := max(plan.values(), default=0)) <= instance.periods:
        return official
    longer = replace(instance, periods=length, period_limits=())
    return check(longer, plan, objective=official.objective_name)
