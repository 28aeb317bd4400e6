"""Completed courses get no period, and requisites that name them count as met."""

from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Attribute
from bacp_hybrid.rules.rule import Audited, Rule, Violation


class Completed(Rule):
    nature = "fact"
    notation = (
        Attribute(
            field="completed",
            key="completed",
            title="Completed",
            role="completed",
            kind="flag",
            default=False,
            help="yes for a course already passed. It gets no term, and counts as a met requisite.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"completed courses": any(course.completed for course in instance.courses)}

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course in instance.courses:
            label, period = plan.labels[course.id], plan.stated.get(course.id)
            if course.completed and period is not None:
                message = f"{label} is already completed but is placed in term {period}"
                yield Violation("completed", message, (course.id,))
            elif not course.completed and period is None:
                yield Violation("missing-course", f"{label} has no term", (course.id,))
