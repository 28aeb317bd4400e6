"""The leaves that look at one curriculum's credits. Each is true only if its case has no plan."""

from collections import defaultdict
from itertools import accumulate
from math import inf
from operator import sub

from bacp_hybrid.proofs.verifier.cases import Case, run_of
from bacp_hybrid.proofs.verifier.document import Numbers, require
from bacp_hybrid.proofs.verifier.model import Room


def confined(case: Case, curriculum: int, first: int, last: int) -> list[int]:
    """The curriculum's courses that must be in these terms, heaviest first."""
    terms, model = run_of(case.model, first, last), case.model
    case.work.spend(10 * len(model.curricula[curriculum]))
    inside = [course for course in model.curricula[curriculum] if not case.windows[course] & ~terms]
    return sorted(inside, key=lambda course: (-model.credits[course], course))


def blocks(case: Case, curriculum: int, first: int, last: int, size: int) -> bool:
    """A load of L holds at most L // size whole blocks, and c credits bring c // size."""
    require(size > 0, "a block must have a size")
    rooms = case.rooms(curriculum)[first : last + 1]
    brought = sum(case.model.credits[c] // size for c in confined(case, curriculum, first, last))
    return brought > sum(room.most_load // size for room in rooms)


def pigeonhole(case: Case, curriculum: int, first: int, last: int, heaviest: int) -> bool:
    """A term holds no more of the heaviest courses than it would of the lightest among them."""
    require(heaviest > 0, "there must be courses to count")
    rooms = case.rooms(curriculum)[first : last + 1]
    chosen = confined(case, curriculum, first, last)[:heaviest]
    case.work.spend(len(chosen) * len(rooms))
    loads = list(accumulate(case.model.credits[course] for course in reversed(chosen)))
    held = (min(room.most_count, sum(load <= room.most_load for load in loads)) for room in rooms)
    return len(chosen) > sum(held)


def minimum(case: Case, curriculum: int, first: int, last: int) -> bool:
    """The courses that can be in these terms are too few or too light for their minimums."""
    rooms, terms = case.rooms(curriculum)[first : last + 1], run_of(case.model, first, last)
    case.work.spend(2 * len(courses := case.model.curricula[curriculum]))
    able = [case.model.credits[course] for course in courses if case.windows[course] & terms]
    too_light = sum(able) < sum(room.least_load for room in rooms)
    return too_light or len(able) < sum(room.least_count for room in rooms)


def partition(case: Case, curriculum: int) -> bool:
    """No way of dealing the credits out to the terms keeps to the limits and the allowance."""
    model, rooms = case.model, case.rooms(curriculum)
    allowance = case.allowance(curriculum) if curriculum in case.floors else inf
    alike = defaultdict(set)
    for course in model.curricula[curriculum]:
        alike[model.credits[course]].add(course)
    values = sorted(alike, reverse=True)
    counts = [case.counts(frozenset(alike[value])) for value in values]
    hands = [
        _hands(case, values, [each[term] for each in counts], room)
        for term, room in enumerate(rooms)
    ]
    start = model.totals[curriculum], tuple(len(alike[value]) for value in values)
    # The least cost from each term on, knowing only the credits and the heaviest courses left.
    rest: list[dict[tuple[int, int], int]] = [{} for _ in rooms] + [{(0, 0): 0}]
    for term in reversed(range(model.terms)):
        for load, heavy in hands[term]:
            case.work.spend(8 * len(rest[term + 1]) + 10, held=len(rest[term]) * model.terms)
            cost = model.cost(curriculum, term, load)
            for (credits, others), later in rest[term + 1].items():
                sums = credits + load, others + heavy
                possible = sums[0] <= start[0] and sums[1] <= sum(start[1][:1])
                if possible and cost + later < rest[term].get(sums, inf):
                    rest[term][sums] = cost + later
    # The least cost so far, by the credits left and the courses of each value left.
    reached = {start: 0}
    for term in range(model.terms):
        following: dict[tuple[int, Numbers], int] = {}
        for (load, heavy), choices in hands[term].items():
            cost = model.cost(curriculum, term, load)
            case.work.spend(3 * len(reached))
            for (credits, left), spent in reached.items():
                later_cost = rest[term + 1].get((credits - load, sum(left[:1]) - heavy))
                if later_cost is None or spent + cost + later_cost > allowance:
                    continue
                size = len(values) + 10
                case.work.spend(size * len(choices), held=size * len(following))
                for hand in choices:
                    if min(after := tuple(map(sub, left, hand)), default=0) >= 0:
                        key = credits - load, after
                        following[key] = min(spent + cost, following.get(key, spent + cost))
        reached = following
    return all(any(left) for _, left in reached)


def _hands(
    case: Case, values: list[int], counts: list[tuple[int, int]], room: Room
) -> dict[tuple[int, int], list[Numbers]]:
    """Every choice of so many courses of each value that the room admits, by its load and by how
    many it has of the first value."""
    partial: list[tuple[int, Numbers]] = [(0, ())]
    for value, (least, most) in zip(values, counts, strict=True):
        most = min(most, room.most_count, room.most_load // value if value else most)
        size = len(partial) * max(most - least + 1, 1) * (len(values) + 10)
        case.work.spend(size, held=size)
        partial = [
            (load + taken * value, (*hand, taken))
            for load, hand in partial
            for taken in range(least, most + 1)
            if load + taken * value <= room.most_load and sum(hand) + taken <= room.most_count
        ]
    case.work.spend(0, held=len(partial) * len(values) * case.model.terms)
    hands = defaultdict(list)
    for load, hand in partial:
        if load >= room.least_load and sum(hand) >= room.least_count:
            hands[load, sum(hand[:1])].append(hand)
    return hands
