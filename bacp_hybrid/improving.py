"""Revises an official plan under a planner's assumptions, and finds what they cost."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from time import perf_counter
from typing import Any

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.assumptions import KINDS, assuming, assumption
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Assumption, Price, Result
from bacp_hybrid.problem.separation import is_separable
from bacp_hybrid.search.cores import available_cores
from bacp_hybrid.search.separately import plan_separately
from bacp_hybrid.solving import blank_result, check_arguments, run_method, solve, with_proof

# Of the time limit: what is kept back for the prices, and the most that one of them gets.
_PRICING_SHARE, _SECONDS_PER_PRICE = 0.1, 0.5


def improve(
    instance: Instance,
    method: str = "hybrid",
    *,
    without: Collection[str] = (),
    time_limit: float = 60.0,
    on_progress: Callable[[Result], None] | None = None,
    certify: bool = False,
    **options: Any,
) -> Result:
    """`solve`, with the same options, under the assumptions that are not named in `without`.

    The result lists them in `assumed`, and in `prices` what a plan can score without them. Where
    they allow no plan, the shift grows as little as it must; others go, with a warning.
    Curricula that share their courses freely are revised separately, by default each for its own
    peak, and without prices.
    """
    without = (without,) if isinstance(without, str) else tuple(without)
    if unknown := [name for name in without if name not in KINDS]:
        raise InputError(f"unknown assumption {unknown[0]!r}; use one of {', '.join(KINDS)}")
    if instance.official_plan is None:
        raise InputError("there is no official plan to improve; solve plans afresh")
    if method == "bwas-paper":
        raise InputError("bwas-paper knows no official plan; use bwas, exact or hybrid")
    check_arguments(method, time_limit)
    prepare("exact" if method == "exact" else "hybrid")
    if certify:
        search = partial(
            improve, instance, method, without=without, on_progress=on_progress, **options
        )
        return with_proof(instance, search, time_limit, options.get("gap", 0), options.get("stop"))
    revise = partial(_revise, method=method, without=without)
    if not is_separable(instance):
        return revise(instance, time_limit=time_limit, on_progress=on_progress, **options)
    run = {name: options.pop(name) for name in ("gap", "start", "stop") if name in options}
    if isinstance(run.get("start"), Result):
        run["start"] = run["start"].assignment
    objective = options["objective"] = options.get("objective") or "max-load"
    seed, workers = options.get("seed", 0), options.pop("workers", None)
    check_arguments(method, time_limit, seed, 1 if workers is None else workers)
    return plan_separately(
        partial(revise, priced=False, **options),
        blank_result(instance, method, objective, seed, workers),
        instance,
        time_limit=time_limit,
        on_progress=on_progress,
        **run,
    )


def _revise(
    instance: Instance,
    *,
    method: str,
    without: Collection[str],
    time_limit: float,
    on_progress: Callable[[Result], None] | None,
    priced: bool = True,
    **options: Any,
) -> Result:
    shift = {"shift": instance.terms_per_year}
    found = (assumption(instance, name, shift.get(name)) for name in KINDS if name not in without)
    revision = _Revision(instance, method, options, perf_counter(), time_limit, on_progress)
    assumed = [each for each in found if each]
    result = revision.solve(assumed)
    if result.status == "infeasible" and assumed:
        result = revision.repair(assumed) or result
    prices = tuple(revision.prices(result)) if priced and result.assignment is not None else ()
    return replace(result, prices=prices, seconds=revision.elapsed)


@dataclass
class _Revision:
    instance: Instance
    method: str
    options: dict[str, Any]
    began: float
    time_limit: float
    on_progress: Callable[[Result], None] | None
    _undecided: bool = False

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.began

    def solve(self, assumed: Sequence[Assumption]) -> Result:
        def labelled(result: Result) -> Result:
            return replace(result, assumed=tuple(assumed))

        def report(result: Result) -> None:
            if self.on_progress:
                self.on_progress(labelled(result))

        left = max(self.time_limit - self.elapsed, self.time_limit / 100)
        options: dict[str, Any] = self.options | {
            "on_progress": report if self.on_progress else None
        }
        instance = assuming(self.instance, assumed)
        return labelled(
            solve(instance, self.method, time_limit=left * (1 - _PRICING_SHARE), **options)
        )

    def repair(self, assumed: list[Assumption]) -> Result | None:
        """The plan under as many of the assumptions as allow one. None if time runs out first."""
        if (plain := self._probe([], gap=1)).status == "infeasible":
            return plain
        kept: list[Assumption] = []
        for each in assumed:
            if each.name != "shift" and self._has_plan([*kept, each]):
                kept.append(each)
        lost = [each for each in assumed if each.name != "shift" and each not in kept]
        if assumed[0].name == "shift":
            longest = max(self.instance.periods, *(self.instance.official_plan or {}).values())
            for periods in range(self.instance.terms_per_year, longest + 1):
                shift = assumption(self.instance, "shift", periods)
                if shift and self._has_plan([shift, *kept]):
                    kept.insert(0, shift)
                    break
        if self._undecided:
            return None
        result = self.solve(kept)
        given_up = (f"no plan exists if {each.sentence}, so that was given up" for each in lost)
        return replace(result, warnings=(*result.warnings, *given_up))

    def prices(self, result: Result) -> Iterator[Price]:
        """The score without any assumption, and if that is better, without each one."""
        names = tuple(each.name for each in result.assumed)
        for without in dict.fromkeys([names, *((name,) for name in names)] if names else ()):
            if result.interrupted or self.elapsed >= self.time_limit:
                return
            kept = [each for each in result.assumed if each.name not in without]
            other = self._probe(kept, seconds=_SECONDS_PER_PRICE, start=result.assignment)
            if other.objective is None or result.objective is None:
                return
            proven = other.status == "optimal"
            if without == names or other.objective < result.objective:
                yield Price(without, other.objective, proven)
            if other.objective >= result.objective and without == names:
                return

    def _has_plan(self, assumed: Sequence[Assumption]) -> bool:
        status = self._probe(assumed, gap=1).status
        self._undecided |= status == "unknown"
        return status in ("optimal", "feasible")

    def _probe(self, assumed: Sequence[Assumption], seconds: float = inf, **own: Any) -> Result:
        """The objective alone. The ants prove too little, so `bwas` gets the hybrid's help."""
        return run_method(
            assuming(self.instance, assumed),
            "exact" if self.method == "exact" else "hybrid",
            objective=self.options.get("objective"),
            time_limit=max(min(seconds, (self.time_limit - self.elapsed) / 2), 0.01),
            seed=int(self.options.get("seed", 0)),
            workers=int(self.options.get("workers") or available_cores()),
            stop=self.options.get("stop"),
            break_ties=False,
            **own,
        )
