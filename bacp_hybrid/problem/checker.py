"""Verifies and scores a plan straight from the instance. Shares no code with the solvers."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from bacp_hybrid.domain.labels import course_labels, period_range
from bacp_hybrid.domain.numbers import Exact, Number, counted, plain, show
from bacp_hybrid.domain.statement import Assignment, Limits, RequisiteKind
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import Objective, choose_objective


@dataclass(frozen=True)
class Violation:
    """A broken rule. `rule` is a requisite's kind, or one of: unknown-course, missing-course,
    completed, period, min-credits, max-credits, min-courses, max-courses, max-moves."""

    rule: str
    message: str
    courses: tuple[str, ...] = ()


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


def check(instance: Instance, assignment: Assignment, *, objective: str | None = None) -> Verdict:
    """List every rule that the plan breaks, and score it."""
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
    violations = [
        *_placement_violations(instance, assignment, labels),
        *_requisite_violations(instance, placed, labels),
        *_limit_violations(instance, loads, counts),
    ]
    if instance.max_moves is not None and len(shifts) > instance.max_moves:
        message = (
            f"the plan moves {counted(len(shifts), 'course')}; the cap is {instance.max_moves}"
        )
        violations.append(Violation("max-moves", message))
    penalty = _penalty(instance, placed)
    return Verdict(
        violations=tuple(violations),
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
    entries = {c: (period - 1, instance.course(c).credits) for c, period in placed.items()}
    for curriculum, load, count in zip(instance.planned_curricula, loads, counts, strict=True):
        for index, credits in filter(None, map(entries.get, curriculum.courses)):
            load[index] += credits
            count[index] += 1
    return loads, counts


def _placement_violations(
    instance: Instance, assignment: Assignment, labels: dict[str, str]
) -> Iterator[Violation]:
    for course_id in assignment:
        if course_id not in labels:
            yield Violation("unknown-course", f"there is no course {course_id}", (course_id,))
    for course in instance.courses:
        label, period = labels[course.id], assignment.get(course.id)
        if course.completed:
            if period is not None:
                message = f"{label} is already completed but is placed in term {period}"
                yield Violation("completed", message, (course.id,))
        elif period is None:
            yield Violation("missing-course", f"{label} has no term", (course.id,))
        elif not isinstance(period, int) or not instance.allows(course, period):
            allowed = [p for p in range(1, instance.periods + 1) if instance.allows(course, p)]
            message = f"{label} is in term {period!r} but is allowed in {period_range(allowed)}"
            yield Violation("period", message, (course.id,))


def _requisite_met(kind: RequisiteKind, before: int, after: int) -> tuple[bool, str]:
    match kind:
        case "prerequisite":
            return before < after, "must come after"
        case "corequisite":
            return before <= after, "must come with or after"
        case "strict-corequisite":
            return before == after, "must be in the same term as"
        case "consecutive":
            return before + 1 == after, "must directly follow"


def _requisite_violations(
    instance: Instance, placed: Assignment, labels: dict[str, str]
) -> Iterator[Violation]:
    for requisite in instance.requisites:
        before, after = requisite.before, requisite.after
        if before in placed and after in placed:
            met, demand = _requisite_met(requisite.kind, placed[before], placed[after])
            if not met:
                message = (
                    f"{labels[after]} (term {placed[after]}) {demand} "
                    f"{labels[before]} (term {placed[before]})"
                )
                yield Violation(requisite.kind, message, (before, after))


def _limit_violations(
    instance: Instance, loads: list[list[Exact]], counts: list[list[int]]
) -> Iterator[Violation]:
    curricula = instance.planned_curricula
    for index in range(instance.periods):
        limits = instance.limits_in(index + 1)
        if limits == Limits():
            continue
        for curriculum, load, count in zip(curricula, loads, counts, strict=True):
            for unit, amount, least, most in (
                ("credit", load[index], limits.min_credits, limits.max_credits),
                ("course", count[index], limits.min_courses, limits.max_courses),
            ):
                if least is not None and amount < least:
                    rule, limit = f"min-{unit}s", f"the minimum is {show(least)}"
                elif most is not None and amount > most:
                    rule, limit = f"max-{unit}s", f"the maximum is {show(most)}"
                else:
                    continue
                whose = f" of curriculum {curriculum.name}" if len(curricula) > 1 else ""
                message = f"term {index + 1}{whose} has {counted(amount, unit)}; {limit}"
                yield Violation(rule, message)


def _penalty(instance: Instance, placed: Assignment) -> int:
    undesired = sum(u.weight for u in instance.undesired if placed.get(u.course) == u.period)
    together = sum(
        pair.weight
        for pair in instance.apart
        if pair.first in placed and placed[pair.first] == placed.get(pair.second)
    )
    if not instance.closeness_weight:
        return undesired + together
    idle = sum(
        max(0, placed[r.after] - placed[r.before] - 1)
        for r in instance.requisites
        if r.kind == "prerequisite" and r.before in placed and r.after in placed
    )
    return undesired + together + instance.closeness_weight * idle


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
