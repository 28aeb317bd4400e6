"""Pricing: finds the cheapest patterns of a group in one period, by branch and bound.

A class holds the courses with the same credits and the same owners within the group. A stage is
one class seen from one of its owners. Each class's dual is split among its stages, so that each
curriculum can be completed on its own by dynamic programming; the sum bounds the search.
"""

import math
from typing import NamedTuple

import numpy as np

from bacp_hybrid.compiling import inlined, kernel
from bacp_hybrid.problem.compiled import Floats, Ints

CREDITS, LEAST, MOST, FIRST_STAGE, END_STAGE = range(5)  # columns of PricingProblem.classes
OWNER, NEXT = range(2)  # columns of PricingProblem.stages


class PricingProblem(NamedTuple):
    """The pricing problem of a group in one period. Loads are in units of `Problem.step`."""

    classes: Ints
    stages: Ints  # NEXT: the owner's next stage, or past the stages, its row of final costs
    first_stages: Ints  # by owner
    clash_start: Ints  # cuts `clashes` into one run per class
    clashes: Ints  # later classes that requisites keep out of the same period
    final_costs: Floats  # by owner and load; infinite outside the limits
    min_count: int
    max_count: int
    counted: int  # 0 when no limit on courses can bind, which flattens the tables


class Scratch(NamedTuple):
    completion: Floats  # by stage, count and load: the owner's cheapest way to finish
    options: Floats  # by class and count: the bound of each untried choice
    chosen: Ints  # by class
    barred: Ints  # by class: the courses taken that clash with it
    held: Ints  # by owner: rows (count, load)
    found: Ints  # by pattern and class
    values: Floats  # by pattern
    halt: Ints


@inlined
def fill_completions(pricing: PricingProblem, class_costs: Floats, scratch: Scratch) -> None:
    table = scratch.completion
    counts, loads = table.shape[1], table.shape[2]
    for owner in range(len(pricing.first_stages)):
        for count in range(counts):
            within = pricing.min_count <= count <= pricing.max_count
            for load in range(loads):
                cost = pricing.final_costs[owner, load] if within else math.inf
                table[len(pricing.stages) + owner, count, load] = cost
    for kind in range(len(pricing.classes) - 1, -1, -1):
        for stage in range(pricing.classes[kind, FIRST_STAGE], pricing.classes[kind, END_STAGE]):
            for count in range(counts):
                row = table[stage, count]
                for load in range(loads):
                    row[load] = math.inf
                for taken in range(pricing.classes[kind, LEAST], pricing.classes[kind, MOST] + 1):
                    credits, class_cost = (
                        taken * pricing.classes[kind, CREDITS],
                        class_costs[stage, taken],
                    )
                    if count + taken * pricing.counted >= counts or credits >= loads:
                        break
                    rest = table[pricing.stages[stage, NEXT], count + taken * pricing.counted][
                        credits:
                    ]
                    for load in range(len(rest)):
                        row[load] = min(row[load], class_cost + rest[load])


@inlined
def list_options(
    pricing: PricingProblem, class_costs: Floats, scratch: Scratch, kind: int, bound: float
) -> None:
    """The bound after each possible number of courses of this class."""
    table, options = scratch.completion, scratch.options
    least, most = pricing.classes[kind, LEAST], pricing.classes[kind, MOST]
    for taken in range(least, most + 1):
        options[kind, taken] = math.inf if taken and scratch.barred[kind] else bound
    for stage in range(pricing.classes[kind, FIRST_STAGE], pricing.classes[kind, END_STAGE]):
        owner, following = pricing.stages[stage, OWNER], pricing.stages[stage, NEXT]
        now = table[stage, scratch.held[owner, 0], scratch.held[owner, 1]]
        for taken in range(least, most + 1):
            count = scratch.held[owner, 0] + taken * pricing.counted
            load = scratch.held[owner, 1] + taken * pricing.classes[kind, CREDITS]
            if count < table.shape[1] and load < table.shape[2]:
                options[kind, taken] += (
                    class_costs[stage, taken] + table[following, count, load] - now
                )
            else:
                options[kind, taken] = math.inf


@inlined
def take(pricing: PricingProblem, scratch: Scratch, kind: int, courses: int) -> None:
    if not courses:
        return
    for clash in range(pricing.clash_start[kind], pricing.clash_start[kind + 1]):
        scratch.barred[pricing.clashes[clash]] += courses
    for stage in range(pricing.classes[kind, FIRST_STAGE], pricing.classes[kind, END_STAGE]):
        scratch.held[pricing.stages[stage, OWNER], 0] += courses * pricing.counted
        scratch.held[pricing.stages[stage, OWNER], 1] += courses * pricing.classes[kind, CREDITS]


@kernel
def cheapest_patterns(
    pricing: PricingProblem,
    class_costs: Floats,
    scratch: Scratch,
    ceiling: float,
    tighten: bool,
    most_nodes: int,
) -> tuple[int, int]:
    """Put patterns that cost less than `ceiling` in `scratch.found`, and count them and the nodes.

    `class_costs` is by stage and number of courses. With `tighten`, a full list drops its
    costliest, and ends as the cheapest patterns. Without, it must hold them all. If the list or
    the nodes run out, or the search is halted, the nodes come back as -1.
    """
    fill_completions(pricing, class_costs, scratch)
    for kind in range(len(pricing.classes)):
        scratch.barred[kind] = 0
    bound = 0.0
    for owner in range(len(pricing.first_stages)):
        scratch.held[owner, 0] = scratch.held[owner, 1] = 0
        bound += scratch.completion[pricing.first_stages[owner], 0, 0]
    if not bound < ceiling:
        return 0, 0
    list_options(pricing, class_costs, scratch, 0, bound)
    kind = found = nodes = costliest = 0
    while nodes < most_nodes and not scratch.halt[0]:
        taken, bound = -1, ceiling
        for option in range(pricing.classes[kind, LEAST], pricing.classes[kind, MOST] + 1):
            if scratch.options[kind, option] < bound:
                taken, bound = option, scratch.options[kind, option]
        if taken < 0:
            if kind == 0:
                return found, nodes
            kind -= 1
            take(pricing, scratch, kind, -scratch.chosen[kind])
            continue
        nodes += 1
        scratch.options[kind, taken], scratch.chosen[kind] = math.inf, taken
        if kind + 1 < len(pricing.classes):
            take(pricing, scratch, kind, taken)
            kind += 1
            list_options(pricing, class_costs, scratch, kind, bound)
            continue
        full = found == len(scratch.values)
        if full and not tighten:
            break
        row = costliest if full else found
        found += not full
        scratch.values[row] = bound
        for each in range(len(pricing.classes)):
            scratch.found[row, each] = scratch.chosen[each]
        if tighten and found == len(scratch.values):
            for row in range(found):
                if scratch.values[row] > scratch.values[costliest]:
                    costliest = row
            ceiling = scratch.values[costliest] - 1e-9
    return found, -1


def sample_pricing() -> tuple[object, ...]:
    row, table, costs = np.zeros(1, np.int64), np.zeros((1, 1), np.int64), np.zeros((1, 1))
    pricing = PricingProblem(table, table, row, row, row, costs, 0, 0, 0)
    scratch = Scratch(np.zeros((1, 1, 1)), costs, row, row, table, table, np.zeros(1), row)
    return cheapest_patterns, pricing, costs, scratch, 0.0, True, 0
