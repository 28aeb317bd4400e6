"""HiGHS or SCIP, with default parameters, on a model that `bacp convert` wrote.

    python models/linear_peers.py MODEL.mps highs --time-limit 60 --seed 0

Both search on one core. Each needs a process of its own, since OR-Tools holds copies of them.
"""

import argparse
import json
import math
from importlib import import_module
from time import perf_counter

Answer = tuple[bool, float | None, float]  # proven, objective, bound


def highs(file: str, time_limit: float, seed: int) -> Answer:
    library = import_module("highspy")
    solver = library.Highs()
    options = {
        "output_flag": False,
        "time_limit": time_limit,
        "random_seed": seed,
        "mip_rel_gap": 0.0,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.readModel(file)
    solver.run()
    info, proven = solver.getInfo(), solver.getModelStatus() == library.HighsModelStatus.kOptimal
    found = info.primal_solution_status == library.kSolutionStatusFeasible
    return proven, info.objective_function_value if found else None, info.mip_dual_bound


def scip(file: str, time_limit: float, seed: int) -> Answer:
    solver = import_module("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(file)
    solver.setParams({"limits/time": time_limit, "randomization/randomseedshift": seed})
    solver.optimize()
    objective = solver.getObjVal() if solver.getNSols() else None
    return solver.getStatus() == "optimal", objective, solver.getDualbound()


def main() -> None:
    """Solve one file and print the result as JSON."""
    solvers = {"highs": highs, "scip": scip}
    parser = argparse.ArgumentParser(description="Solve an LP or MPS file with HiGHS or SCIP.")
    parser.add_argument("file")
    parser.add_argument("solver", choices=solvers)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    began = perf_counter()
    proven, objective, bound = solvers[options.solver](
        options.file, options.time_limit, options.seed
    )
    answer = {
        "status": "optimal" if proven else "unknown" if objective is None else "feasible",
        "objective": None if objective is None else round(objective, 4),
        "bound": max(0, round(bound, 1)) if math.isfinite(bound) else None,
        "seconds": perf_counter() - began,
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
