"""What the requisites alone say about a curriculum: blocking, delay and the longest chain."""

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import add

from bacp_hybrid.domain.statement import REQUISITE_GAPS, Requisite
from bacp_hybrid.problem.instance import Instance

# By course: (another course, the least number of periods from this one to it).
_Gaps = list[list[tuple[int, int]]]


@dataclass(frozen=True, slots=True)
class CourseMetrics:
    """`blocking` counts the other courses reachable from this one, and `delay` the courses on
    the longest path through it. A path that meets a cycle counts every course of the cycle.

    `complexity` is their sum, at two thirds in a year of quarters. `centrality` sums the lengths
    of the paths from a first course to a last that pass through this one; it is None where
    there is a cycle, or more than a double can hold.
    """

    blocking: int
    delay: int
    complexity: float
    centrality: int | None


@dataclass(frozen=True, slots=True)
class Chain:
    """Courses, each tied to the next by a requisite, and the periods that they need."""

    courses: tuple[str, ...]
    periods: int


def course_metrics(instance: Instance) -> dict[str, CourseMetrics]:
    """Every course's factors by its ID, over requisites of all kinds."""
    index = {course.id: i for i, course in enumerate(instance.courses)}
    successors: list[list[int]] = [[] for _ in index]
    for requisite in instance.requisites:
        successors[index[requisite.before]].append(index[requisite.after])
    groups, group_of = _cycles_in_order(successors)
    later = [
        {group_of[after] for course in group for after in successors[course]} - {g}
        for g, group in enumerate(groups)
    ]

    above = [0] * len(groups)
    for g, group in enumerate(groups):
        for h in later[g]:
            above[h] = max(above[h], above[g] + len(group))

    # Reachable sets are bit masks: 60,000 courses then cost 7.5 kB a union.
    below, reach, bits_used = [0] * len(groups), [0] * len(groups), 0
    for g in reversed(range(len(groups))):
        size = len(groups[g])
        below[g] = size + max((below[h] for h in later[g]), default=0)
        reach[g] = ((1 << size) - 1) << bits_used
        bits_used += size
        for h in later[g]:
            reach[g] |= reach[h]

    weight = _quarter_weight(instance)
    acyclic = len(groups) == len(index) and all(i not in row for i, row in enumerate(successors))
    factors = [
        CourseMetrics(blocking, delay, round((blocking + delay) * weight, 1), centrality)
        for blocking, delay, centrality in zip(
            (mask.bit_count() - 1 for mask in reach),
            map(add, above, below),
            _centralities(later) if acyclic else [None] * len(groups),
            strict=True,
        )
    ]
    return {course_id: factors[group_of[i]] for course_id, i in index.items()}


def structural_complexity(instance: Instance, metrics: Mapping[str, CourseMetrics]) -> float:
    """The complexity of all the courses together."""
    factors = sum(each.blocking + each.delay for each in metrics.values())
    return round(factors * _quarter_weight(instance), 1)


def implied_requisites(instance: Instance) -> list[Requisite]:
    """The prerequisites and corequisites that a chain of others implies. None in a cycle."""
    index = {course.id: i for i, course in enumerate(instance.courses)}
    links: list[list[tuple[int, Requisite]]] = [[] for _ in index]
    for requisite in instance.requisites:
        links[index[requisite.before]].append((index[requisite.after], requisite))
    groups, group_of = _cycles_in_order([[after for after, _ in row] for row in links])
    # Bit sets of the courses that cannot be earlier than a course, and of those that are later.
    no_earlier, later = [0] * len(index), [0] * len(index)
    implied = set()
    for course in (group[0] for group in reversed(groups) if len(group) == 1):
        onward = [link for link in links[course] if group_of[link[0]] != group_of[course]]
        for after, requisite in onward:
            no_earlier[course] |= no_earlier[after]
            later[course] |= (no_earlier if REQUISITE_GAPS[requisite.kind][0] else later)[after]
        for after, requisite in onward:
            chains = {"prerequisite": later, "corequisite": no_earlier}.get(requisite.kind)
            if chains and chains[course] >> after & 1:
                implied.add(requisite)
        for after, requisite in onward:
            no_earlier[course] |= 1 << after
            later[course] |= REQUISITE_GAPS[requisite.kind][0] << after
    return [requisite for requisite in instance.requisites if requisite in implied]


def _quarter_weight(instance: Instance) -> float:
    return 2 / 3 if instance.terms_per_year - (instance.summer_term is not None) > 2 else 1.0


