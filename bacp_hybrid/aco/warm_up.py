"""Compiles the kernels, or loads them from the cache, before any clock starts."""

from threading import Lock

import numpy as np

from bacp_hybrid.aco.compiling import is_compiled
from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.aco.terrain import hatch, lay_out
from bacp_hybrid.problem.compiled import NO_PERIOD, compile_problem
from bacp_hybrid.problem.instance import Course, Instance

_KERNELS = (construct, anneal)
_lock = Lock()


def needs_compiling() -> bool:
    return not all(map(is_compiled, _KERNELS))


def warm_up() -> None:
    with _lock:
        if all(getattr(kernel, "signatures", True) for kernel in _KERNELS):
            return
        problem = compile_problem(Instance(courses=(Course("a", 1),), periods=2), "max-load")
        terrain, order = lay_out(problem), np.zeros(1, np.int64)
        ant = hatch(problem, np.full(1, NO_PERIOD), 0, np.zeros(1, np.int64))
        schedule = Schedules(problem).draw(1, 0.0, 0, np.random.default_rng(0))
        for call in (
            lambda: construct(terrain, ant, order, np.zeros((1, 2)), 1.0),
            lambda: anneal(terrain, ant, order, schedule),
        ):
            try:
                call()
            except OSError:  # the cache could not be saved, but the code is now in memory
                call()
