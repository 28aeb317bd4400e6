"""The hybrid with one part switched off at a time."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from math import inf
from unittest.mock import patch

import numpy as np

from bacp_hybrid import Instance, Result, read, solve
from bacp_hybrid.aco.method import Ants
from bacp_hybrid.exact.method import Exact
from bacp_hybrid.experiments.comparison import prepare_fully
from bacp_hybrid.hybrid.method import Hybrid
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import brisk_threads, run_together
from benchmarks.common import WORKERS, header, options, row
from benchmarks.inputs import CLASSIC, SYNTHETIC, UDINE, files_for

NAMES = ("UD01.json", "ucsd-2024.csv", "ucsd-2024-coded.csv")
RESAMPLES = 2_000


def cold_optimise(hybrid: Hybrid, incumbent: Incumbent, guide: Plan | None) -> None:
    """The ants and the exact side get half the cores each, and the exact side sees no plan of
    theirs. Its own plans and bounds still count, and reach the ants."""

    def relay(cold: Incumbent) -> None:
        incumbent.raise_bound(cold.bound, cold.bounded_by)
        if cold.plan is not None:
            incumbent.offer(cold.plan, "cp-sat")

    half = replace(hybrid._settings, workers=WORKERS // 2)
    cold = Incumbent(incumbent.problem, incumbent.bound, incumbent.budget, on_change=relay)
    sides = (
        partial(Ants(half).optimise, incumbent, guide),
        partial(Exact(half).optimise, cold, guide),
    )
    with brisk_threads():
        run_together(sides, incumbent.budget)


# What each variant replaces, under `bacp_hybrid`.
PATCHES: dict[str, dict[str, object]] = {
    "hybrid": {},
    "no-pheromone": {},
    "no-warm-start": {"hybrid.method.Hybrid.optimise": cold_optimise},
    "no-mending": {"exact.proving.MENDING_WEIGHT": 0},
    "no-weighting": {"aco.scopes.CROWDED": 1},
    "no-ants": {},
    "no-deposit": {"exact.component_bounds.ComponentBounds.advise": lambda *_: None},
    "no-pivots": {"aco.pivots.Pivots.draw": lambda *_: None},
    "no-scouts": {"aco.pivots.SCOUTED_SHARE": 0},
    "no-clusters": {"exact.proving.CLUSTER_WEIGHT": 0, "exact.clusters.Clusters.open": False},
}


@contextmanager
def switched_off(variant: str) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in PATCHES[variant].items():
            stack.enter_context(patch(f"bacp_hybrid.{name}", value))
        yield


def run(instance: Instance, variant: str, time_limit: float, seed: int) -> Result:
    # With no evaporation nothing is deposited either, so the trails stay level.
    level = {"evaporation": 0.0, "mutation_probability": 0.0} if variant == "no-pheromone" else None
    method = "exact" if variant == "no-ants" else "hybrid"
    with switched_off(variant):
        return solve(
            instance, method, time_limit=time_limit, seed=seed, workers=WORKERS, parameters=level
        )


def mean_gap(result: Result, time_limit: float) -> float:
    """The gap in percent, averaged over the time limit. With no plan it is 100."""
    area, since, gap = 0.0, 0.0, 1.0
    for step in result.history:
        area, since = area + gap * (step.seconds - since), step.seconds
        if step.objective is not None:
            gap = 1 - (step.lower_bound or 0) / step.objective if step.objective else 0.0
    return 100 * (area + gap * max(time_limit - since, 0)) / time_limit


def with_interval(samples: Sequence[float], baseline: Sequence[float] = (1,)) -> str:
    """The geometric mean, over that of the baseline, and its 95% bootstrap interval."""
    random = np.random.default_rng(0)
    top, bottom = (np.log(np.maximum(each, 1e-6)) for each in (samples, baseline))
    drawn = [random.choice(logs, (RESAMPLES, len(logs))).mean(axis=1) for logs in (top, bottom)]
    low, high = np.exp(np.quantile(drawn[0] - drawn[1], [0.025, 0.975]))
    return f"{np.exp(top.mean() - bottom.mean()):.3g} ({low:.3g} to {high:.3g})"


def summary(results: Sequence[Result], first: Sequence[Result], limit: float) -> list[object]:
    """Runs are measured by their time to proof, or the limit if they have none. Where the
    `first` variant proves nothing, it is by their last gap, in the objective's units."""
    provable = any(each.status == "optimal" for each in first)

    def measure(result: Result) -> float:
        if provable:
            return result.time_to_proof or limit
        if result.objective is None:
            return inf
        return result.objective - (result.lower_bound or 0)

    ours, theirs = list(map(measure, results)), list(map(measure, first))
    return [
        sum(each.status == "optimal" for each in results),
        *([with_interval(ours), "–"] if provable else ["–", with_interval(ours)]),
        "–" if results is first else with_interval(ours, theirs),
        with_interval([mean_gap(each, limit) for each in results]),
    ]


def main(arguments: Sequence[str] = ()) -> None:
    chosen = options(__doc__, arguments, seeds=10, limits=(20,), columns=list(PATCHES))
    limit = max(chosen.limits)
    with files_for(
        chosen.only or NAMES,
        [
            *UDINE,
            *CLASSIC,
            "CH25.csv",
            "BE28.csv",
            "ucsd-2024.csv",
            "ucsd-2024-coded.csv",
            *SYNTHETIC,
        ],
    ) as files:
        instances = {file.stem: read(file) for file in files}
    prepare_fully("hybrid")
    header("file", "variant", "proven", "proof, s", "last gap", "ratio", "mean gap, %")
    for name, instance in instances.items():
        # The variants take turns, so that a slow spell of the machine falls on them all.
        rounds = [[run(instance, v, limit, seed) for v in chosen.columns] for seed in chosen.seeds]
        by_variant = list(zip(*rounds, strict=True))
        for variant, results in zip(chosen.columns, by_variant, strict=True):
            row([name, variant, *summary(results, by_variant[0], limit)])


if __name__ == "__main__":
    main(sys.argv[1:])
