"""The hybrid with one part switched off at a time."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import numpy as np

from bacp_hybrid import Instance, Result, read, solve
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.experiments.comparison import prepare_fully
from benchmarks.common import WORKERS, header, options, row
from benchmarks.inputs import CLASSIC, SYNTHETIC, UDINE, files_for

NAMES = ("UD3-gbac.dzn", "UD5-gbac.dzn", "UD06.json", "G250")
RESAMPLES = 2_000


def cold_model(*arguments: Any, **settings: Any) -> PlanModel:
    settings.update(hint=None, cutoff=None, menu=None)
    return PlanModel(*arguments, **settings)


# What each variant replaces, under `bacp_hybrid`.
PATCHES: dict[str, dict[str, object]] = {
    "hybrid": {},
    "no-pheromone": {},
    "no-warm-start": {"exact.cpsat.whole.PlanModel": cold_model, "exact.proving.MENDING_WEIGHT": 0},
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


def with_interval(samples: Sequence[Sequence[float]]) -> str:
    """The geometric mean of all, and its 95% bootstrap interval over each instance's seeds."""
    logs = np.log(np.maximum(samples, 1e-6))
    draws = np.random.default_rng(0).integers(logs.shape[1], size=(RESAMPLES, *logs.shape))
    means = np.take_along_axis(logs[None], draws, axis=2).mean(axis=(1, 2))
    low, high = np.exp(np.quantile(means, [0.025, 0.975]))
    return f"{np.exp(logs.mean()):.3g} ({low:.2g} to {high:.2g})"


def main(arguments: Sequence[str] = ()) -> None:
    chosen = options(__doc__, arguments, seeds=10, limits=(10,), columns=list(PATCHES))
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
    header("variant", *(f"{name}, s" for name in instances), "proven", "all, s", "mean gap, %")
    for variant in chosen.columns:
        results = [
            [run(each, variant, limit, seed) for seed in chosen.seeds]
            for each in instances.values()
        ]
        # A run with no proof counts as the limit.
        seconds = [[each.time_to_proof or limit for each in runs] for runs in results]
        proven = sum(each.status == "optimal" for runs in results for each in runs)
        gaps = [[mean_gap(each, limit) for each in runs] for runs in results]
        row(
            [
                variant,
                *map(geometric_mean, seconds),
                proven,
                with_interval(seconds),
                with_interval(gaps),
            ]
        )


if __name__ == "__main__":
    main(sys.argv[1:])
