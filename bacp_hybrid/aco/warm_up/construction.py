"""Readies the construction."""

import numpy as np

from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.aco.warm_up import sample_arguments
from bacp_hybrid.compiling import is_compiled, load


def needs_compiling() -> bool:
    return not is_compiled(construct)


def warm_up() -> None:
    load(construct, *sample_arguments(), np.zeros((1, 2)), 1.0)
