"""The terms' names, the periods that are past, and courses that run every second year."""

from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.labels import listed, period_range
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Attribute, Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation


class Calendar(Rule):
    nature = "fact"
    notation = (
        Setting(
            field="calendar",
            key="calendar",
            title="Calendar",
            kind="names",
            default=(),
            help="The terms of the first year, if Term does not name them: Fall 2026; Spring 2027",
        ),
        Setting(
            field="summer_term", key="summer_term", title="Summer term", least=1, most=MAX_PERIODS
        ),
        Setting(
            field="start_term",
            key="start_term",
            title="Start term",
            default=1,
            least=1,
            most=MAX_PERIODS,
        ),
        Setting(
            field="first_period",
            key="first_period",
            title="First open term",
            least=1,
            most=MAX_PERIODS + 1,
            help="Earlier terms are past. Empty: the term after those that are mostly completed.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"terms that are past": instance.opening > 1}

    def faults(self, instance: Statement) -> Iterator[str]:
        terms = instance.terms_per_year
        if len(instance.calendar) not in (0, terms):
            yield f"the calendar must name a year's {terms} terms, not {len(instance.calendar)}"
        for name in ("summer_term", "start_term"):
            if (getattr(instance, name) or 1) > terms:
                yield f"{name} must be a term of the year, from 1 to {terms}"

    def cautions(self, instance: Statement) -> Iterator[str]:
        if instance.opening > instance.start_term and instance.first_period is None:
            past = period_range(range(instance.start_term, instance.opening), instance)
            yield (
                f"the completed courses make {past} the past, where nothing is planned; "
                'the setting "First open term" (first_period in TOML) changes that'
            )
        open_terms = range(instance.opening, instance.periods + 1)
        summers = [p for p in open_terms if instance.term_of(p) == instance.summer_term]
        if unlimited := [p for p in summers if instance.limits_in(p) == instance.limits]:
            yield (
                "summer has no limit of its own, so solve may give a full load to "
                f"{period_range(unlimited, instance)}; "
                'improve keeps summers light, as does a limit such as "Max credits in summer"'
            )

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course_id, period in plan.placed.items() if instance.opening > 1 else ():
            if period < instance.opening:
                when = "before the start" if period < instance.start_term else "past"
                where = f"is in {instance.period_name(period)}, which is {when}"
                yield Violation("past", f"{plan.labels[course_id]} {where}", (course_id,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        if past := frozenset(range(1, instance.opening)):
            into.allowed = [periods - past for periods in into.allowed]

    def summary(self, instance: Statement) -> Mapping[str, object]:
        closed = range(1, instance.opening)
        return {f"nothing is planned in {period_range(closed, instance)}": closed}


class EverySecondYear(Rule):
    notation = (
        Attribute(
            field="offered_years",
            key="offered_years",
            title="Offered years",
            role="offered-years",
            kind="word",
            words=("odd", "even"),
            help="odd or even, for a course that runs every second calendar year.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"courses in every second year": any(c.offered_years for c in instance.courses)}

    def faults(self, instance: Statement) -> Iterator[str]:
        terms = range(1, instance.terms_per_year + 1)
        courses = [course.id for course in instance.courses if course.offered_years]
        if courses and not (
            len(instance.calendar) == len(terms) and all(map(instance.calendar_year, terms))
        ):
            yield (
                f"the calendar must give years for {listed(courses)} to run every second year, "
                'such as calendar = ["Fall 2026", "Spring 2027"]'
            )

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course_id, period in plan.placed.items():
            parity = instance.course(course_id).offered_years
            if parity and parity != ("even", "odd")[(instance.calendar_year(period) or 0) % 2]:
                where = f"is in {instance.period_name(period)} but runs only in {parity} years"
                yield Violation("period", f"{plan.labels[course_id]} {where}", (course_id,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        if courses := [course for course in instance.planned_courses if course.offered_years]:
            odd = {period for period in into.horizon if (instance.calendar_year(period) or 0) & 1}
            for course in courses:
                into.restrict(
                    course.id, odd if course.offered_years == "odd" else into.horizon - odd
                )

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for course in instance.planned_courses:
            if course.offered_years:
                text = f"{labels[course.id]} runs only in {course.offered_years} years"
                yield Constraint("offered_years", course.id, text, (course.id,))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        courses = sum(bool(course.offered_years) for course in instance.planned_courses)
        return {f"{counted(courses, 'course')} in every second year": courses}
