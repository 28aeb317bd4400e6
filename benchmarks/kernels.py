"""The colony's speed, on one core and on two."""

import time
from statistics import median

from bacp_hybrid import read
from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.bounds.windows import narrowed, without_implied_arcs
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.compiled import Problem, compile_problem
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from benchmarks.common import SEEDS, header, row
from benchmarks.inputs import required

ITERATIONS = {
    "bacp12.dat": 60,
    "planted5000.dat": 2,
    "UD01.json": 12,
    "UD5-gbac.dzn": 12,
}


def moves_per_second(problem: Problem, iterations: int, workers: int, seed: int) -> float:
    budget = Budget(600)
    colony = Colony(Incumbent(problem, -1, budget), ColonyParameters(), seed)  # -1: never done
    began = time.perf_counter()
    colony.run(budget, workers, iterations)
    return colony.steps / (time.perf_counter() - began)


def main() -> None:
    files = required(ITERATIONS)
    prepare("bwas")
    header("file", "million moves a second, 1 core", "2 cores", "speed-up")
    for file in files:
        instance, iterations = read(file), ITERATIONS[file.name]
        problem = narrowed(compile_problem(instance, choose_objective(instance)))
        assert problem is not None
        problem = without_implied_arcs(problem)
        pairs = [[moves_per_second(problem, iterations, w, seed) for w in (1, 2)] for seed in SEEDS]
        one, two = (median(rates) / 1e6 for rates in zip(*pairs, strict=True))
        row([file.stem, one, two, two / one])


if __name__ == "__main__":
    main()
