"""Readies the local search."""

from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import Schedule
from bacp_hybrid.aco.warm_up import sample_arguments
from bacp_hybrid.compiling import is_compiled, load


def needs_compiling() -> bool:
    return not is_compiled(anneal)


def warm_up() -> None:
    load(anneal, *sample_arguments(), Schedule(0, 1.0, 1.0, 0.0, 0.0, 1.0, 0, 0))
