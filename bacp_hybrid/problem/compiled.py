"""The instance as solvers see it: integer arrays, with courses and periods counted from 0."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, lcm
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Number, plain
from bacp_hybrid.domain.statement import REQUISITE_GAPS, Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES, Objective

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Plan = Ints
# "cost" is the weighted balance plus the preferences' penalty.
Measure = Literal["peak", "range", "cost", "moves", "distance", "unevenness"]
NO_PERIOD = -1
# CP-SAT reports objectives as doubles, which hold integers exactly up to here.
LARGEST_SCORE = 2**53


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Minimise `goal`, keeping each measure in `ceilings` at or below its value."""

    goal: Measure
    ceilings: Mapping[Measure, int]
    credits: Ints  # by course, times `scale`
    scale: int
    allowed: Mask  # by course and period
    arcs: Ints  # rows (before, after, lag): period[after] - period[before] >= lag
    curricula: tuple[Ints, ...]  # distinct sets of courses
    copies: Ints  # how often each curriculum is listed
    min_load: Ints  # these five by period
    max_load: Ints
    min_count: Ints
    max_count: Ints
    measured: Mask
    band: Ints  # rows (low, high) by curriculum: loads that cost nothing
    power: int
    balance_weight: int  # 0 when the cost is the penalty alone
    penalty: Ints  # by course and period
    penalty_offset: int
    apart: Ints  # rows (course, course, weight)
    official: Ints  # by course, or NO_PERIOD

    @property
    def size(self) -> int:
        return len(self.credits)

    @property
    def periods(self) -> int:
        return len(self.measured)

    @cached_property
    def memberships(self) -> tuple[Ints, Ints]:
        """Parallel arrays: a curriculum, and one of its courses."""
        sizes = [len(courses) for courses in self.curricula]
        owners = np.repeat(np.arange(len(sizes)), sizes)
        return owners, np.concatenate([np.empty(0, np.int64), *self.curricula])

    @cached_property
    def totals(self) -> Ints:
        """The credits of each curriculum."""
        return np.array([self.credits[courses].sum() for courses in self.curricula], np.int64)

    @cached_property
    def even_loads(self) -> Ints:
        """Each curriculum's mean load, rounded down. Unevenness is measured from it."""
        return self.totals // max(1, int(self.measured.sum()))

    @cached_property
    def step(self) -> int:
        """Every load is a multiple of this."""
        return max(1, int(np.gcd.reduce(self.credits, initial=0)))

    @cached_property
    def windows(self) -> tuple[Ints, Ints]:
        """The first and last allowed period of each course."""
        return self.allowed.argmax(1), self.periods - 1 - self.allowed[:, ::-1].argmax(1)

    @property
    def separable(self) -> bool:
        """Whether the goal is a plain sum over curricula and courses."""
        return self.goal == "cost" and not self.ceilings

    @property
    def small(self) -> bool:
        """Whether it is about the size of one degree, which CP-SAT usually finishes at once."""
        return bool(self.allowed.sum() <= 1_500)

    @property
    def squares_fit(self) -> bool:
        """Whether unevenness can be computed exactly."""
        return 2 * float(self.copies @ self.totals.astype(np.float64) ** 2) <= LARGEST_SCORE

    @property
    def has_preferences(self) -> bool:
        return bool(self.penalty.any() or len(self.apart))

    def load_cost(self, curriculum: int, loads: Ints) -> Ints:
        """What each of these loads would cost the curriculum in a measured period."""
        low, high = self.band[curriculum]
        distance = np.maximum(np.maximum(low - loads, loads - high), 0)
        cost: Ints = self.balance_weight * self.copies[curriculum] * distance**self.power
        return cost

    def then(self, goal: Measure, reached: int) -> "Problem":
        """The problem of breaking ties by `goal` among plans that score at most `reached`."""
        if self.goal == "peak":
            return replace(self, goal=goal, max_load=np.minimum(self.max_load, reached))
        return replace(self, goal=goal, ceilings={**self.ceilings, self.goal: reached})

    def in_user_units(self, score: int) -> Number:
        """A score of the main objective, unscaled."""
        return plain(Fraction(score, self.scale ** (self.power if self.goal == "cost" else 1)))


