"""How far a student must have come: in credits, in years, or through all other courses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.capacity import MAX_PERIODS, MAX_REQUISITES
from bacp_hybrid.domain.conditions import courses_in
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.domain.statement import Course, Curriculum, Requisite, Statement
from bacp_hybrid.rules.notation import Attribute
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.requisites import reduce_requisites, requisite_violations
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation


class CreditStanding(Rule):
    notation = (
        Attribute(
            field="credits_required",
            key="credits_required",
            title="Credits required",
            role="credits-required",
            kind="amount",
            default=0,
            help="The credits that must be earned in earlier terms, completed courses included.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"standing in credits": any(c.credits_required for c in instance.courses)}

    def faults(self, instance: Statement) -> Iterator[str]:
        return _size_faults(instance, "credits_required")

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course, curriculum in _within_curricula(instance, "credits_required"):
            if (period := plan.placed.get(course.id)) is None:
                continue
            others = map(instance.course, curriculum.courses)
            earned = sum(
                c.credits for c in others if c.completed or plan.ends.get(c.id, period) < period
            )
            if earned < course.credits_required:
                whose = f" in curriculum {curriculum.name}" * (len(instance.curricula) > 1)
                message = (
                    f"{plan.labels[course.id]} ({instance.period_name(period)}) needs "
                    f"{counted(course.credits_required, 'credit')} earned before it{whose}, "
                    f"but has {show(earned)}"
                )
                yield Violation("standing", message, (course.id,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        for course, curriculum in _within_curricula(instance, "credits_required"):
            others = [instance.course(c) for c in curriculum.courses if c != course.id]
            need = course.credits_required - sum(c.credits for c in others if c.completed)
            members = [(into.last[c.id], 1, c.credits) for c in others if not c.completed]
            into.demand(course.id, need, members)

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for course in instance.planned_courses:
            if need := course.credits_required:
                text = f"{labels[course.id]} needs {counted(need, 'credit')} earned before it"
                yield Constraint("credits_required", course.id, text, (course.id,), local=False)

    def summary(self, instance: Statement) -> Mapping[str, object]:
        courses = sum(bool(course.credits_required) for course in instance.planned_courses)
        return {f"{counted(courses, 'course')} with a standing in credits": courses}


class YearOfStudy(Rule):
    notation = (
        Attribute(
            field="year_of_study",
            key="year_of_study",
            title="Earliest year",
            role="earliest-year",
            default=1,
            least=1,
            most=MAX_PERIODS,
            help="The first year of study in which the course may be taken: 3 for junior standing.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"years of study": any(c.year_of_study > 1 for c in instance.courses)}

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        for course_id, period in plan.placed.items():
            year = max(0, period - instance.start_term) // instance.terms_per_year + 1
            if year < (needed := instance.course(course_id).year_of_study):
                message = f"{plan.labels[course_id]} is in year {year} but needs year {needed}"
                yield Violation("standing", message, (course_id,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        for course in instance.planned_courses:
            if waiting := (course.year_of_study - 1) * instance.terms_per_year:
                into.restrict(course.id, set(range(instance.start_term + waiting, MAX_PERIODS + 1)))

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for course in instance.planned_courses:
            if course.year_of_study > 1:
                text = f"{labels[course.id]} must be in year {course.year_of_study} or later"
                yield Constraint("year_of_study", course.id, text, (course.id,))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        courses = sum(course.year_of_study > 1 for course in instance.planned_courses)
        return {f"{counted(courses, 'course')} with a year of study": courses}


class AfterAll(Rule):
    notation = (
        Attribute(
            field="after_all",
            key="after_all",
            title="After all others",
            role="after-all",
            kind="flag",
            default=False,
            help="yes for a course that needs every other course of its programme.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"courses after all others": any(c.after_all for c in instance.courses)}

    def faults(self, instance: Statement) -> Iterator[str]:
        return _size_faults(instance, "after_all")

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        return requisite_violations(instance, _all_others(instance), plan, "standing")

    def reduce(self, instance: Statement, into: Primitives) -> None:
        reduce_requisites(_all_others(instance), into)

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        # As requisites, since which courses are "all others" depends on the other constraints.
        for r in _all_others(instance):
            text = f"{labels[r.after]} comes after all other courses, {labels[r.before]} included"
            yield Constraint("requisites", r, text, (r.before, r.after))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        courses = sum(course.after_all for course in instance.planned_courses)
        return {f"{counted(courses, 'course')} after all others": courses}


def _within_curricula(instance: Statement, field: str) -> Iterator[tuple[Course, Curriculum]]:
    """Each planned course with this standing, with each curriculum that holds it."""
    if marked := {c.id for c in instance.planned_courses if getattr(c, field)}:
        for curriculum in instance.curricula or [Curriculum("", tuple(instance.by_id))]:
            yield from ((instance.course(c), curriculum) for c in curriculum.courses if c in marked)


def _size_faults(instance: Statement, field: str) -> Iterator[str]:
    if sum(len(each.courses) for _, each in _within_curricula(instance, field)) > MAX_REQUISITES:
        yield f"{field} comes to more requisites than the limit of {MAX_REQUISITES:,}"


def _all_others(instance: Statement) -> list[Requisite]:
    """A prerequisite from each other course of its curricula, but for those that cannot precede
    it: other such courses, and whatever needs one of them or goes with one."""
    closing = [course.id for course in instance.planned_courses if course.after_all]
    if not closing:
        return []
    followers = defaultdict(list)
    for r in instance.planned_requisites:
        followers[r.before].append(r.after)
        if r.kind == "strict-corequisite":
            followers[r.after].append(r.before)
    for course in instance.planned_courses:
        for needed in courses_in(course.requires) if course.requires else ():
            followers[needed].append(course.id)
    exempt = set(closing)
    for course_id in closing:  # which grows
        closing += (fresh := set(followers[course_id]) - exempt)
        exempt |= fresh
    pairs = (
        Requisite(other, course.id)
        for course, curriculum in _within_curricula(instance, "after_all")
        for other in curriculum.courses
        if other not in exempt and not instance.course(other).completed
    )
    return list(dict.fromkeys(pairs))
