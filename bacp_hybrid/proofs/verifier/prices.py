"""The bound that prices give. Whatever they are, no plan of the case costs less."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import gcd, inf

from bacp_hybrid.proofs.verifier.cases import Case, first_of
from bacp_hybrid.proofs.verifier.document import (
    Group,
    Line,
    Numbers,
    Part,
    Prices,
    require,
    require_among,
)
from bacp_hybrid.proofs.verifier.model import Ahead, needs_one_of
from bacp_hybrid.proofs.verifier.patterns import Choice, Owner, cheapest

_MOST_REMEMBERED = 5_000


class Pricing:
    """Applies a part's prices to its cases."""

    def __init__(self, part: Part, root: Case, ordered: list[int]) -> None:
        self._part, self._model, self._work = part, root.model, root.work
        self._classes = [self._checked(group, ordered) for group in part.groups]
        self._known: dict[object, float] = {}

    def narrowed(self, case: Case, number: int) -> Case | None:
        """The case without the placements that alone take the bound past its budget."""
        require_among((number,), len(self._part.prices), "table of prices")
        table, terms = self._part.prices[number], range(self._model.terms)
        require(table.unit > 0, "the unit must be above 0")
        placing: dict[int, list[int]] = defaultdict(lambda: [0] * len(terms))
        self._work.spend(len(case.courses) * len(terms) + 5 * len(self._model.apart))
        for course in case.courses & self._model.penalties.keys():
            placing[course] = [table.unit * cost for cost in self._model.penalties[course]]
        bound = self._patterns(case, table, placing)
        if bound == inf:
            return None
        for first, second, cost in self._model.apart:
            together = (case.windows[first] | case.windows[second]).bit_count() == 1
            bound += table.unit * cost * (together and {first, second} <= case.courses)
        for row in table.rows:
            multiplier, (places, least) = row[1][0], self._row(case, row)
            require(multiplier >= 0, "a row's multiplier is negative")
            self._work.spend(3 * len(places) * len(terms))
            bound += multiplier * least
            for course, mask in places:
                for term in terms:
                    placing[course][term] -= multiplier * (mask >> term & 1)
        self._work.spend(6 * len(placing) * len(terms))
        lowest = {
            course: min(costs[term] for term in terms if case.windows[course] >> term & 1)
            for course, costs in placing.items()
        }
        slack = table.unit * case.budget - bound - sum(lowest.values())
        if slack < 0:
            return None
        return case.within(
            (course, sum(1 << term for term in terms if costs[term] - lowest[course] <= slack))
            for course, costs in placing.items()
        )

    def _patterns(self, case: Case, table: Prices, placing: dict[int, list[int]]) -> float:
        """The floors' share and the cheapest patterns. What patterns earn, `placing` pays."""
        groups, terms = self._part.groups, self._model.terms
        require(len(table.weights) == len(table.prices) == len(groups), "a group has no prices")
        bound: float = 0
        used: Counter[int] = Counter()
        for group, classes, weights, prices in zip(
            groups, self._classes, table.weights, table.prices, strict=True
        ):
            sized = len(weights) == len(group.curricula) and len(prices) == terms * len(classes)
            require(sized and min(weights) >= 0, "a group's weights or prices do not fit it")
            used.update(dict(zip(group.curricula, weights, strict=True)))
            for index, courses in enumerate(group.classes):
                self._work.spend(2 * len(courses) * terms)
                for course in courses:
                    for term, price in enumerate(prices[index :: len(classes)]):
                        placing[course][term] += price
            bound += sum(self._cheapest(case, group, classes, weights, prices))
        for curriculum, weight in used.items():
            most = table.unit if curriculum in case.floors else 0
            require(weight <= most, "a curriculum's cost is counted more than once")
        self._work.spend(3 * len(case.floors))
        return bound + sum((table.unit - used[k]) * floor for k, floor in case.floors.items())

    def _cheapest(
        self, case: Case, group: Group, classes: list[Choice], weights: Numbers, prices: Numbers
    ) -> Iterator[float]:
        """By term. Loads are counted in steps of the credits' common divisor."""
        model = self._model
        step = gcd(*(each.credits for each in classes)) or 1
        counts = [case.counts(frozenset(courses)) for courses in group.classes]
        rooms = [case.rooms(curriculum) for curriculum in group.curricula]
        for term in range(model.terms):
            own = prices[term * len(classes) : (term + 1) * len(classes)]
            ranges = tuple(each[term] for each in counts)
            limits = tuple(each[term] for each in rooms)
            self._work.spend(20 * len(classes) + sum(map(len, group.classes)))
            key = group, weights, own, ranges, limits, model.measured[term]
            if key not in self._known:
                choices = [
                    each._replace(credits=each.credits // step, least=least, most=most, price=price)
                    for each, (least, most), price in zip(classes, ranges, own, strict=True)
                    if (least, most) != (0, 0)
                ]
                size = sum(max(room.most_load, 0) // step + 1 for room in limits)
                self._work.spend(10 * size, held=size)
                owners = [
                    Owner(
                        tuple(
                            weight * model.cost(curriculum, term, load)
                            if room.least_load <= load <= room.most_load
                            else inf
                            for load in range(0, max(room.most_load, 0) + 1, step)
                        ),
                        room.least_count,
                        room.most_count,
                    )
                    for curriculum, weight, room in zip(
                        group.curricula, weights, limits, strict=True
                    )
                ]
                if len(self._known) > _MOST_REMEMBERED:
                    self._known.clear()
                self._known[key] = cheapest(choices, owners, self._work)
            yield self._known[key]

    def _row(self, case: Case, row: Line) -> tuple[list[tuple[int, int]], int]:
        """Courses, each with some terms, and how many of them are there in any plan of the case."""
        model, (word, (_, *numbers)) = self._model, row
        if word == "moves":
            return model.official, len(model.official) - model.most_moves
        if word == "case":
            require_among((numbers[0],), len(case.tallies), "count above this step")
            tally = case.tallies[numbers[0]]
            return [(course, tally.terms) for course in tally.courses], tally.least
        after, term, *pairs = numbers
        require(len(pairs) % 2 == 0 and 0 <= term < model.terms, "a need is malformed")
        some = list(map(Ahead, pairs[::2], pairs[1::2]))
        for course, lag in ((after, 0), *some):
            require(0 <= course < len(model.credits) and -1 <= lag <= 1, "a need is malformed")
        if not any((course, after, lag) in model.arcs for course, lag in some):
            self._work.spend(model.need_sizes[after] * 20 + len(some) * len(model.needs[after]))
            stated = any(needs_one_of(need, some) for need in model.needs[after])
            require(stated, "it relies on a requisite that the instance does not have")
        return [(after, -2 << term), *((c, (1 << term - lag + 1) - 1) for c, lag in some)], 1

    def _checked(self, group: Group, ordered: list[int]) -> list[Choice]:
        """The group's classes: they cover its courses once, and each holds only courses alike."""
        model = self._model
        require_among(group.curricula, len(model.curricula), "curriculum")
        require(group.curricula and all(group.classes), "a group or a class is empty")
        self._work.spend(10 * sum(len(model.curricula[k]) for k in group.curricula))
        owners = defaultdict(list)
        for index, curriculum in enumerate(group.curricula):
            for course in model.curricula[curriculum]:
                owners[course].append(index)
        covered = sorted(course for courses in group.classes for course in courses)
        require(covered == sorted(owners), "a group's classes are not its courses")
        self._work.spend(len(group.classes) * len(covered) * (3 + len(ordered) // 500))
        masks = [sum(1 << course for course in courses) for courses in group.classes]
        classes = []
        for index, courses in enumerate(group.classes):
            kinds = {(model.credits[course], tuple(owners[course])) for course in courses}
            require(len(kinds) == 1, "a class mixes courses that differ")
            apart = -1
            for course in courses:
                apart &= ordered[course]
            clashes = sum(1 << n for n, mask in enumerate(masks) if n > index and not mask & ~apart)
            classes.append(Choice(*kinds.pop(), 0, 0, 0, 1 << index, clashes))
        return classes


def ordered_courses(root: Case) -> list[int]:
    """By course, as a bit mask: those that a chain of prerequisites keeps out of its term."""
    model = root.model
    root.work.spend(len(model.arcs) * (10 + len(root.windows) // 500))
    order = sorted(range(len(root.windows)), key=lambda course: first_of(root.windows[course]))
    earlier, later = [0] * len(order), [0] * len(order)
    for found, links, courses in (
        (earlier, model.earlier, order),
        (later, model.later, order[::-1]),
    ):
        for course in courses:
            for other, lag in links[course]:
                if lag > 0:
                    found[course] |= found[other] | 1 << other
    return [before | after for before, after in zip(earlier, later, strict=True)]
