"""What repeated runs of one method on one instance add up to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from bacp_hybrid.domain.numbers import Number
from bacp_hybrid.problem.result import Result


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Shares are of all runs. Objectives and times to the best are over the runs with a plan.

    `no_plan` counts the runs with neither a plan nor a proof that there is none, and `worst` is
    None if there are any. `optimal` counts the runs that reached a proven optimum, whichever
    run proved it; it is None while no optimum is known.
    """

    runs: int
    no_plan: int
    invalid: int
    proven: int
    optimal: int | None
    best: Number | None
    worst: Number | None
    mean: float | None
    deviation: float | None
    lower_bound: Number | None
    gap: float | None
    time_to_best: float | None
    time_to_proof: float | None
    iteration_of_best: float | None


def best_objective(results: Iterable[Result]) -> Number | None:
    """The lowest objective that any run reached."""
    return min((r.objective for r in results if r.objective is not None), default=None)


def best_bound(results: Iterable[Result]) -> Number | None:
    """The highest lower bound that any run proved."""
    return max((r.lower_bound for r in results if r.lower_bound is not None), default=None)


def proven_optimum(results: Sequence[Result]) -> Number | None:
    """The optimum, if one run's plan meets one run's bound."""
    best = best_objective(results)
    return best if best == best_bound(results) else None


def summarise(results: Sequence[Result], optimum: Number | None, crashed: int = 0) -> Summary:
    """Sum up the runs. The `crashed` ones have no result, and count as runs with no plan."""
    runs = len(results) + crashed
    planned = [result for result in results if result.objective is not None]
    objectives = [result.objective for result in results if result.objective is not None]
    proofs = [result for result in results if result.status in ("optimal", "infeasible")]
    return Summary(
        runs=runs,
        no_plan=runs - len(planned) - sum(result.status == "infeasible" for result in results),
        invalid=sum(result.invalid for result in results),
        proven=len(proofs),
        optimal=None if optimum is None else objectives.count(optimum),
        best=best_objective(results),
        worst=max(objectives) if objectives and len(objectives) == runs else None,
        mean=_mean(objectives),
        deviation=stdev(objectives) if len(objectives) > 1 else None,
        lower_bound=best_bound(results),
        gap=_mean(result.gap for result in planned),
        time_to_best=_mean(result.time_to_best for result in planned),
        time_to_proof=_mean(result.time_to_proof for result in proofs),
        iteration_of_best=_mean(result.iteration_of_best for result in planned),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
