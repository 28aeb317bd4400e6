"""The front door: an instance and a method's name in, a checked result out."""

from collections.abc import Callable, Mapping
from functools import partial
from numbers import Integral, Real
from threading import Event
from typing import TYPE_CHECKING

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.problem.result import Result
from bacp_hybrid.problem.separation import is_separable
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.cores import available_cores
from bacp_hybrid.search.separately import plan_separately
from bacp_hybrid.search.supervisor import supervise

if TYPE_CHECKING:
    from bacp_hybrid.search.method import Method, Settings

METHODS = ("hybrid", "bwas", "bwas-paper", "exact")
MOST_WORKERS = 1024
SEARCH_SHARE = 0.5  # of the time limit, when a proof is to be built too


def solve(
    instance: Instance,
    method: str = "hybrid",
    *,
    objective: str | None = None,
    time_limit: float = 60.0,
    seed: int = 0,
    workers: int | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    start: Assignment | Result | None = None,
    parameters: Mapping[str, float] | None = None,
    on_progress: Callable[[Result], None] | None = None,
    stop: Event | None = None,
    certify: bool = False,
) -> Result:
    """Find the best plan within `time_limit` seconds, and bound how good any plan can be.

    `iterations` caps the colony, and `parameters` overrides its settings by name. The solve ends
    early once the relative `gap` is reached. `start` is repaired if it is partial or invalid.
    `on_progress` gets an interim result at each improvement, from any thread, one call at a time.
    Setting `stop`, or Ctrl-C, returns the best so far with `interrupted` set. Curricula that
    share their courses freely are planned separately, each to its own best score.
    With `certify`, the search gets half of the time, and a proof that needs no solver the rest.
    """
    workers = available_cores() if workers is None else workers
    check_arguments(method, time_limit, seed, workers, iterations, gap)
    start = start.assignment if isinstance(start, Result) else start
    refuse_unsuitable(method, parameters or {}, instance, objective, started=start is not None)
    blank = blank_result(instance, method, objective, int(seed), int(workers))
    planner = partial(
        run_method,
        method=method,
        objective=blank.objective_name,
        seed=blank.seed,
        workers=blank.workers,
        iterations=iterations,
        parameters=parameters,
        break_ties=method != "bwas-paper",
    )
    if is_separable(instance):
        prepare(method)
        planner = partial(plan_separately, planner, blank)
    search = partial(planner, instance, gap=gap, start=start, on_progress=on_progress, stop=stop)
    return (
        with_proof(instance, search, time_limit, gap, stop)
        if certify
        else search(time_limit=time_limit)
    )


def with_proof(
    instance: Instance,
    search: Callable[..., Result],
    time_limit: float,
    gap: float,
    stop: Event | None,
) -> Result:
    """The search's result, with the best proof that the rest of the time limit allows."""
    from bacp_hybrid.certifying.results import certified

    prepare("exact")
    result = search(time_limit=time_limit * SEARCH_SHARE)
    return certified(instance, result, time_limit - result.seconds, stop, beyond=not gap)


def blank_result(
    instance: Instance, method: str, objective: str | None, seed: int, workers: int | None
) -> Result:
    """The result of a solve that has found nothing yet."""
    return Result(
        status="unknown",
        objective=None,
        lower_bound=None,
        assignment=None,
        seconds=0.0,
        method=method,
        objective_name=choose_objective(instance, objective),
        seed=seed,
        workers=workers or available_cores(),
    )


def run_method(
    instance: Instance,
    method: str,
    *,
    objective: str | None,
    time_limit: float,
    seed: int,
    workers: int,
    break_ties: bool,
    iterations: int | None = None,
    gap: float = 0.0,
    start: Assignment | None = None,
    parameters: Mapping[str, float] | None = None,
    on_progress: Callable[[Result], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """`solve` on arguments that are known to be good. Without `break_ties`, the objective alone."""
    from bacp_hybrid.certifying.leftovers import with_leftovers
    from bacp_hybrid.search.method import Settings
    from bacp_hybrid.search.recorder import Recorder
    from bacp_hybrid.search.stages import run_stages

    blank = blank_result(instance, method, objective, seed, workers)
    solver = _build(
        method, Settings(seed % 2**63, workers, iterations, dict(parameters or {})), instance
    )
    prepare(method)
    recorder = Recorder(instance, blank, on_progress)
    budget = Budget(max(time_limit - _seconds_to_check(instance), time_limit / 2))
    interrupted = supervise(
        lambda: run_stages(solver, recorder, budget, gap=gap, start=start, break_ties=break_ties),
        budget,
        stop,
    )
    result = recorder.close(interrupted=interrupted, invalid=getattr(solver, "invalid", False))
    return with_leftovers(instance, result, recorder.main)


def refuse_unsuitable(
    method: str,
    parameters: Mapping[str, float],
    instance: Instance | None = None,
    objective: str | None = None,
    *,
    started: bool = False,
) -> None:
    """Raise `InputError` for what the method cannot take, with no wait for compilation."""
    if parameters and method != "exact":
        from bacp_hybrid.aco.parameters import colony_parameters, paper_parameters

        (paper_parameters if method == "bwas-paper" else colony_parameters)(parameters)
    if method == "bwas-paper" and instance is not None:
        from bacp_hybrid.aco.paper import refuse_unsupported

        refuse_unsupported(instance, choose_objective(instance, objective))
        if started:
            raise InputError("bwas-paper has no warm start; use bwas, exact or hybrid")


def _seconds_to_check(instance: Instance) -> float:
    """About how long the final check takes. It shows only near the limits on size."""
    entries = sum(len(each.courses) + 3 * instance.periods for each in instance.curricula)
    return 0.6e-6 * (entries + len(instance.requisites))


def _build(method: str, settings: "Settings", instance: Instance) -> "Method":
    if method == "exact":
        from bacp_hybrid.exact.method import Exact

        return Exact(settings)
    if method == "bwas-paper":
        from bacp_hybrid.aco.paper.method import PublishedAnts

        return PublishedAnts(settings, instance)
    if method == "bwas":
        from bacp_hybrid.aco.method import Ants

        return Ants(settings)
    from bacp_hybrid.hybrid.method import Hybrid

    return Hybrid(settings)


def check_arguments(
    method: str,
    time_limit: float,
    seed: int = 0,
    workers: int = 1,
    iterations: int | None = None,
    gap: float = 0.0,
) -> None:
    """Raise `InputError` for an argument of `solve` that is out of range."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(METHODS)}")
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}")
    if not isinstance(seed, Integral):
        raise InputError(f"the seed must be a whole number, not {seed}")
    if not (isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, not {workers}")
    if iterations is not None and not (isinstance(iterations, Integral) and iterations >= 1):
        raise InputError(f"iterations must be a whole number, 1 or more, not {iterations}")
    if not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"the gap must be a fraction from 0 to 1, not {gap}")
