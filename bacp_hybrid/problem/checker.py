"""Verifies and scores a plan straight from the instance. Shares no code with the solvers."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

from bacp_hybrid.domain.labels import course_labels, placed_in_curriculum
from bacp_hybrid.domain.numbers import Exact, Number, plain
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import Objective, choose_objective
from bacp_hybrid.rules import RULES
from bacp_hybrid.rules.rule import Audited, Violation
from bacp_hybrid.rules.sharing import AnyAssignment, by_copy


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the checker found. `loads` and `counts` are by curriculum, then period."""

    violations: tuple[Violation, ...]
    objective_name: Objective
    objective: Number
    peak: Number
    penalty: int
    loads: tuple[tuple[Number, ...], ...]
    counts: tuple[tuple[int, ...], ...]
    moves: int
    move_distance: int

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations


def check(
    instance: Instance, assignment: AnyAssignment, *, objective: str | None = None
) -> Verdict:
    """List every rule that the plan breaks, and score it. It is a result's `assignment` or
    its `assignments`."""
    assignment = by_copy(instance, assignment)
    name = choose_objective(instance, objective)
    labels = course_labels(instance)
    placed = {
        course.id: period
        for course in instance.planned_courses
        if isinstance(period := assignment.get(course.id), int) and 1 <= period <= instance.periods
    }
    loads, counts = _tally(instance, placed)
    official = instance.official_plan or {}
    shifts = [abs(p - official[c]) for c, p in placed.items() if official.get(c, p) != p]
    ends = {c: period + instance.course(c).span - 1 for c, period in placed.items()}
    plan = Audited(assignment, placed, ends, labels, loads, counts)
    strangers = [course for course in assignment if course not in labels]
    violations = [Violation("unknown-course", f"there is no course {c}", (c,)) for c in strangers]
    violations += (each for rule in RULES for each in rule.violations(instance, plan))
    penalty = sum(rule.penalty(instance, plan) for rule in RULES)
    return Verdict(
        violations=tuple(
            replace(each, message=placed_in_curriculum(instance, each.message, each.courses))
            for each in violations
        ),
        objective_name=name,
        objective=plain(_score(instance, name, loads, penalty)),
        peak=plain(max(map(max, loads))),
        penalty=penalty,
        loads=tuple(tuple(map(plain, row)) for row in loads),
        counts=tuple(map(tuple, counts)),
        moves=len(shifts),
        move_distance=sum(shifts),
    )


def _tally(instance: Instance, placed: Assignment) -> tuple[list[list[Exact]], list[list[int]]]:
    loads: list[list[Exact]] = [[0] * instance.periods for _ in instance.planned_curricula]
    counts = [[0] * instance.periods for _ in instance.planned_curricula]
    entries = {
        course.id: (range(period - 1, min(period - 1 + course.span, instance.periods)), course.load)
        for course, period in zip(map(instance.course, placed), placed.values(), strict=True)
    }
    for curriculum, load, count in zip(instance.planned_curricula, loads, counts, strict=True):
        for periods, credits in filter(None, map(entries.get, curriculum.courses)):
            for index in periods:
                load[index] += credits
                count[index] += 1
    return loads, counts


def _score(instance: Instance, name: Objective, loads: list[list[Exact]], penalty: int) -> Exact:
    if name == "max-load":
        return max(map(max, loads))
    measured = [p for p in range(instance.periods) if not instance.limits_in(p + 1).closed]
    rows = [[row[p] for p in measured] for row in loads if measured]
    if name == "range":
        return sum(max(row) - min(row) for row in rows)
    power = 2 if name == "squared" else 1
    balance: Exact = 0
    for row in rows:
        mean = Fraction(sum(row), len(row))
        low, high = floor(mean), ceil(mean)
        balance += sum(max(low - load, load - high, 0) ** power for load in row)
    return instance.balance_weight * balance + penalty
