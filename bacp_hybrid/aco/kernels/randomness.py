"""SplitMix64, one stream per ant, so that results do not depend on threads."""

import numpy as np

from bacp_hybrid.aco.kernels.bundles import Words
from bacp_hybrid.compiling import inlined


@inlined
def _bits(state: Words) -> int:
    """32 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(state: Words, limit: int) -> int:
    """A whole number in [0, limit)."""
    return (_bits(state) * limit) >> 32


@inlined
def uniform(state: Words) -> float:
    """A number in (0, 1)."""
    return (_bits(state) + 0.5) / 4294967296.0
