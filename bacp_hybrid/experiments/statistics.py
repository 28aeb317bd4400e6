"""What repeated runs of one method on one instance add up to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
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


@dataclass(frozen=True, kw_only=True)
class Group:
    """The runs of one method on one instance. `all_results` are those of every method on it.

    The `crashed` runs have no result, and count as runs with no plan.
    """

    instance: str
    method: str
    objective_name: str | None
    time_limit: float
    results: Sequence[Result]
    all_results: Sequence[Result]
    crashed: int = 0

    @cached_property
    def target(self) -> Number | None:
        """The best objective that any method reached."""
        return min(_known(result.objective for result in self.all_results), default=None)

    @cached_property
    def summary(self) -> Summary:
        """The figures of the runs."""
        results, runs = self.results, len(self.results) + self.crashed
        planned = [result for result in results if result.objective is not None]
        objectives = _known(result.objective for result in results)
        proofs = [result for result in results if result.status in ("optimal", "infeasible")]
        bound = max(_known(result.lower_bound for result in self.all_results), default=None)
        return Summary(
            runs=runs,
            no_plan=runs - len(planned) - sum(result.status == "infeasible" for result in results),
            invalid=sum(result.invalid for result in results),
            proven=len(proofs),
            optimal=None if bound is None or bound != self.target else objectives.count(bound),
            best=min(objectives, default=None),
            worst=max(objectives) if objectives and len(objectives) == runs else None,
            mean=_mean(objectives),
            deviation=stdev(objectives) if len(objectives) > 1 else None,
            lower_bound=max(_known(result.lower_bound for result in results), default=None),
            gap=_mean(result.gap for result in planned),
            time_to_best=_mean(result.time_to_best for result in planned),
            time_to_proof=_mean(result.time_to_proof for result in proofs),
            iteration_of_best=_mean(result.iteration_of_best for result in planned),
        )


def _known(values: Iterable[Number | None]) -> list[Number]:
    return [value for value in values if value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    return fmean(known) if (known := _known(values)) else None