def compile_problem(instance: Instance, objective: Objective) -> Problem:
    """Scale credits to integers and turn every rule into arrays."""
    courses = instance.planned_courses
    index = {course.id: position for position, course in enumerate(courses)}
    scale = lcm(*{course.credits.denominator for course in courses})
    credits = np.array([int(course.credits * scale) for course in courses], np.int64)
    listed = Counter(
        tuple(sorted(index[c] for c in each.courses)) for each in instance.planned_curricula
    )
    curricula = tuple(np.array(members, np.int64) for members in listed)
    totals = [int(credits[members].sum()) for members in curricula]
    limits = [instance.limits_in(period + 1) for period in range(instance.periods)]
    measured = np.array([not each.closed for each in limits])
    summed = objective in SUMMED_OBJECTIVES
    power = 2 if objective == "squared" else 1
    balance_weight = instance.balance_weight if summed else 0
    penalty_unit = scale**power if summed else 1
    _refuse_overflow(instance, balance_weight * max(totals) ** power, penalty_unit)
    penalty, offset = _placement_penalties(instance, index)
    apart = [
        (index[pair.first], index[pair.second], pair.weight * penalty_unit)
        for pair in instance.apart
        if pair.weight and pair.first in index and pair.second in index
    ]
    means = [Fraction(total, scale * max(1, int(measured.sum()))) for total in totals]

    def by_period(name: str, unit: int, most: int) -> Ints:
        # Limits beyond all there is are clipped, which keeps them inside int64.
        least = name.startswith("min")
        values = [getattr(each, name) for each in limits]
        if least:
            return np.array([min(ceil((v or 0) * unit), most + 1) for v in values], np.int64)
        return np.array([most if v is None else min(floor(v * unit), most) for v in values])

    return Problem(
        goal="cost" if summed else "peak" if objective == "max-load" else "range",
        ceilings={}
        if instance.max_moves is None
        else {"moves": min(instance.max_moves, len(index))},
        credits=credits,
        scale=scale,
        allowed=_allowed_periods(instance),
        arcs=_arcs(instance, index),
        curricula=curricula,
        copies=np.array(list(listed.values()), np.int64),
        min_load=by_period("min_credits", scale, max(totals)),
        max_load=by_period("max_credits", scale, max(totals)),
        min_count=by_period("min_courses", 1, len(courses)),
        max_count=by_period("max_courses", 1, len(courses)),
        measured=measured,
        band=np.array([(floor(mean), ceil(mean)) for mean in means], np.int64) * scale,
        power=power,
        balance_weight=balance_weight,
        penalty=penalty * penalty_unit,
        penalty_offset=offset * penalty_unit,
        apart=np.array(apart, np.int64).reshape(-1, 3),
        official=np.array([(course.official_period or 0) - 1 for course in courses], np.int64),
    )


def to_assignment(instance: Instance, plan: Plan) -> dict[str, int]:
    """The plan by course ID, with periods from 1."""
    ids = (course.id for course in instance.planned_courses)
    return dict(zip(ids, (plan + 1).tolist(), strict=True))


def to_plan(instance: Instance, assignment: Assignment) -> Plan:
    """The assignment as an array, with NO_PERIOD where it names none inside the horizon."""
    horizon = range(1, instance.periods + 1)
    periods = (assignment.get(course.id) for course in instance.planned_courses)
    return np.array(
        [p - 1 if p is not None and p in horizon else NO_PERIOD for p in periods], np.int64
    )


def _refuse_overflow(instance: Instance, dearest_balance: int, penalty_unit: int) -> None:
    weights = sum(u.weight for u in instance.undesired) + sum(a.weight for a in instance.apart)
    weights += instance.closeness_weight * len(instance.requisites) * instance.periods
    worst = 2 * dearest_balance * len(instance.planned_curricula) + weights * penalty_unit
    if worst > LARGEST_SCORE:
        raise InputError(
            "the objective could grow too large to compute exactly: "
            "use smaller weights, or credits with fewer digits"
        )


def _allowed_periods(instance: Instance) -> Mask:
    allowed = np.ones((len(instance.planned_courses), instance.periods), np.bool_)
    rows: dict[object, Mask] = {}
    for position, course in enumerate(instance.planned_courses):
        if (rule := (course.periods, course.offered)) != (None, None):
            if rule not in rows:
                rows[rule] = np.array(
                    [instance.allows(course, p + 1) for p in range(instance.periods)]
                )
            allowed[position] = rows[rule]
    return allowed


def _arcs(instance: Instance, index: Mapping[str, int]) -> Ints:
    flat: list[int] = []
    for requisite in instance.planned_requisites:
        before, after = index[requisite.before], index[requisite.after]
        least, most = REQUISITE_GAPS[requisite.kind]
        flat += (before, after, least)
        if most is not None:
            flat += (after, before, -most)
    arcs = np.array(flat, np.int64).reshape(-1, 3)
    binding: Ints = arcs[(arcs[:, 0] != arcs[:, 1]) | (arcs[:, 2] > 0)]
    return binding


def _placement_penalties(instance: Instance, index: Mapping[str, int]) -> tuple[Ints, int]:
    """Penalties by course and period, none negative, and the constant that goes with them."""
    penalty = np.zeros((len(index), instance.periods), np.int64)
    for entry in instance.undesired:
        if entry.course in index and entry.period <= instance.periods:
            penalty[index[entry.course], entry.period - 1] += entry.weight
    if not instance.closeness_weight:
        return penalty, 0
    # Idle periods are period[after] - period[before] - 1: linear, so each course bears a slope.
    slope = np.zeros(len(index), np.int64)
    pairs = [r for r in instance.planned_requisites if r.kind == "prerequisite"]
    np.add.at(slope, [index[r.after] for r in pairs], instance.closeness_weight)
    np.add.at(slope, [index[r.before] for r in pairs], -instance.closeness_weight)
    penalty += np.outer(slope, np.arange(instance.periods))
    least = penalty.min(axis=1)
    return penalty - least[:, None], int(least.sum()) - instance.closeness_weight * len(pairs)
