"""A statement of the problem that every rule has found well formed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from math import lcm
from typing import Any, get_origin

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.numbers import is_whole
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules import ATTRIBUTES, LISTINGS, RULES, SETTINGS
from bacp_hybrid.rules.sharing import with_copies


@dataclass(frozen=True, kw_only=True)
class Instance(Statement):
    """A curriculum-balancing problem, validated on construction.

    With no `curricula`, all courses form one. A requisite cycle is valid input with no plan.
    With `shared` as "term" or "free", a course in several curricula becomes a copy in each.
    """

    def __post_init__(self) -> None:
        for each in fields(self):
            if get_origin(each.type) is tuple:
                object.__setattr__(self, each.name, tuple(getattr(self, each.name)))
        object.__setattr__(self, "requisites", tuple(dict.fromkeys(self.requisites)))
        causes = list(_size_faults(self)) or [
            *_course_faults(self),
            *(cause for each in SETTINGS for cause in each.faults(self)),
            *(cause for each in ATTRIBUTES for cause in each.faults(self)),
        ]
        # The rules may rely on well-formed fields.
        causes = causes or [
            *_scale_faults(self),
            *(cause for rule in RULES for cause in rule.faults(self)),
        ]
        if causes:
            raise InputError(Fault(cause) for cause in dict.fromkeys(causes))
        if self.shared != "period" and (copied := with_copies(self, LISTINGS)):
            whole = replace(self, **copied)
            vars(self).clear()  # of what was cached
            vars(self).update(vars(whole))

    def without_official_plan(self) -> "Instance":
        """The same problem, to be planned afresh."""
        courses = tuple(replace(course, official_period=None) for course in self.courses)
        unset: dict[str, Any] = {s.field: s.default for s in SETTINGS if s.needs_official_plan}
        past = self.opening if self.opening > self.start_term else self.first_period
        return replace(self, courses=courses, first_period=past, **unset)


def _size_faults(instance: Statement) -> Iterator[str]:
    if not instance.courses:
        yield "there are no courses"
    for name in ("periods", "terms_per_year"):
        if not is_whole(value := getattr(instance, name), 1, capacity.MAX_PERIODS):
            yield f"{name} must be a whole number from 1 to {capacity.MAX_PERIODS}, not {value}"
    memberships = sum(len(each.courses) for each in instance.curricula)
    soft = {each.noun: len(getattr(instance, each.field)) for each in LISTINGS if each.weighted}
    for what, size, most in (
        ("courses", len(instance.courses), capacity.MAX_COURSES),
        ("curricula", len(instance.curricula), capacity.MAX_CURRICULA),
        ("requisites", len(instance.requisites), capacity.MAX_REQUISITES),
        ("courses summed over curricula", memberships, capacity.MAX_MEMBERSHIPS),
        (" and ".join(soft), sum(soft.values()), capacity.MAX_SOFT_RULES),
        ("entries of limits per term", len(instance.period_limits), 2 * capacity.MAX_PERIODS),
    ):
        if size > most:
            yield f"{size:,} {what} are more than the limit of {most:,}"


def _course_faults(instance: Statement) -> Iterator[str]:
    for course_id, times in Counter(course.id for course in instance.courses).items():
        if not isinstance(course_id, str) or not course_id:
            yield f"a course ID must be text and not empty, not {course_id!r}"
        elif times > 1:
            yield f"course {course_id} is listed {times} times"
    for course in instance.courses:
        if not 0 <= course.credits <= capacity.MAX_CREDITS:
            problem = "negative" if course.credits < 0 else f"over {capacity.MAX_CREDITS:,}"
            yield f"the credits of course {course.id} are {problem}"
        official = course.official_period
        if official is not None and not is_whole(official, 1, capacity.MAX_PERIODS):
            yield f"course {course.id} names a term outside 1 to {capacity.MAX_PERIODS}"


def _scale_faults(instance: Statement) -> Iterator[str]:
    common = 1
    for denominator in {course.load.denominator for course in instance.courses}:
        common = lcm(common, denominator)
        if common > capacity.MAX_CREDIT_DENOMINATOR:
            yield "credits are too finely divided: use at most 4 decimal places"
            break
