"""Several methods on one instance, at equal time and cores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from threading import Event

from bacp_hybrid import preparation, solving
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import Objective, choose_objective
from bacp_hybrid.problem.result import Result


@dataclass(frozen=True)
class Comparison:
    """The runs by method, the verdict on the official plan, and why any method took no part."""

    instance: Instance
    objective_name: Objective
    results: Mapping[str, tuple[Result, ...]]
    official: Verdict | None = None
    refusals: Mapping[str, str] = field(default_factory=dict)
    interrupted: bool = False


def chosen_methods(methods: Sequence[str] | None) -> tuple[str, ...]:
    """The named methods, once each; all of them if none is named."""
    for method in methods or ():
        if method not in solving.METHODS:
            raise InputError(f"unknown method {method!r}; use one of {', '.join(solving.METHODS)}")
    return tuple(dict.fromkeys(methods or solving.METHODS))


def refusal(instance: Instance, method: str, objective: Objective) -> str | None:
    """Why the method cannot take on the instance's rules or this objective; None if it can."""
    if method == "bwas-paper":
        from bacp_hybrid.aco.paper import refuse_unsupported

        try:
            refuse_unsupported(instance, objective)
        except InputError as error:
            return "; ".join(fault.cause for fault in error.faults)
    return None


def prepare_fully(method: str) -> None:
    """Load all that the method may use, so that no timing includes an import or compilation."""
    preparation.prepare(method)
    if method == "hybrid":
        # On its own, the hybrid imports CP-SAT only at the moment that it needs it.
        import_module("bacp_hybrid.exact.cpsat.neighbourhoods")
    if method in ("hybrid", "exact"):
        import_module("bacp_hybrid.exact.proving")


def compare(
    instance: Instance,
    methods: Sequence[str] | None = None,
    *,
    objective: str | None = None,
    time_limit: float = 60.0,
    runs: int = 1,
    seed: int = 0,
    workers: int | None = None,
    iterations: int | None = None,
    on_run: Callable[[str, int], None] | None = None,
    stop: Event | None = None,
) -> Comparison:
    """Run each method `runs` times, one solve at a time, with seeds from `seed` up.

    `on_run(method, seed)` is called before each solve. After an interruption the comparison
    holds the runs so far, the last one marked `interrupted`.
    """
    if runs < 1:
        raise InputError(f"runs must be 1 or more, not {runs}")
    name = choose_objective(instance, objective)
    reasons = {method: refusal(instance, method, name) for method in chosen_methods(methods)}
    results: dict[str, list[Result]] = {m: [] for m, reason in reasons.items() if reason is None}
    for method in results:
        prepare_fully(method)
    interrupted = False
    # Methods take turns, so that a change in the machine's load falls on all of them alike.
    for run_seed, method in ((s, m) for s in range(seed, seed + runs) for m in results):
        if on_run:
            on_run(method, run_seed)
        result = solving.solve(
            instance,
            method,
            objective=name,
            time_limit=time_limit,
            seed=run_seed,
            workers=workers,
            iterations=iterations,
            stop=stop,
        )
        results[method].append(result)
        if interrupted := result.interrupted or (stop is not None and stop.is_set()):
            break
    official = instance.official_plan
    return Comparison(
        instance,
        name,
        {method: tuple(each) for method, each in results.items() if each},
        check(instance, official, objective=name) if official else None,
        {method: reason for method, reason in reasons.items() if reason is not None},
        interrupted,
    )