def _centralities(later: Sequence[Set[int]]) -> list[int | None]:
    """By node of a graph in topological order. The paths into a node and out of it are counted,
    with their summed lengths, in doubles: they are exact as far as the answer is given."""
    earlier: list[list[int]] = [[] for _ in later]
    for node, row in enumerate(later):
        for after in row:
            earlier[after].append(node)

    def paths(towards: Sequence[Collection[int]], order: range) -> list[tuple[float, float]]:
        found = [(1.0, 0.0)] * len(later)
        for node in order:
            if towards[node]:
                count = sum(found[other][0] for other in towards[node])
                found[node] = (count, count + sum(found[other][1] for other in towards[node]))
        return found

    nodes = range(len(later))
    totals = (
        (ins * (outs + onward) + outs * back) if back and onward else 0
        for (ins, back), (outs, onward) in zip(
            paths(earlier, nodes), paths(later, nodes[::-1]), strict=True
        )
    )
    return [int(total) if total < 2**53 else None for total in totals]


def longest_chain(instance: Instance) -> Chain | None:
    """The chain of planned courses that needs the most periods.

    None when the requisites contradict each other, so that no number of periods is enough.
    """
    ids = [course.id for course in instance.planned_courses]
    if not ids:
        return Chain((), 0)
    index = {course_id: i for i, course_id in enumerate(ids)}
    gaps: _Gaps = [[] for _ in ids]
    for requisite in instance.planned_requisites:
        before, after = index[requisite.before], index[requisite.after]
        least, most = REQUISITE_GAPS[requisite.kind]
        gaps[before].append((after, least))
        if most is not None:
            gaps[after].append((before, -most))

    if (paths := _longest_paths(gaps)) is None:
        return None
    earliest, parent = paths
    chain = [max(range(len(ids)), key=earliest.__getitem__)]
    while (previous := parent[chain[-1]]) is not None:
        chain.append(previous)
    return Chain(tuple(ids[i] for i in reversed(chain)), earliest[chain[0]])


def _longest_paths(gaps: _Gaps) -> tuple[list[int], list[int | None]] | None:
    """Each course's earliest period and the course that forces it; None with a positive cycle.

    Bellman-Ford in alternate sweeps along and against the topological order (Yen). One sweep
    is enough unless a consecutive pair pulls its first course later.
    """
    _, rank = _cycles_in_order([[to for to, gap in row if gap >= 0] for row in gaps])
    if any(gap > 0 and rank[to] == rank[i] for i, row in enumerate(gaps) for to, gap in row):
        return None
    earliest = [1] * len(gaps)
    parent: list[int | None] = [None] * len(gaps)
    queue = sorted((0, rank[course], -1, course) for course in range(len(gaps)))
    updates = 0
    while queue:
        sweep, _, minus_period, course = heappop(queue)
        if -minus_period < earliest[course]:
            continue
        direction = -1 if sweep % 2 else 1
        for to, gap in gaps[course]:
            if earliest[course] + gap <= earliest[to]:
                continue
            earliest[to], parent[to] = earliest[course] + gap, course
            if direction * rank[to] >= direction * rank[course]:
                heappush(queue, (sweep, direction * rank[to], -earliest[to], to))
            else:
                heappush(queue, (sweep + 1, -direction * rank[to], -earliest[to], to))
            updates += 1
            if updates % len(gaps) == 0 and _loops(parent):
                return None
    return earliest, parent


def _loops(parent: Sequence[int | None]) -> bool:
    walk_of: dict[int, int] = {}
    for start in range(len(parent)):
        course: int | None = start
        while course is not None and course not in walk_of:
            walk_of[course] = start
            course = parent[course]
        if course is not None and walk_of[course] == start:
            return True
    return False


def _cycles_in_order(successors: Sequence[Sequence[int]]) -> tuple[list[list[int]], list[int]]:
    """The strongly connected groups in topological order, and each node's group (Kosaraju)."""
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(-1, iter(range(len(successors))))]
    while stack:
        node, rest = stack[-1]
        if (child := next((c for c in rest if c not in seen), None)) is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(child)
            stack.append((child, iter(successors[child])))
    finished.pop()  # the root that stood above every node

    predecessors: list[list[int]] = [[] for _ in successors]
    for node, row in enumerate(successors):
        for child in row:
            predecessors[child].append(node)
    groups: list[list[int]] = []
    group_of = [-1] * len(successors)
    for root in reversed(finished):
        if group_of[root] < 0:
            group_of[root], group = len(groups), [root]
            for node in group:
                for other in predecessors[node]:
                    if group_of[other] < 0:
                        group_of[other] = len(groups)
                        group.append(other)
            groups.append(group)
    return groups, group_of
