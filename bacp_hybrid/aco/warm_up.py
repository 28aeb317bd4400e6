"""Compiles the colony's kernels, or loads them from the cache, before any clock starts."""

from functools import cache

import numpy as np

from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import Schedule
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.aco.terrain import hatch, lay_out
from bacp_hybrid.compiling import is_compiled, load
from bacp_hybrid.problem.compiled import compile_problem
from bacp_hybrid.problem.instance import Course, Instance


def needs_compiling() -> bool:
    return not (is_compiled(construct) and is_compiled(anneal))


@cache
def warm_up() -> None:
    problem = compile_problem(Instance(courses=(Course("a", 1),), periods=2), "max-load")
    terrain, row = lay_out(problem), np.zeros(1, np.int64)
    ant = hatch(problem, row, 0, row)
    load(construct, terrain, ant, row, np.zeros((1, 2)), 1.0)
    load(anneal, terrain, ant, row, Schedule(0, 1.0, 1.0, 0.0, 0.0, 1.0, 0, 0))
