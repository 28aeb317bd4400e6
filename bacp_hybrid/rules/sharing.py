"""A course in several curricula has one period, one term of the year, or its own period in each.

For the last two, each curriculum gets a copy of the course, and no other rule joins two curricula.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar, get_args

from bacp_hybrid.domain.conditions import AnyOf, Concurrent, Condition, courses_in, holds
from bacp_hybrid.domain.labels import course_labels, listed
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Assignment, Course, Curriculum, Shared, Statement
from bacp_hybrid.rules.notation import Attribute, Listing, Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation

_Stated = TypeVar("_Stated", bound=Statement)
# Periods by course, or under each curriculum's name, by the IDs that the user knows.
AnyAssignment = Mapping[str, int | Assignment]


class Sharing(Rule):
    nature = "fact"
    notation = (
        Setting(
            field="shared",
            key="shared",
            title="Shared",
            kind="word",
            words=get_args(Shared),
            default="period",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        copied = instance.shared != "period" or any(c.copy_of for c in instance.courses)
        return {"each curriculum's own term for a shared course": copied}

    def faults(self, instance: Statement) -> Iterator[str]:
        names = Counter(each.name for each in instance.curricula if instance.shared != "period")
        for name in (name for name, uses in names.items() if uses > 1):
            yield f"with shared = {instance.shared}, only one curriculum can be called {name!r}"
        known = Counter((instance.homes.get(c.id), c.plain_id) for c in instance.courses)
        for home, course in (key for key, uses in known.items() if uses > 1):
            if home is not None:
                yield f"curriculum {home} has two copies of course {course}"

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {"each curriculum places its shared courses freely": instance.shared == "free"}


class CopiesInStep(Rule):
    notation = (Attribute(field="copy_of", key="copy_of", title="", role="", kind="names"),)

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        placed: defaultdict[str, dict[int, list[str]]] = defaultdict(dict)
        for copy, period in plan.placed.items() if instance.shared != "free" else ():
            if original := instance.course(copy).copy_of:
                when = instance.term_of(period) if instance.shared == "term" else period
                placed[original].setdefault(when, []).append(copy)
        for terms in (terms for terms in placed.values() if len(terms) > 1):
            copies = tuple(copy for each in terms.values() for copy in each)
            where = "; ".join(
                f"term {term} for {listed([instance.homes.get(c, c) for c in terms[term]], 3)}"
                for term in sorted(terms)
            )
            message = f"{plan.labels[copies[0]]} is taught in {_one(instance)}, but is in {where}"
            yield Violation("shared", message, copies)

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.cycle = instance.terms_per_year if instance.shared == "term" else instance.periods
        into.groups += ([into.index[c] for c in group] for group in _groups(instance))

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for group in _groups(instance):
            text = f"{labels[group[0]]} is taught in {_one(instance)} for all curricula"
            yield Constraint("copy_of", frozenset(group), text, tuple(group))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        shared = len(_groups(instance))
        return {f"{counted(shared, 'shared course')}, each in {_one(instance)}": shared}


def _one(instance: Statement) -> str:
    return "one term of the year" if instance.shared == "term" else "one term"


def _groups(instance: Statement) -> list[list[str]]:
    copies = defaultdict(list)
    for course in instance.planned_courses if instance.shared != "free" else ():
        if course.copy_of:
            copies[course.copy_of].append(course.id)
    return [group for group in copies.values() if len(group) > 1]


def copy_id(course_id: str, curriculum_name: str) -> str:
    """The ID of a curriculum's own copy of a course."""
    return f"{course_id}@{curriculum_name}"


def unshared(instance: _Stated, mode: Shared) -> _Stated:
    """The instance under this way of sharing. An `Instance` makes the copies as it is built."""
    return replace(instance, shared=mode)


