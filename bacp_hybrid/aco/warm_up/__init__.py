"""Readies the colony's kernels, one module each, so that they can compile side by side."""

import numpy as np

from bacp_hybrid.aco.data import new_ant, problem_data
from bacp_hybrid.aco.kernels.bundles import Ant, ProblemData
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.problem.compiled import Ints, compile_problem
from bacp_hybrid.problem.instance import Instance


def sample_arguments() -> tuple[ProblemData, Ant, Ints]:
    """Problem data, an ant and a list of courses, of the types that real ones have."""
    problem = compile_problem(Instance(courses=(Course("a", 1),), periods=2), "max-load")
    row = np.zeros(1, np.int64)
    return problem_data(problem), new_ant(problem, row, 0, row), row
