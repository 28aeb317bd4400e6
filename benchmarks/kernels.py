"""The colony's speed, on one core and on two."""

import sys
import time
from collections.abc import Sequence
from statistics import median
from unittest.mock import patch

from bacp_hybrid import read
from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.bounds.windows import narrowed, without_implied_arcs
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.compiled import Problem, compile_problem
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import supervise
from benchmarks.common import header, options, row
from benchmarks.inputs import files_for

FILES = (
    "planted5000.dat",
    "UD01.json",
    "UD5-gbac.dzn",
    "ucsd-2024.csv",
    "ucsd-2024-coded.csv",
    "G1000",
)


def moves_per_second(problem: Problem, seconds: float, workers: int, seed: int) -> float:
    incumbent = Incumbent(problem, -1, Budget(600))  # -1: never done
    with patch.object(incumbent, "refine_partition"):
        colony, budget = Colony(incumbent, ColonyParameters(), seed), Budget(seconds)
        began = time.perf_counter()
        supervise(lambda: colony.roam(budget, workers), budget, None)
    return colony.steps / (time.perf_counter() - began)


def main(arguments: Sequence[str] = ()) -> None:
    chosen = options(__doc__, arguments, seeds=3, limits=(2,))
    with files_for(chosen.only or FILES, FILES) as files:
        instances = {file.stem: read(file) for file in files}
    prepare("bwas")
    header("file", "million moves a second, 1 core", "2 cores", "speed-up")
    for name, instance in instances.items():
        problem = narrowed(compile_problem(instance, choose_objective(instance)))
        assert problem is not None
        problem, seconds = without_implied_arcs(problem), max(chosen.limits)
        pairs = [[moves_per_second(problem, seconds, w, s) for w in (1, 2)] for s in chosen.seeds]
        one, two = (median(rates) / 1e6 for rates in zip(*pairs, strict=True))
        row([name, one, two, two / one])


if __name__ == "__main__":
    main(sys.argv[1:])
