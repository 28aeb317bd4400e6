"""The textbook integer program: a binary variable for each course and period."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, lcm
from typing import Literal, NamedTuple

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES, Objective, choose_objective
from bacp_hybrid.rules import reduced
from bacp_hybrid.rules.primitives import Threshold

MAX_COEFFICIENTS = 5_000_000

Sense = Literal["<=", ">=", "="]
Terms = Iterable[tuple[str, Exact]]


class Row(NamedTuple):
    """A constraint: the sum of coefficients times variables, held against `bound`."""

    terms: dict[str, Exact]
    sense: Sense
    bound: Exact


@dataclass
class LinearModel:
    """Minimise `costs` subject to `rows`. No variable is negative."""

    comments: list[str] = field(default_factory=list)
    binaries: list[str] = field(default_factory=list)
    costs: dict[str, Exact] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    coefficients: int = 0

    def add(self, terms: Terms, sense: Sense, bound: Exact) -> None:
        """Add a constraint."""
        merged: dict[str, Exact] = {}
        for name, coefficient in terms:
            merged[name] = merged.get(name, 0) + coefficient
        # Neither file format has a way to write a row with no variable.
        kept = {name: value for name, value in merged.items() if value} or {"zero": 1}
        self.rows.append(Row(kept, sense, bound))
        self.coefficients += len(kept)
        _refuse_over_limit(self.coefficients)

    def charge(self, name: str, cost: Exact) -> None:
        """Add to a variable's cost."""
        self.costs[name] = self.costs.get(name, 0) + cost


def linear_model(instance: Instance, objective: str | None = None) -> LinearModel:
    """Every rule of the instance, and the main objective in the user's units."""
    return _Builder(instance, choose_objective(instance, objective)).build()


def _refuse_over_limit(coefficients: int) -> None:
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(f"the linear model would have more than {MAX_COEFFICIENTS:,} coefficients")


