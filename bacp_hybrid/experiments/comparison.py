"""The runs of a comparison, and which methods can take part in one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from math import inf

from bacp_hybrid import preparation, solving
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.experiments.statistics import Group, Summary
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import Objective
from bacp_hybrid.problem.result import Result


@dataclass(frozen=True)
class ComparedRuns:
    """The runs by method, the verdict on the official plan, and why any method took no part."""

    instance: Instance
    objective_name: Objective
    results: Mapping[str, tuple[Result, ...]]
    official: Verdict | None = None
    refusals: Mapping[str, str] = field(default_factory=dict)
    interrupted: bool = False
    time_limit: float = inf

    @property
    def summaries(self) -> dict[str, Summary]:
        """The figures of each method's runs."""
        return {group.method: group.summary for group in groups_of(self)}


def groups_of(comparison: ComparedRuns) -> list[Group]:
    """A group for each method that ran."""
    return [
        Group(
            instance=comparison.instance.name,
            method=method,
            objective_name=comparison.objective_name,
            time_limit=comparison.time_limit,
            results=results,
            all_results=[result for each in comparison.results.values() for result in each],
        )
        for method, results in comparison.results.items()
    ]


def chosen_methods(methods: Sequence[str] | None) -> tuple[str, ...]:
    """The named methods, once each; all of them if none is named."""
    for method in methods or ():
        if method not in solving.METHODS:
            raise InputError(f"unknown method {method!r}; use one of {', '.join(solving.METHODS)}")
    return tuple(dict.fromkeys(methods or solving.METHODS))


def refusal(instance: Instance, method: str, objective: Objective) -> str | None:
    """Why the method cannot take on the instance's rules or this objective; None if it can."""
    try:
        solving.refuse_unsuitable(method, {}, instance, objective)
    except InputError as error:
        return "; ".join(fault.cause for fault in error.faults)
    return None


def refusals(
    instance: Instance, methods: Sequence[str], objective: Objective, file: str | None = None
) -> dict[str, str]:
    """The reason of each method that refuses. It is an error if all do."""
    reasons = {m: reason for m in methods if (reason := refusal(instance, m, objective))}
    if len(reasons) == len(methods):
        raise InputError(Fault(reason, file) for reason in reasons.values())
    return reasons


def prepare_fully(method: str) -> None:
    """Load all that the method may use, so that no timing includes an import or compilation."""
    preparation.prepare(method)
    if method == "hybrid":
        # On its own, the hybrid imports CP-SAT only at the moment that it needs it.
        import_module("bacp_hybrid.exact.cpsat.neighbourhoods")
    if method in ("hybrid", "exact"):
        import_module("bacp_hybrid.exact.proving")
