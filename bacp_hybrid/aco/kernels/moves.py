"""Compound moves. Requisites and allowed periods hold before and after each one."""

from bacp_hybrid.aco.kernels.bundles import (
    INDEX,
    LEAST,
    LONGEST_MOVE,
    MOST,
    OTHER,
    Ant,
    ProblemData,
    Totals,
    Weights,
)
from bacp_hybrid.aco.kernels.effects import after_move, energy
from bacp_hybrid.aco.kernels.randomness import below, uniform
from bacp_hybrid.compiling import inlined

PARTNERS_TRIED = 8
LONGEST_PUSH = 6
WIDER_PARTNER = 4
LEAST_RISE = 1e-9
MOST_SETBACKS = 3  # moves in a chain that make up for nothing
DETOUR_SHARE = 0.08  # of the partners come from, or go to, a third period


@inlined
def owner_count(data: ProblemData, course: int) -> int:
    return int(data.owner_start[course + 1]) - int(data.owner_start[course])


@inlined
def add_load(data: ProblemData, ant: Ant, course: int, period: int, sign: int) -> None:
    """Add a course to a period's loads, or with sign -1 take it out."""
    for entry in range(data.owner_start[course], data.owner_start[course + 1]):
        ant.load[data.owners[entry], period] += sign * data.credits[course]
        ant.taken[data.owners[entry], period] += sign


@inlined
def relocate(data: ProblemData, ant: Ant, course: int, target: int) -> None:
    course, target = course & INDEX, target & INDEX
    source, credits = ant.period[course] & INDEX, data.credits[course]
    for entry in range(data.owner_start[course], data.owner_start[course + 1]):
        curriculum = data.owners[entry]
        ant.load[curriculum, source] -= credits
        ant.taken[curriculum, source] -= 1
        ant.load[curriculum, target] += credits
        ant.taken[curriculum, target] += 1
    ant.period[course] = target


@inlined
def fits(data: ProblemData, ant: Ant, course: int, period: int) -> bool:
    """Whether the course can go there with every other course staying put."""
    if not ant.allowed[course & INDEX, period & INDEX]:
        return False
    for link in range(data.link_start[course], data.link_start[course + 1]):
        gap = ant.period[data.links[link, OTHER] & INDEX] - period
        if (gap < data.links[link, LEAST]) | (gap > data.links[link, MOST]):
            return False
    return True


@inlined
def next_push(data: ProblemData, ant: Ant, length: int) -> tuple[int, int]:
    """A course that the move so far has left violating a requisite, and its nearest way out.

    The course is -1 if there is none, and the period is -1 if it has no way out.
    """
    for position in range(length):
        course = ant.chain[position, 0]
        for link in range(data.link_start[course], data.link_start[course + 1]):
            other = data.links[link, OTHER]
            first = max(ant.period[course] + data.links[link, LEAST], 0)
            last = min(ant.period[course] + data.links[link, MOST], len(data.limits) - 1)
            if first <= ant.period[other] <= last:
                continue
            period, step = (first, 1) if ant.period[other] < first else (last, -1)
            while first <= period <= last and not ant.allowed[other, period]:
                period += step
            stuck = ant.moving[other] or length >= LONGEST_PUSH or not first <= period <= last
            return other, -1 if stuck else period
    return -1, 0


@inlined
def most_worsened(data: ProblemData, ant: Ant, length: int) -> tuple[int, int]:
    """The curriculum whose cost the move so far raises most, and the last of its steps in it."""
    worst, worst_delta, cause = -1, LEAST_RISE, 0
    for position in range(length):
        course = ant.chain[position, 0] & INDEX
        for entry in range(data.owner_start[course], data.owner_start[course + 1]):
            curriculum = data.owners[entry]
            if ant.delta[curriculum] >= worst_delta:
                worst, worst_delta, cause = curriculum, ant.delta[curriculum], position
    return worst, cause


