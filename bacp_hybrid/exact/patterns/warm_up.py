"""Compiles the pattern search, or loads it from the cache."""

import numpy as np

from bacp_hybrid.compiling import is_compiled, load
from bacp_hybrid.exact.patterns.kernels.pricing import PricingProblem, Scratch, cheapest_patterns


def needs_compiling() -> bool:
    return not is_compiled(cheapest_patterns)


def warm_up() -> None:
    row, table = np.zeros(1, np.int64), np.zeros((1, 1), np.int64)
    class_costs = np.zeros((1, 1))
    pricing = PricingProblem(table, table, row, row, row, class_costs, 0, 0, 0)
    scratch = Scratch(np.zeros((1, 1, 1)), class_costs, row, row, table, table, np.zeros(1), row)
    load(cheapest_patterns, pricing, class_costs, scratch, 0.0, True, 0)