def with_copies(instance: Statement, listings: tuple[Listing, ...]) -> dict[str, Any]:
    """The fields that give each curriculum its own courses; none if it has them already.

    A student takes no course of another curriculum, so a rule that names one is left out.
    """
    own: defaultdict[str, dict[str | None, str]] = defaultdict(dict)  # by course and curriculum
    uses = Counter(course for each in instance.curricula for course in each.courses)
    for each in instance.curricula:
        for course in each.courses:
            own[course][each.name] = copy_id(course, each.name) if uses[course] > 1 else course
    own.update({c: {None: c} for c in instance.by_id if c not in own})
    left_out: dict[tuple[str, str], None] = {}
    fields: dict[str, list[Any]] = defaultdict(list)
    for listing in listings:
        for course, target, weight in listing.items(instance):
            for home, copy in own[course].items():
                if to := own[target].get(home) if listing.target == "course" else target:
                    fields[listing.field].append(listing.entry(copy, to, weight))
                elif not (listing.mutual and own[course].keys() & own[target].keys()):
                    left_out[course, target] = None

    def within(condition: Condition, home: str | None, course: str) -> Condition | None:
        if isinstance(condition, str | Concurrent):
            needed = next(courses_in(condition))
            if copy := own[needed].get(home) if needed in own else needed:
                return type(condition)(copy)
            left_out[course, needed] = None
            return None
        parts = condition.parts
        if isinstance(condition, AnyOf):
            done = {c for c in courses_in(condition) if c in own and instance.course(c).completed}
            if holds(condition, lambda c, _: c in done and home not in own[c]):
                return None
            if not (
                parts := tuple(p for p in parts if holds(p, lambda c, _: home in own.get(c, ())))
            ):
                left_out.update({(course, c): None for c in courses_in(condition) if c in own})
        kept = [each for part in parts if (each := within(part, home, course))]
        return type(condition)(*kept) if kept else None

    def copied(course: Course, home: str | None, copy: str) -> Course:
        requires = course.requires
        if requires and any(own[c].get(home) != c for c in courses_in(requires) if c in own):
            course = replace(course, requires=within(requires, home, course.id))
        return course if copy == course.id else replace(course, id=copy, copy_of=course.plain_id)

    courses = tuple(copied(c, *each) for c in instance.courses for each in own[c.id].items())
    if courses == instance.courses and not left_out:
        return {}
    labels = course_labels(instance)
    pairs = [f"{labels[a]} on {labels[b]}" for a, b in left_out if not instance.course(b).completed]
    warning = (
        f"a rule does not hold in a curriculum that lacks the course it names: {listed(pairs, 4)}"
    )
    return {
        **{each.field: tuple(fields[each.field]) for each in listings},
        "courses": courses,
        "curricula": tuple(
            Curriculum(k.name, tuple(own[c][k.name] for c in k.courses)) for k in instance.curricula
        ),
        "warnings": (*instance.warnings, *[warning] * bool(pairs)),
    }


def by_curriculum(instance: Statement, plan: Assignment) -> dict[str, dict[str, int]] | None:
    """Each curriculum's periods by the IDs that the user knows, where they can differ."""
    if instance.shared == "period":
        return None
    return {
        each.name: {instance.course(c).plain_id: plan[c] for c in each.courses if c in plan}
        for each in instance.planned_curricula
    }


def by_copy(instance: Statement, plan: AnyAssignment) -> dict[str, int]:
    """The inverse of `by_curriculum`. A shared course's bare ID stands for all its copies."""
    ids: defaultdict[object, list[str]] = defaultdict(list)
    for course in instance.courses if instance.shared != "period" else ():
        ids[instance.homes.get(course.id, instance.name), course.plain_id].append(course.id)
        if course.plain_id not in instance.by_id and course.id not in plan:
            ids[course.plain_id].append(course.id)
    flat: dict[str, int] = {}
    for key, value in plan.items():
        if isinstance(value, Mapping):
            flat |= {ids.get((key, c), [copy_id(c, key)])[0]: p for c, p in value.items()}
        else:
            flat |= dict.fromkeys(ids.get(key, [key]), value)
    return flat
