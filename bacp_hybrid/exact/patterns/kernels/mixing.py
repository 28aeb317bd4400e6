"""Solves the master roughly, by the method of multipliers.

The columns come in blocks, and the weights in each block sum to 1. A row that is broken raises
its own price in proportion, and each block in turn shifts weight from its dearest column to its
cheapest. The centres that the prices are raised from follow them, and end as the duals.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bacp_hybrid.compiling import inlined, kernel
from bacp_hybrid.problem.compiled import Floats, Ints

Indices = NDArray[np.uint32]  # unsigned, so that Numba skips its check for negative indices
PRICE, UNCLIPPED, BREACH, STIFFNESS, LEAST, MOST, DIFFERENCE = range(7)  # columns of Programme.rows
PACE = 0.4  # how far each sweep moves the centres; at 1 they can swing
SWEEPS_PER_FULL_SWEEP = 3  # the others pass over the columns that have no weight


class Programme(NamedTuple):
    """Each `x_start` array cuts the arrays after it into one run per block or column."""

    block_start: Ints
    costs: Floats
    weights: Floats
    column_start: Indices
    entry_rows: Indices
    entries: Floats
    rows: Floats


@inlined
def add_weight(programme: Programme, column: int, weight: float) -> None:
    rows = programme.rows
    programme.weights[column] += weight
    for entry in range(programme.column_start[column], programme.column_start[column + 1]):
        row, change = programme.entry_rows[entry], weight * programme.entries[entry]
        rows[row, BREACH] += change
        rows[row, UNCLIPPED] += change * rows[row, STIFFNESS]
        rows[row, PRICE] = min(max(rows[row, UNCLIPPED], rows[row, LEAST]), rows[row, MOST])


@inlined
def curvature(programme: Programme, gaining: int, losing: int) -> float:
    """How fast the two columns' reduced costs approach each other as weight shifts, at most."""
    rows, total = programme.rows, 1e-12
    for turn in range(4):
        column, sign = (losing, -1.0) if turn % 2 else (gaining, 1.0)
        for entry in range(programme.column_start[column], programme.column_start[column + 1]):
            row = programme.entry_rows[entry]
            if turn < 2:
                rows[row, DIFFERENCE] += sign * programme.entries[entry]
            else:
                total += rows[row, STIFFNESS] * rows[row, DIFFERENCE] * rows[row, DIFFERENCE]
                rows[row, DIFFERENCE] = 0.0
    return total


@inlined
def balance_block(programme: Programme, block: int, all_columns: bool) -> None:
    cheapest = dearest = 0
    least, most = math.inf, -math.inf
    for column in range(programme.block_start[block], programme.block_start[block + 1]):
        used = programme.weights[column] > 0
        if not (used or all_columns):
            continue
        cost = programme.costs[column]
        for entry in range(programme.column_start[column], programme.column_start[column + 1]):
            cost += programme.entries[entry] * programme.rows[programme.entry_rows[entry], PRICE]
        if cost < least:
            cheapest, least = column, cost
        if used and cost > most:
            dearest, most = column, cost
    if most > least:
        shift = (most - least) / curvature(programme, cheapest, dearest)
        shift = min(shift, programme.weights[dearest])
        add_weight(programme, cheapest, shift)
        add_weight(programme, dearest, -shift)


@kernel
def mix(programme: Programme, sweeps: int, halt: Ints) -> None:
    """`rows` must be up to date with the weights, and is kept so."""
    rows = programme.rows
    for sweep in range(sweeps):
        if halt[0]:
            return
        for row in range(len(rows)):
            pull = rows[row, STIFFNESS] * rows[row, BREACH]
            centre = rows[row, UNCLIPPED] - pull
            rows[row, UNCLIPPED] = centre + PACE * (rows[row, PRICE] - centre) + pull
            rows[row, PRICE] = min(max(rows[row, UNCLIPPED], rows[row, LEAST]), rows[row, MOST])
        for block in range(len(programme.block_start) - 1):
            balance_block(programme, block, sweep % SWEEPS_PER_FULL_SWEEP == 0)


def sample_mixing() -> tuple[object, ...]:
    indices, row = np.zeros(1, np.uint32), np.zeros(1)
    programme = Programme(np.zeros(1, np.int64), row, row, indices, indices, row, np.zeros((1, 7)))
    return mix, programme, 0, np.zeros(1, np.int64)
