"""The instance as solvers see it: integer arrays, with courses and periods counted from 0."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from math import ceil, floor, lcm
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Number, plain
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES, Objective
from bacp_hybrid.rules import reduced
from bacp_hybrid.rules.primitives import Primitives

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Plan = Ints
# "cost" is the weighted balance plus the preferences' penalty.
Measure = Literal["peak", "range", "cost", "moves", "distance", "unevenness"]
NO_PERIOD = NO_GROUP = -1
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
    # Rows (after, need) and (threshold, before, lag, weight), the latter in order: the weights
    # of the members that are `lag` periods ahead of `after` come to `need`.
    thresholds: Ints
    threshold_members: Ints
    groups: Ints  # by course, or NO_GROUP: the periods of a group are equal modulo `cycle`
    cycle: int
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
    def in_step(self) -> Ints:
        """Rows (course, the first course of its group)."""
        courses = np.flatnonzero(self.groups != NO_GROUP)
        _, first, group = np.unique(self.groups[courses], return_index=True, return_inverse=True)
        pairs: Ints = np.column_stack([courses, courses[first[group]]])
        return pairs[np.flatnonzero(courses != pairs[:, 1])]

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
    def cells(self) -> int:
        """Its courses, summed over curricula and periods."""
        return len(self.memberships[0]) * self.periods

    @cached_property
    def huge(self) -> bool:
        """Whether it is too large for one pattern bound, which leaves little hope of a proof."""
        return bool(self.allowed.sum() > 20_000 or self.size > 3_000)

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
    stated = reduced(instance)
    size, limits, scale = len(stated.credits), stated.limits, instance.credit_scale
    credits = np.array([int(amount * scale) for amount in stated.credits], np.int64)
    listed = Counter(tuple(sorted(members)) for members in stated.curricula)
    curricula = tuple(np.array(members, np.int64) for members in listed)
    totals = [int(credits[members].sum()) for members in curricula]
    measured = np.array([not each.closed for each in limits])
    summed = objective in SUMMED_OBJECTIVES
    power = 2 if objective == "squared" else 1
    balance_weight = stated.balance_weight if summed else 0
    penalty_unit = scale**power if summed else 1
    _refuse_overflow(stated, balance_weight * max(totals) ** power, penalty_unit)
    penalty, offset = _placement_penalties(stated)
    arcs = _rows(stated.arcs)
    groups = np.full(size, NO_GROUP, np.int64)
    for number, group in enumerate(stated.groups):
        groups[group] = number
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
        ceilings={} if stated.max_moves is None else {"moves": min(stated.max_moves, size)},
        credits=credits,
        scale=scale,
        allowed=_allowed_periods(stated),
        arcs=arcs[(arcs[:, 0] != arcs[:, 1]) | (arcs[:, 2] > 0)],
        **_thresholds(stated),
        groups=groups,
        cycle=stated.cycle,
        curricula=curricula,
        copies=np.array(list(listed.values()), np.int64),
        min_load=by_period("min_credits", scale, max(totals)),
        max_load=by_period("max_credits", scale, max(totals)),
        min_count=by_period("min_courses", 1, size),
        max_count=by_period("max_courses", 1, size),
        measured=measured,
        band=np.array([(floor(mean), ceil(mean)) for mean in means], np.int64) * scale,
        power=power,
        balance_weight=balance_weight,
        penalty=penalty * penalty_unit,
        penalty_offset=offset * penalty_unit,
        apart=_rows(stated.pair_costs) * (1, 1, penalty_unit),
        official=np.array([(period or 0) - 1 for period in stated.official], np.int64),
    )


def to_assignment(instance: Instance, plan: Plan) -> dict[str, int]:
    """The plan by course ID, with periods from 1."""
    ids = (course.id for course in instance.planned_courses)
    return dict(zip(ids, (plan + 1).tolist(), strict=False))  # later parts of spans come last


def to_plan(instance: Instance, assignment: Assignment) -> Plan:
    """The assignment as an array, with NO_PERIOD where it names none inside the horizon."""
    horizon = range(1, instance.periods + 1)
    courses = instance.planned_courses
    parts = [(c, 0) for c in courses] + [(c, later) for c in courses for later in range(1, c.span)]
    periods = (
        (p := assignment.get(course.id)) in horizon and p and p + later for course, later in parts
    )
    return np.array([p - 1 if p and p in horizon else NO_PERIOD for p in periods], np.int64)


def _thresholds(stated: Primitives) -> dict[str, Any]:
    rows, members = [], []
    for number, (after, need, own) in enumerate(stated.thresholds):
        unit = lcm(*{weight.denominator for *_, weight in own})
        rows.append((after, ceil(need * unit)))
        members += [(number, before, lag, int(weight * unit)) for before, lag, weight in own]
    return {
        "thresholds": np.array(rows, np.int64).reshape(-1, 2),
        "threshold_members": np.array(members, np.int64).reshape(-1, 4),
    }


def _rows(triples: Sequence[tuple[int, int, int]]) -> Ints:
    return np.fromiter(chain.from_iterable(triples), np.int64, 3 * len(triples)).reshape(-1, 3)


def _refuse_overflow(stated: Primitives, dearest_balance: int, penalty_unit: int) -> None:
    weights = sum(cost for *_, cost in (*stated.placement_costs, *stated.pair_costs))
    weights += sum(cost for *_, cost in stated.gap_costs) * len(stated.horizon)
    if 2 * dearest_balance * len(stated.curricula) + weights * penalty_unit > LARGEST_SCORE:
        raise InputError(
            "the objective could grow too large to compute exactly: "
            "use smaller weights, or credits with fewer digits"
        )


def _allowed_periods(stated: Primitives) -> Mask:
    periods = sorted(stated.horizon)
    rows = {each: np.array([p in each for p in periods]) for each in set(stated.allowed)}
    return np.array([rows[each] for each in stated.allowed], np.bool_).reshape(-1, len(periods))


def _placement_penalties(stated: Primitives) -> tuple[Ints, int]:
    """Penalties by course and period, none negative, and the constant that goes with them."""
    penalty = np.zeros((len(stated.credits), len(stated.horizon)), np.int64)
    course, period, cost = _rows(stated.placement_costs).T
    np.add.at(penalty, (course, period - 1), cost)
    if not stated.gap_costs:
        return penalty, 0
    # Idle periods are period[after] - period[before] - 1: linear, so each course bears a slope.
    before, after, cost = _rows(stated.gap_costs).T
    slope = np.zeros(len(penalty), np.int64)
    np.add.at(slope, after, cost)
    np.add.at(slope, before, -cost)
    penalty += np.outer(slope, np.arange(len(stated.horizon)))
    least = penalty.min(axis=1)
    return penalty - least[:, None], int(least.sum() - cost.sum())
