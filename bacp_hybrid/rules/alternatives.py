"""Prerequisites that can be met in more than one way."""

from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.conditions import (
    AllOf,
    AnyOf,
    Concurrent,
    Condition,
    condition_text,
    courses_in,
    holds,
)
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Course, Statement
from bacp_hybrid.rules.notation import Attribute
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation

MOST_CLAUSES, DEEPEST = 4096, 50
# Courses, each with the periods that it must be ahead by. One of them must be.
Clause = frozenset[tuple[str, int]]


class Alternatives(Rule):
    notation = (
        Attribute(
            field="requires", key="requires", title="Requires", role="requires", kind="condition"
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"alternative prerequisites": any(c.requires for c in instance.courses)}

    def faults(self, instance: Statement) -> Iterator[str]:
        for course in instance.courses:
            if course.requires is None:
                continue
            what = f"what course {course.id} requires"
            if not _is_well_formed(course.requires, DEEPEST):
                yield f"{what} must be IDs, Concurrent, AnyOf and AllOf, at most {DEEPEST} deep"
            elif not holds(course.requires, lambda needed, _: needed in instance.by_id):
                unknown = [c for c in courses_in(course.requires) if c not in instance.by_id]
                yield f"{what} cannot be met without unknown course {listed(unknown)}"
            else:
                try:
                    _clauses(course.requires, instance)
                except OverflowError:
                    yield f"{what} has more than {MOST_CLAUSES:,} combinations of alternatives"

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course in instance.planned_courses:
            if course.requires and course.id in plan.placed and not _is_met(instance, course, plan):
                when = instance.period_name(plan.placed[course.id])
                needs, named = _needs(instance, course, plan.labels)
                message = f"{plan.labels[course.id]} ({when}) must come after {needs}"
                yield Violation("alternatives", message, (*named, course.id))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        for course in instance.planned_courses:
            for clause in _clauses(course.requires, instance) if course.requires else ():
                members = [((into.last if lag else into.index)[c], lag, 1) for c, lag in clause]
                into.demand(course.id, 1, sorted(members))

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for course in instance.planned_courses:
            if course.requires:
                needs, named = _needs(instance, course, labels)
                text = f"{labels[course.id]} needs {needs}"
                yield Constraint("requires", course.id, text, (*named, course.id))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        courses = sum(bool(course.requires) for course in instance.planned_courses)
        return {f"{counted(courses, 'course')} with alternative prerequisites": courses}


def _is_well_formed(condition: object, depth: int) -> bool:
    if isinstance(condition, AnyOf | AllOf):
        parts = condition.parts
        return bool(depth and parts) and all(_is_well_formed(part, depth - 1) for part in parts)
    course = condition.course if isinstance(condition, Concurrent) else condition
    return isinstance(course, str) and bool(course)


def _needs(instance: Statement, course: Course, labels: Labels) -> tuple[str, list[str]]:
    """The condition in words, and those of its courses that the instance has."""
    assert course.requires
    text = condition_text(course.requires, lambda c: labels.get(c, f"{c} (not in the plan)"))
    return text, [c for c in dict.fromkeys(courses_in(course.requires)) if c in instance.by_id]


def _is_met(instance: Statement, course: Course, plan: Audited) -> bool:
    period = plan.placed[course.id]

    def in_time(needed: str, concurrent: bool) -> bool:
        if needed not in plan.placed:  # completed, or reported as missing
            return needed in instance.by_id
        return plan.placed[needed] <= period if concurrent else plan.ends[needed] < period

    return not course.requires or holds(course.requires, in_time)


def _clauses(condition: Condition, instance: Statement) -> list[Clause]:
    """The condition in conjunctive normal form. OverflowError if that is too long."""
    if isinstance(condition, str | Concurrent):
        needed, lag = (condition, 1) if isinstance(condition, str) else (condition.course, 0)
        if needed not in instance.by_id:
            return [frozenset()]
        return [] if instance.course(needed).completed else [frozenset({(needed, lag)})]
    parts = [_clauses(part, instance) for part in condition.parts]
    if isinstance(condition, AllOf):
        clauses = list(dict.fromkeys(clause for part in parts for clause in part))
        return [frozenset()] if frozenset() in clauses else clauses
    clauses = [frozenset()]
    for part in sorted(parts, key=len):
        if len(clauses) * len(part) > MOST_CLAUSES:
            raise OverflowError
        clauses = list(dict.fromkeys(ours | theirs for ours in clauses for theirs in part))
    return clauses
