"""The textbook integer program: a binary variable for each course and period."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, lcm
from typing import Literal, NamedTuple

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import REQUISITE_GAPS
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES, Objective, choose_objective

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
        self.periods = range(1, instance.periods + 1)
        self.limits = {period: instance.limits_in(period) for period in self.periods}
        self.number = {c.id: n for n, c in enumerate(instance.courses, 1) if not c.completed}
        # Loads are counted in whole units, so that every constraint is exact.
        self.scale = lcm(*(course.credits.denominator for course in instance.courses))
        self.units = {course.id: int(course.credits * self.scale) for course in instance.courses}

    def x(self, course_id: str, period: int) -> str:
        return f"x{self.number[course_id]}_{period}"

    def build(self) -> LinearModel:
        model, instance = self.model, self.instance
        memberships = sum(len(each.courses) for each in instance.planned_curricula)
        _refuse_over_limit((2 * len(self.number) + memberships) * instance.periods)
        model.comments = [
            f"Balanced academic curriculum {instance.name[:100]!a}; minimise {self.objective}.",
            "xC_P is 1 if course C is in term P. The courses are:",
            *(f"{n} {course_id[:100]!a}" for course_id, n in self.number.items()),
        ]
        model.add([("zero", 1)], "=", 0)
        model.charge("zero", 0)
        self._place_courses()
        self._order_courses()
        for index, curriculum in enumerate(instance.planned_curricula, 1):
            self._limit_loads(index, curriculum.courses)
            self._balance(index, curriculum.courses)
        if self.objective in SUMMED_OBJECTIVES:
            self._charge_preferences()
        return model

    def _place_courses(self) -> None:
        model, instance = self.model, self.instance
        for course in instance.planned_courses:
            chosen = {period: self.x(course.id, period) for period in self.periods}
            model.binaries += chosen.values()
            model.add(((x, 1) for x in chosen.values()), "=", 1)
            model.add([*((x, p) for p, x in chosen.items()), (self._when(course.id), -1)], "=", 0)
            if barred := [(x, 1) for p, x in chosen.items() if not instance.allows(course, p)]:
                model.add(barred, "=", 0)
        if instance.max_moves is not None:
            official = instance.official_plan or {}
            kept = [(self.x(c, p), 1) for c, p in official.items() if p in self.periods]
            model.add(kept, ">=", len(official) - instance.max_moves)

    def _when(self, course_id: str) -> str:
        return f"t{self.number[course_id]}"

    def _order_courses(self) -> None:
        for requisite in self.instance.planned_requisites:
            least, most = REQUISITE_GAPS[requisite.kind]
            gap = [(self._when(requisite.after), 1), (self._when(requisite.before), -1)]
            self.model.add(gap, ">=", least)
            if most is not None:
                self.model.add(gap, "<=", most)

    def _limit_loads(self, index: int, courses: tuple[str, ...]) -> None:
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

    def _balance(self, index: int, courses: tuple[str, ...]) -> None:
        model, unit = self.model, Fraction(1, self.scale)
        if self.objective == "max-load":
            model.costs["peak"] = unit
            for period in self.periods:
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
        model, weight = self.model, self.instance.balance_weight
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
        model, instance = self.model, self.instance
        for each in instance.undesired:
            if each.course in self.number and each.period in self.periods:
                model.charge(self.x(each.course, each.period), each.weight)
        for index, pair in enumerate(instance.apart, 1):
            if pair.first in self.number and pair.second in self.number:
                model.charge(f"a{index}", pair.weight)
                for period in self.periods:
                    both = [(self.x(c, period), 1) for c in (pair.first, pair.second)]
                    model.add([*both, (f"a{index}", -1)], "<=", 1)
        for index, requisite in enumerate(instance.planned_requisites, 1):
            if instance.closeness_weight and requisite.kind == "prerequisite":
                model.charge(f"i{index}", instance.closeness_weight)
                gap = [(self._when(requisite.after), 1), (self._when(requisite.before), -1)]
                model.add([*gap, (f"i{index}", -1)], "<=", 1)


def _distance_steps(units: list[int], low: int, high: int) -> Iterator[tuple[int, int]]:
    """Each two neighbours among the distances from the band that a period's load can have."""
    _refuse_over_limit(sum(units))
    sums = 1
    for amount in units:
        sums |= sums << amount
    loads = (load for load, bit in enumerate(reversed(f"{sums:b}")) if bit == "1")
    return pairwise(sorted({0, *(max(low - load, load - high, 0) for load in loads)}))
