"""Compound moves. Requisites and allowed periods hold before and after each one."""

from bacp_hybrid.aco.kernels.bundles import (
    LEAST,
    LONGEST_MOVE,
    MOST,
    OTHER,
    Ant,
    Prices,
    Terrain,
    Totals,
)
from bacp_hybrid.aco.kernels.effects import after_move, energy
from bacp_hybrid.aco.kernels.randomness import below, uniform
from bacp_hybrid.compiling import inlined

PARTNERS_TRIED = 8
LONGEST_PUSH = 6
DETOUR_SHARE = 0.12  # of the partners come from, or go to, a third period


@inlined
def carry(terrain: Terrain, ant: Ant, course: int, period: int, sign: int) -> None:
    """Add a course to a period's loads, or with sign -1 take it out."""
    for entry in range(terrain.owner_start[course], terrain.owner_start[course + 1]):
        ant.load[terrain.owners[entry], period] += sign * terrain.credits[course]
        ant.taken[terrain.owners[entry], period] += sign


@inlined
def relocate(terrain: Terrain, ant: Ant, course: int, target: int) -> None:
    source, credits = ant.period[course], terrain.credits[course]
    for entry in range(terrain.owner_start[course], terrain.owner_start[course + 1]):
        curriculum = terrain.owners[entry]
        ant.load[curriculum, source] -= credits
        ant.taken[curriculum, source] -= 1
        ant.load[curriculum, target] += credits
        ant.taken[curriculum, target] += 1
    ant.period[course] = target


@inlined
def fits(terrain: Terrain, ant: Ant, course: int, period: int) -> bool:
    """Whether the course can go there with every other course staying put."""
    for link in range(terrain.link_start[course], terrain.link_start[course + 1]):
        gap = ant.period[terrain.links[link, OTHER]] - period
        if gap < terrain.links[link, LEAST] or gap > terrain.links[link, MOST]:
            return False
    allowed: bool = terrain.allowed[course, period]
    return allowed


@inlined
def next_push(terrain: Terrain, ant: Ant, length: int) -> tuple[int, int]:
    """A course that the move so far has left in breach of a requisite, and its nearest way out.

    The course is -1 if there is none, and the period is -1 if it has no way out.
    """
    for position in range(length):
        course = ant.trail[position, 0]
        for link in range(terrain.link_start[course], terrain.link_start[course + 1]):
            other = terrain.links[link, OTHER]
            first = max(ant.period[course] + terrain.links[link, LEAST], 0)
            last = min(ant.period[course] + terrain.links[link, MOST], len(terrain.limits) - 1)
            if first <= ant.period[other] <= last:
                continue
            period, step = (first, 1) if ant.period[other] < first else (last, -1)
            while first <= period <= last and not terrain.allowed[other, period]:
                period += step
            stuck = ant.moving[other] or length >= LONGEST_PUSH or not first <= period <= last
            return other, -1 if stuck else period
    return -1, 0


@inlined
def most_harmed(terrain: Terrain, ant: Ant, length: int) -> tuple[int, int]:
    """The curriculum that the move so far hurts most, and the last of its steps in it."""
    worst, worst_harm, culprit = -1, 0.0, 0
    for position in range(length):
        course = ant.trail[position, 0]
        for entry in range(terrain.owner_start[course], terrain.owner_start[course + 1]):
            curriculum = terrain.owners[entry]
            if ant.harm[curriculum] >= worst_harm:
                worst, worst_harm, culprit = curriculum, ant.harm[curriculum], position
    return worst, culprit


@inlined
def gather_partners(terrain: Terrain, ant: Ant, curriculum: int, period: int) -> int:
    """List some of the curriculum's courses in the period in `ant.pending`, and count them."""
    first, end = int(terrain.member_start[curriculum]), int(terrain.member_start[curriculum + 1])
    wanted = min(ant.taken[curriculum, period], PARTNERS_TRIED)
    entry, found = first + below(ant.random, end - first), 0
    while found < wanted:
        # Writing every course and keeping only the matches avoids an unpredictable branch.
        ant.pending[found] = terrain.members[entry]
        found += ant.period[terrain.members[entry]] == period
        entry = entry + 1 if entry + 1 < end else first
    return found


@inlined
def best_partner(
    terrain: Terrain, ant: Ant, totals: Totals, prices: Prices, length: int, noise: float
) -> tuple[int, int, float]:
    """The course whose move best relieves the most harmed curriculum, where to, and the energy."""
    curriculum, culprit = most_harmed(terrain, ant, length)
    if curriculum < 0:
        return -1, 0, 0.0
    source, target = ant.period[ant.trail[culprit, 0]], ant.trail[culprit, 1]
    if ant.load[curriculum, source] < ant.load[curriculum, target]:
        source, target = target, source
    if uniform(ant.random) < DETOUR_SHARE:
        third = below(ant.random, len(terrain.limits))
        if third != source and third != target:
            source, target = (third, target) if below(ant.random, 2) else (source, third)
    partner, best_rank, best_energy = -1, 0.0, 0.0
    for position in range(gather_partners(terrain, ant, curriculum, source)):
        course = ant.pending[position]
        if not ant.moving[course] and fits(terrain, ant, course, target):
            moved = after_move(terrain, ant, totals, prices, course, target, False)
            value = energy(terrain, moved, prices)
            rank = value + noise * uniform(ant.random)
            if partner < 0 or rank < best_rank:
                partner, best_rank, best_energy = course, rank, value
    return partner, target, best_energy


@inlined
def try_chain(
    terrain: Terrain,
    ant: Ant,
    totals: Totals,
    prices: Prices,
    first_move: tuple[int, int],
    limits: tuple[float, int, float],
) -> Totals:
    """Make a move, push aside the requisites in its way, then add moves that make up for it.

    The chain is kept as soon as its energy is at most the threshold, and undone if it never is.
    """
    course, target = first_move
    threshold, depth, noise = limits
    moved, length, kept = totals, 0, False
    pushing = not fits(terrain, ant, course, target)
    while course >= 0 and target >= 0 and length < LONGEST_MOVE:
        moved = after_move(terrain, ant, moved, prices, course, target, True)
        ant.trail[length, 0], ant.trail[length, 1] = course, ant.period[course]
        ant.moving[course] = True
        relocate(terrain, ant, course, target)
        length += 1
        if pushing:
            course, target = next_push(terrain, ant, length)
            pushing = course >= 0
            if pushing:
                continue
        kept = energy(terrain, moved, prices) <= threshold
        if kept or depth == 0:
            break
        depth -= 1
        course, target, reached = best_partner(terrain, ant, moved, prices, length, noise)
        if depth == 0 and reached > threshold:
            break
    for position in range(length):
        course = ant.trail[position, 0]
        ant.moving[course] = False
        for entry in range(terrain.owner_start[course], terrain.owner_start[course + 1]):
            ant.harm[terrain.owners[entry]] = 0.0
        if not kept:
            relocate(terrain, ant, course, ant.trail[position, 1])
    return moved if kept else totals
