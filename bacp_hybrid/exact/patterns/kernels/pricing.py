"""Finds the cheapest patterns of a group of curricula in one period, by branch and bound.

A class holds the courses with the same credits and the same owners within the group. A seat is
one class seen from one of its owners. Each class's price is split among its seats, so that each
curriculum can be completed on its own by dynamic programming; the sum bounds the search.
"""

import math
from typing import NamedTuple

from bacp_hybrid.compiling import inlined, lean_kernel
from bacp_hybrid.problem.compiled import Floats, Ints

CREDITS, LEAST, MOST, FIRST_SEAT, END_SEAT = range(5)  # columns of Menu.classes
OWNER, NEXT = range(2)  # columns of Menu.seats


class Menu(NamedTuple):
    """What one period offers a group. Loads are in steps of the credits' common divisor."""

    classes: Ints
    seats: Ints  # NEXT: the owner's next seat, or past the seats, its row of final costs
    first_seats: Ints  # by owner
    clash_start: Ints  # cuts `clashes` into one run per class
    clashes: Ints  # later classes that requisites keep out of the same period
    final_costs: Floats  # by owner and load; infinite outside the limits
    min_count: int
    max_count: int
    counted: int  # 0 when no limit on courses can bind, which flattens the tables


class Scratch(NamedTuple):
    completion: Floats  # by seat, count and load: the owner's cheapest way to finish
    options: Floats  # by class and count: the bound of each untried choice
    chosen: Ints  # by class
    barred: Ints  # by class: the courses taken that clash with it
    held: Ints  # by owner: rows (count, load)
    found: Ints  # by pattern and class
    values: Floats  # by pattern
    halt: Ints


@inlined
def fill_completions(menu: Menu, prices: Floats, scratch: Scratch) -> None:
    table = scratch.completion
    counts, loads = table.shape[1], table.shape[2]
    for owner in range(len(menu.first_seats)):
        for count in range(counts):
            within = menu.min_count <= count <= menu.max_count
            for load in range(loads):
                cost = menu.final_costs[owner, load] if within else math.inf
                table[len(menu.seats) + owner, count, load] = cost
    for kind in range(len(menu.classes) - 1, -1, -1):
        for seat in range(menu.classes[kind, FIRST_SEAT], menu.classes[kind, END_SEAT]):
            for count in range(counts):
                row = table[seat, count]
                for load in range(loads):
                    row[load] = math.inf
                for taken in range(menu.classes[kind, LEAST], menu.classes[kind, MOST] + 1):
                    credits, price = taken * menu.classes[kind, CREDITS], prices[seat, taken]
                    if count + taken * menu.counted >= counts or credits >= loads:
                        break
                    rest = table[menu.seats[seat, NEXT], count + taken * menu.counted][credits:]
                    for load in range(len(rest)):
                        row[load] = min(row[load], price + rest[load])


@inlined
def list_options(menu: Menu, prices: Floats, scratch: Scratch, kind: int, bound: float) -> None:
    """The bound after each possible number of courses of this class."""
    table, options = scratch.completion, scratch.options
    least, most = menu.classes[kind, LEAST], menu.classes[kind, MOST]
    for taken in range(least, most + 1):
        options[kind, taken] = math.inf if taken and scratch.barred[kind] else bound
    for seat in range(menu.classes[kind, FIRST_SEAT], menu.classes[kind, END_SEAT]):
        owner, following = menu.seats[seat, OWNER], menu.seats[seat, NEXT]
        now = table[seat, scratch.held[owner, 0], scratch.held[owner, 1]]
        for taken in range(least, most + 1):
            count = scratch.held[owner, 0] + taken * menu.counted
            load = scratch.held[owner, 1] + taken * menu.classes[kind, CREDITS]
            if count < table.shape[1] and load < table.shape[2]:
                options[kind, taken] += prices[seat, taken] + table[following, count, load] - now
            else:
                options[kind, taken] = math.inf


@inlined
def take(menu: Menu, scratch: Scratch, kind: int, courses: int) -> None:
    if not courses:
        return
    for clash in range(menu.clash_start[kind], menu.clash_start[kind + 1]):
        scratch.barred[menu.clashes[clash]] += courses
    for seat in range(menu.classes[kind, FIRST_SEAT], menu.classes[kind, END_SEAT]):
        scratch.held[menu.seats[seat, OWNER], 0] += courses * menu.counted
        scratch.held[menu.seats[seat, OWNER], 1] += courses * menu.classes[kind, CREDITS]


@lean_kernel
def cheapest_patterns(
    menu: Menu, prices: Floats, scratch: Scratch, ceiling: float, tighten: bool, most_nodes: int
) -> tuple[int, int]:
    """Put patterns that cost less than `ceiling` in `scratch.found`, and count them and the nodes.

    `prices` is by seat and number of courses. With `tighten`, a full list drops its dearest, and
    ends as the cheapest patterns. Without, it must hold them all. If the list or the nodes run
    out, or the search is halted, the nodes come back as -1.
    """
    fill_completions(menu, prices, scratch)
    for kind in range(len(menu.classes)):
        scratch.barred[kind] = 0
    bound = 0.0
    for owner in range(len(menu.first_seats)):
        scratch.held[owner, 0] = scratch.held[owner, 1] = 0
        bound += scratch.completion[menu.first_seats[owner], 0, 0]
    if not bound < ceiling:
        return 0, 0
    list_options(menu, prices, scratch, 0, bound)
    kind = found = nodes = dearest = 0
    while nodes < most_nodes and not scratch.halt[0]:
        taken, bound = -1, ceiling
        for option in range(menu.classes[kind, LEAST], menu.classes[kind, MOST] + 1):
            if scratch.options[kind, option] < bound:
                taken, bound = option, scratch.options[kind, option]
        if taken < 0:
            if kind == 0:
                return found, nodes
            kind -= 1
            take(menu, scratch, kind, -scratch.chosen[kind])
            continue
        nodes += 1
        scratch.options[kind, taken], scratch.chosen[kind] = math.inf, taken
        if kind + 1 < len(menu.classes):
            take(menu, scratch, kind, taken)
            kind += 1
            list_options(menu, prices, scratch, kind, bound)
            continue
        full = found == len(scratch.values)
        if full and not tighten:
            break
        row = dearest if full else found
        found += not full
        scratch.values[row] = bound
        for each in range(len(menu.classes)):
            scratch.found[row, each] = scratch.chosen[each]
        if tighten and found == len(scratch.values):
            for row in range(found):
                if scratch.values[row] > scratch.values[dearest]:
                    dearest = row
            ceiling = scratch.values[dearest] - 1e-9
    return found, -1
