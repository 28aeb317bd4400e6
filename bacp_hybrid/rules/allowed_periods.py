"""Pins and ranges of periods, and the terms of the year in which a course is offered."""

from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.labels import period_range
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Attribute
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation


class AllowedPeriods(Rule):
    notation = (
        Attribute(
            field="offered",
            key="offered",
            title="Offered",
            role="offered",
            kind="terms",
            help="Terms of the year: Autumn, Spring, or their numbers. Empty means every term.",
        ),
        Attribute(
            field="periods",
            key="periods",
            title="Allowed terms",
            role="pinned",
            kind="periods",
            help="4, or 1 to 3, or 5 or later. With yes, the course stays in its Term.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        courses, terms = instance.courses, instance.terms_per_year
        return {
            "terms offered": any(c.offered is not None and len(c.offered) < terms for c in courses),
            "pinned terms and ranges": any(c.periods is not None for c in courses),
        }

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course in instance.planned_courses:
            period = plan.stated.get(course.id)
            if period is None or (isinstance(period, int) and instance.allows(course, period)):
                continue
            allowed = [p for p in range(1, instance.periods + 1) if instance.allows(course, p)]
            name = instance.period_name(period) if course.id in plan.placed else f"term {period!r}"
            where = f"is in {name} but is allowed in {period_range(allowed, instance)}"
            yield Violation("period", f"{plan.labels[course.id]} {where}", (course.id,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        for course in instance.planned_courses:
            if course.periods is not None:
                into.restrict(course.id, course.periods)
            if course.offered is not None:
                end, year = instance.periods + 1, instance.terms_per_year
                into.restrict(course.id, {p for t in course.offered for p in range(t, end, year)})

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for course in instance.planned_courses:
            if course.periods is not None:
                text = f"{labels[course.id]} must be in {period_range(course.periods, instance)}"
                yield Constraint("periods", course.id, text, (course.id,))
            if course.offered is not None:
                when = f"{period_range(course.offered)} of the year"
                text = f"{labels[course.id]} is offered only in {when}"
                yield Constraint("offered", course.id, text, (course.id,))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        pinned = sum(course.periods is not None for course in instance.planned_courses)
        seasonal = sum(course.offered is not None for course in instance.planned_courses)
        return {
            f"{counted(pinned, 'course')} with a pin or a range": pinned,
            f"{counted(seasonal, 'course')} with terms offered": seasonal,
        }