class _Builder:
    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective, self.model = instance, objective, LinearModel()
        self.stated = reduced(instance)
        self.limits = dict(enumerate(self.stated.limits, 1))
        courses = instance.in_parts.courses
        self.number = [n for n, course in enumerate(courses, 1) if not course.completed]
        # Loads are counted in whole units, so that every constraint is exact.
        self.scale = instance.credit_scale
        self.units = [int(credits * self.scale) for credits in self.stated.credits]

    def x(self, course: int, period: int) -> str:
        return f"x{self.number[course]}_{period}"

    def build(self) -> LinearModel:
        model, stated = self.model, self.stated
        memberships = sum(map(len, stated.curricula))
        _refuse_over_limit((2 * len(self.number) + memberships) * len(self.limits))
        name = self.instance.name[:100]
        model.comments = [
            f"Balanced academic curriculum {name!a}; minimise {self.objective}.",
            "xC_P is 1 if course C is in term P. The courses are:",
            *(f"{self.number[at]} {course_id[:100]!a}" for course_id, at in stated.index.items()),
        ]
        model.add([("zero", 1)], "=", 0)
        model.charge("zero", 0)
        self._place_courses()
        for before, after, lag in stated.arcs:
            model.add(self._gap(before, after), ">=", lag)
        for index, threshold in enumerate(stated.thresholds, 1):
            self._reach(index, threshold)
        for pair in (pair for group in stated.groups for pair in pairwise(group)):
            self._keep_in_step(*pair)
        for index, courses in enumerate(stated.curricula, 1):
            self._limit_loads(index, courses)
            self._balance(index, courses)
        if self.objective in SUMMED_OBJECTIVES:
            self._charge_preferences()
        return model

    def _place_courses(self) -> None:
        model, stated = self.model, self.stated
        for course, allowed in enumerate(stated.allowed):
            chosen = {period: self.x(course, period) for period in self.limits}
            model.binaries += chosen.values()
            model.add(((x, 1) for x in chosen.values()), "=", 1)
            model.add([*((x, p) for p, x in chosen.items()), (self._when(course), -1)], "=", 0)
            if barred := [(x, 1) for p, x in chosen.items() if p not in allowed]:
                model.add(barred, "=", 0)
        if stated.max_moves is not None:
            official = [(course, p) for course, p in enumerate(stated.official) if p]
            kept = [(self.x(course, p), 1) for course, p in official if p in self.limits]
            model.add(kept, ">=", len(official) - stated.max_moves)

    def _when(self, course: int) -> str:
        return f"t{self.number[course]}"

    def _gap(self, before: int, after: int) -> Terms:
        return (self._when(after), 1), (self._when(before), -1)

    def _reach(self, index: int, threshold: Threshold) -> None:
        """A binary for each member, which can be 1 only if that course is far enough ahead."""
        periods, ahead = len(self.limits), []
        for number, (before, lag, weight) in enumerate(threshold.members, 1):
            self.model.binaries.append(name := f"y{index}_{number}")
            self.model.add(
                [*self._gap(before, threshold.after), (name, -periods)], ">=", lag - periods
            )
            ahead.append((name, weight))
        unit = lcm(*(weight.denominator for _, weight in ahead))
        self.model.add(((y, int(w * unit)) for y, w in ahead), ">=", ceil(threshold.need * unit))

    def _keep_in_step(self, first: int, second: int) -> None:
        cycle, signs = self.stated.cycle, ((first, 1), (second, -1))
        for periods in (list(self.limits)[term::cycle] for term in range(cycle)):
            self.model.add(((self.x(c, p), sign) for c, sign in signs for p in periods), "=", 0)

    def _limit_loads(self, index: int, courses: list[int]) -> None:
        model = self.model
        for period, limits in self.limits.items():
            load = f"l{index}_{period}"
            model.add([*((self.x(c, period), self.units[c]) for c in courses), (load, -1)], "=", 0)
            if limits.min_credits:
                model.add([(load, 1)], ">=", ceil(limits.min_credits * self.scale))
            if limits.max_credits is not None:
                model.add([(load, 1)], "<=", floor(limits.max_credits * self.scale))
            count = [(self.x(c, period), 1) for c in courses]
            if limits.min_courses:
                model.add(count, ">=", limits.min_courses)
            if limits.max_courses is not None:
                model.add(count, "<=", limits.max_courses)

    def _balance(self, index: int, courses: list[int]) -> None:
        model, unit = self.model, Fraction(1, self.scale)
        if self.objective == "max-load":
            model.costs["peak"] = unit
            for period in self.limits:
                model.add([("peak", 1), (f"l{index}_{period}", -1)], ">=", 0)
            return
        measured = [period for period, limits in self.limits.items() if not limits.closed]
        if measured and self.objective == "range":
            model.charge(f"r{index}", unit)
            for period in measured:
                above_lightest = [(f"l{index}_{period}", 1), (f"m{index}", -1)]
                model.add(above_lightest, ">=", 0)
                model.add([*above_lightest, (f"r{index}", -1)], "<=", 0)
        elif measured:
            self._charge_distances(index, [self.units[c] for c in courses], measured)

    def _charge_distances(self, index: int, units: list[int], measured: list[int]) -> None:
        model, weight = self.model, self.stated.balance_weight
        mean = Fraction(sum(units), len(measured) * self.scale)
        low, high = floor(mean) * self.scale, ceil(mean) * self.scale
        squared = self.objective == "squared"
        steps = list(_distance_steps(units, low, high)) if squared else []
        for period in measured:
            load, distance, square = (f"{letter}{index}_{period}" for letter in "lds")
            model.add([(distance, 1), (load, 1)], ">=", low)
            model.add([(distance, 1), (load, -1)], ">=", -high)
            # The line through (a, a²) and (b, b²) is exact at a and b, and below elsewhere.
            for a, b in steps:
                model.add([(square, 1), (distance, -(a + b))], ">=", -a * b)
            if steps:
                model.charge(square, Fraction(weight, self.scale**2))
            elif not squared:
                model.charge(distance, Fraction(weight, self.scale))

    def _charge_preferences(self) -> None:
        model, stated = self.model, self.stated
        for course, period, cost in stated.placement_costs:
            model.charge(self.x(course, period), cost)
        for index, (*pair, cost) in enumerate(stated.pair_costs, 1):
            model.charge(f"a{index}", cost)
            for period in self.limits:
                model.add([*((self.x(c, period), 1) for c in pair), (f"a{index}", -1)], "<=", 1)
        for index, (before, after, cost) in enumerate(stated.gap_costs, 1):
            model.charge(f"i{index}", cost)
            model.add([*self._gap(before, after), (f"i{index}", -1)], "<=", 1)


def _distance_steps(units: list[int], low: int, high: int) -> Iterator[tuple[int, int]]:
    """Each two neighbours among the distances from the band that a period's load can have."""
    _refuse_over_limit(sum(units))
    sums = 1
    for amount in units:
        sums |= sums << amount
    loads = (load for load, bit in enumerate(reversed(f"{sums:b}")) if bit == "1")
    return pairwise(sorted({0, *(max(low - load, load - high, 0) for load in loads)}))