@inlined
def gather_partners(data: ProblemData, ant: Ant, curriculum: int, period: int) -> int:
    """List some of the curriculum's courses in the period in `ant.pending`, and count them."""
    first, end = int(data.member_start[curriculum]), int(data.member_start[curriculum + 1])
    wanted = min(ant.taken[curriculum, period], PARTNERS_TRIED)
    entry, found = first + below(ant.random, end - first), 0
    while found < wanted:
        # Writing every course and keeping only the matches avoids an unpredictable branch.
        course = data.members[entry & INDEX]
        ant.pending[found & INDEX] = course
        found += ant.period[course] == period
        entry = entry + 1 if entry + 1 < end else first
    return found


@inlined
def best_partner(
    data: ProblemData, ant: Ant, totals: Totals, weights: Weights, length: int, noise: float
) -> tuple[int, int, float]:
    """The course whose move best repairs the most worsened curriculum, where to, and the energy."""
    curriculum, cause = most_worsened(data, ant, length)
    if curriculum < 0:
        return -1, 0, 0.0
    curriculum &= INDEX
    source, target = ant.period[ant.chain[cause, 0]] & INDEX, ant.chain[cause, 1] & INDEX
    if ant.load[curriculum, source] < ant.load[curriculum, target]:
        source, target = target, source
    if uniform(ant.random) < DETOUR_SHARE:
        third = below(ant.random, len(data.limits))
        if third != source and third != target:
            source, target = (third, target) if below(ant.random, 2) else (source, third)
    partner, best_rank, best_energy = -1, 0.0, 0.0
    # A course that far more curricula share would upset more than it repairs.
    widest = WIDER_PARTNER * (owner_count(data, ant.chain[0, 0]) + 2)
    for position in range(gather_partners(data, ant, curriculum, source)):
        course = ant.pending[position] & INDEX
        narrow = owner_count(data, course) <= widest
        if narrow and not ant.moving[course] and fits(data, ant, course, target):
            moved = after_move(data, ant, totals, weights, course, target, False)
            value = energy(data, moved, weights)
            pull = ant.attraction[course, target] - ant.attraction[course, source]
            rank = value + noise * (uniform(ant.random) - pull)
            if partner < 0 or rank < best_rank:
                partner, best_rank, best_energy = course, rank, value
    return partner, target, best_energy


@inlined
def try_chain(
    data: ProblemData,
    ant: Ant,
    totals: Totals,
    weights: Weights,
    first_move: tuple[int, int],
    limits: tuple[float, int, float],
) -> Totals:
    """Make a move, push aside the requisites in its way, then add moves that make up for it.

    The chain is kept as soon as its energy is at most the threshold, and undone if it never is.
    The threshold rises as the chain follows the ant's attraction, the more so while it is hot.
    """
    course, target = first_move
    threshold, depth, noise = limits
    moved, length, kept, setbacks = totals, 0, False, 0
    pushing = not fits(data, ant, course, target)
    while course >= 0 and target >= 0 and length < LONGEST_MOVE:
        course, target = course & INDEX, target & INDEX
        moved = after_move(data, ant, moved, weights, course, target, True)
        threshold += noise * (
            ant.attraction[course, target] - ant.attraction[course, ant.period[course]]
        )
        ant.chain[length, 0], ant.chain[length, 1] = course, ant.period[course]
        ant.moving[course] = True
        relocate(data, ant, course, target)
        length += 1
        if pushing:
            course, target = next_push(data, ant, length)
            pushing = course >= 0
            if pushing:
                continue
        now = energy(data, moved, weights)
        kept = now <= threshold
        if kept or depth == 0:
            break
        depth -= 1
        course, target, reached = best_partner(data, ant, moved, weights, length, noise)
        setbacks += reached >= now
        if (depth == 0 or setbacks > MOST_SETBACKS) and reached > threshold:
            break
    for position in range(length):
        course = ant.chain[position, 0] & INDEX
        ant.moving[course] = False
        for entry in range(data.owner_start[course], data.owner_start[course + 1]):
            ant.delta[data.owners[entry]] = 0.0
        if not kept:
            relocate(data, ant, course, ant.chain[position, 1])
    ant.chain[length if kept else 0, 0] = -1
    return moved if kept else totals
