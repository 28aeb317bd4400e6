"""Courses that last several periods."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from bacp_hybrid.domain.capacity import MAX_COURSES, MAX_PERIODS
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Attribute
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Rule, Violation


class Spans(Rule):
    nature = "fact"
    notation = (
        Attribute(
            field="span",
            key="span",
            title="Span",
            role="span",
            default=1,
            least=1,
            most=MAX_PERIODS,
            help="The terms that the course lasts, from its Term on. Its credits are shared out.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"courses that span terms": any(course.span > 1 for course in instance.courses)}

    def faults(self, instance: Statement) -> Iterator[str]:
        if sum(course.span for course in instance.courses) > MAX_COURSES:
            yield f"counting each term of a span, there are more than {MAX_COURSES:,} courses"

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course_id, end in plan.ends.items():
            if end > instance.periods:
                lasts = f"lasts {counted(instance.course(course_id).span, 'term')}"
                message = f"{plan.labels[course_id]} {lasts} and runs past the end of the plan"
                yield Violation("span", message, (course_id,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        for course in instance.planned_courses:
            for earlier, later in pairwise(into.parts(course.id)) if course.span > 1 else ():
                into.order(earlier, later, 1, 1)

    def summary(self, instance: Statement) -> Mapping[str, object]:
        courses = sum(course.span > 1 for course in instance.planned_courses)
        return {f"{counted(courses, 'course')} spanning several terms": courses}
