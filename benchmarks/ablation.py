"""The hybrid with one part switched off at a time, and its two halves alone."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from statistics import geometric_mean, median
from typing import Any
from unittest.mock import patch

from bacp_hybrid import Instance, Result, read, solve
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.experiments.comparison import prepare_fully
from bacp_hybrid.experiments.generator import generate
from benchmarks.common import SEEDS, WORKERS, header, or_infinity, row
from benchmarks.inputs import CLASSIC, available, required

TIME_LIMIT = 10
UDINE = ("UD01.json", "UD5-gbac.dzn", "UD06.json")
VARIANTS = ("hybrid", "no pheromone", "no warm start", "no neighbourhoods", "exact", "bwas")


def cold_model(*arguments: Any, **options: Any) -> PlanModel:
    options.update(hint=None, cutoff=None)
    return PlanModel(*arguments, **options)


@contextmanager
def switched_off(variant: str) -> Iterator[None]:
    with ExitStack() as stack:
        if variant == "no warm start":
            for module in ("whole", "neighbourhoods"):
                stack.enter_context(
                    patch(f"bacp_hybrid.exact.cpsat.{module}.PlanModel", cold_model)
                )
        if variant == "no neighbourhoods":
            stack.enter_context(patch("bacp_hybrid.hybrid.method.NEIGHBOURHOOD_WEIGHT", 0))
        yield


def runs(instance: Instance, variant: str) -> list[Result]:
    method = variant if variant in ("exact", "bwas") else "hybrid"
    # With no evaporation nothing is deposited either, so the trails stay level.
    level = {"evaporation": 0.0, "mutation_probability": 0.0} if variant == "no pheromone" else None
    with switched_off(variant):
        return [
            solve(
                instance,
                method,
                time_limit=TIME_LIMIT,
                seed=seed,
                workers=WORKERS,
                parameters=level,
            )
            for seed in SEEDS
        ]


def main() -> None:
    classic = [read(file) for file in required(CLASSIC)]
    hard = {
        **{file.stem: read(file) for file in available(UDINE)},
        "G250": generate(courses=250, periods=6, curricula=20, seed=101),
        "G1000": generate(courses=1000, periods=8, curricula=100, seed=102),
    }
    prepare_fully("hybrid")
    header("variant", *hard, "classic: proof, ms")
    for variant in VARIANTS:
        cells: list[object] = [variant]
        for results in (runs(instance, variant) for instance in hard.values()):
            plan = median(or_infinity(result.objective) for result in results)
            cells.append(f"{plan:g} / {median(result.lower_bound or 0 for result in results):g}")
        proofs = (
            median(or_infinity(r.time_to_proof) for r in runs(each, variant)) for each in classic
        )
        row([*cells, "–" if variant == "bwas" else 1000 * geometric_mean(proofs)])


if __name__ == "__main__":
    main()
