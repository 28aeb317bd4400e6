"""The problem as the user stated it: courses by ID, periods from 1, credits in their units."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, takewhile
from math import lcm
from typing import Literal

from bacp_hybrid.domain.conditions import Condition
from bacp_hybrid.domain.numbers import Exact, exact

Assignment = Mapping[str, int]
Shared = Literal["period", "term", "free"]
RequisiteKind = Literal["prerequisite", "corequisite", "strict-corequisite", "consecutive"]

# The least and the most periods from the earlier course to the later; None is no limit.
REQUISITE_GAPS: Mapping[RequisiteKind, tuple[int, int | None]] = {
    "prerequisite": (1, None),
    "corequisite": (0, None),
    "strict-corequisite": (0, 0),
    "consecutive": (1, 1),
}
_CALENDAR_YEAR = re.compile(r"(?<!\d)((?:19|20|21|22)\d\d)(?:([-/–])(\d{4}|[1-9]\d))?(?!\d)")
LIMIT_NAMES = ("min_credits", "max_credits", "min_courses", "max_courses")


@dataclass(frozen=True, slots=True)
class Course:
    """A course. `periods` (a pin or a range) and `offered` (terms of the year) restrict it.

    A `completed` course gets no period, and requisites that name it count as met. One with a `span`
    lasts that many periods from its own, with an equal share of its credits in each.
    One curriculum's own copy of a shared course has that course's ID in `copy_of`.
    """

    id: str
    credits: Exact
    name: str = field(default="", kw_only=True)
    periods: frozenset[int] | None = field(default=None, kw_only=True)
    offered: frozenset[int] | None = field(default=None, kw_only=True)
    official_period: int | None = field(default=None, kw_only=True)
    completed: bool = field(default=False, kw_only=True)
    requires: Condition | None = field(default=None, kw_only=True)
    credits_required: Exact = field(default=0, kw_only=True)
    year_of_study: int = field(default=1, kw_only=True)
    after_all: bool = field(default=False, kw_only=True)
    span: int = field(default=1, kw_only=True)
    offered_years: Literal["odd", "even"] | None = field(default=None, kw_only=True)
    copy_of: str | None = field(default=None, kw_only=True)
    # The catalogue's code, where the ID is not it. It tells levels and sequences.
    code: str = field(default="", kw_only=True, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "credits", exact(self.credits))
        object.__setattr__(self, "credits_required", exact(self.credits_required))
        for name in ("periods", "offered"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, frozenset(values))

    @property
    def plain_id(self) -> str:
        """The ID that the user knows it by."""
        return self.copy_of or self.id

    @property
    def load(self) -> Exact:
        """The credits that it carries in each of its periods."""
        return self.credits if self.span == 1 else exact(Fraction(self.credits, self.span))


@dataclass(frozen=True, slots=True)
class Requisite:
    """Course `after` needs course `before`; `REQUISITE_GAPS` says how far ahead."""

    before: str
    after: str
    kind: RequisiteKind = "prerequisite"


@dataclass(frozen=True, slots=True)
class Curriculum:
    """The courses that one student takes. Loads and limits are per curriculum."""

    name: str
    courses: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "courses", tuple(self.courses))


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """What one curriculum may hold in one period. None is no limit."""

    min_credits: Exact | None = None
    max_credits: Exact | None = None
    min_courses: int | None = None
    max_courses: int | None = None

    def __post_init__(self) -> None:
        for name in ("min_credits", "max_credits"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, exact(value))

    @property
    def closed(self) -> bool:
        """Whether the period can carry no load. Balance is not measured on such periods."""
        return self.max_courses == 0 or self.max_credits == 0

    def overridden_by(self, own: "Limits") -> "Limits":
        """These limits with `own` on top. A maximum below a general minimum lifts the minimums."""
        lighter = own.closed or any(
            most is not None and least is not None and most < least
            for least, most in (
                (self.min_credits, own.max_credits),
                (self.min_courses, own.max_courses),
            )
        )
        base = replace(self, min_credits=None, min_courses=None) if lighter else self
        stated = {name: getattr(own, name) for name in LIMIT_NAMES}
        return replace(base, **{name: value for name, value in stated.items() if value is not None})


@dataclass(frozen=True, slots=True)
class PeriodLimits:
    """Other limits for the given `periods`, and for the given `terms` of every year."""

    limits: Limits
    periods: frozenset[int] = field(default=frozenset(), kw_only=True)
    terms: frozenset[int] = field(default=frozenset(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "periods", frozenset(self.periods))
        object.__setattr__(self, "terms", frozenset(self.terms))


@dataclass(frozen=True, slots=True)
class Undesired:
    """Placing `course` in `period` costs `weight`."""

    course: str
    period: int
    weight: int = 1


@dataclass(frozen=True, slots=True)
class Apart:
    """Placing both courses in one period costs `weight`."""

    first: str
    second: str
    weight: int = 1


@dataclass(frozen=True, kw_only=True)
class Statement:
    """The fields of an `Instance`, which is a statement that the rules have validated."""

    courses: tuple[Course, ...]
    periods: int
    name: str = ""
    requisites: tuple[Requisite, ...] = ()
    curricula: tuple[Curriculum, ...] = ()
    limits: Limits = field(default_factory=Limits)
    period_limits: tuple[PeriodLimits, ...] = ()
    terms_per_year: int = 2
    undesired: tuple[Undesired, ...] = ()
    apart: tuple[Apart, ...] = ()
    balance_weight: int = 1
    closeness_weight: int = 0
    max_moves: int | None = None
    max_shift: int | None = None
    keep_sequences: bool = False
    calendar: tuple[str, ...] = ()
    summer_term: int | None = None
    start_term: int = 1
    first_period: int | None = None
    shared: Shared = "period"
    # What the reader assumed or passed over, for the user to see.
    warnings: tuple[str, ...] = field(default=(), compare=False)
    # The reader's own record of the file, so that a plan can be written back into it.
    source: object = field(default=None, compare=False, repr=False)

    @cached_property
    def by_id(self) -> dict[str, Course]:
        """Every course, by its ID."""
        return {course.id: course for course in self.courses}

    def course(self, course_id: str) -> Course:
        """The course with this ID."""
        return self.by_id[course_id]

    @cached_property
    def planned_courses(self) -> tuple[Course, ...]:
        """The courses that need a period: all but the completed."""
        return tuple(course for course in self.courses if not course.completed)

    @cached_property
    def planned_requisites(self) -> tuple[Requisite, ...]:
        """The requisites between courses that both need a period."""
        done = {course.id for course in self.courses if course.completed}
        return tuple(r for r in self.requisites if r.before not in done and r.after not in done)

    @cached_property
    def planned_curricula(self) -> tuple[Curriculum, ...]:
        """At least one curriculum, each without its completed courses."""
        everything = (Curriculum(self.name, tuple(self.by_id)),)
        return tuple(
            Curriculum(each.name, tuple(c for c in each.courses if not self.by_id[c].completed))
            for each in self.curricula or everything
        )

    @cached_property
    def homes(self) -> dict[str, str]:
        """The name of each course's curriculum, where each curriculum has its own courses."""
        curricula = self.curricula if self.shared != "period" else ()
        return {course: each.name for each in curricula for course in each.courses}

    @cached_property
    def separate_courses(self) -> tuple[tuple[Course, ...], ...]:
        """The planned courses, in the sets that no requisite may join."""
        sets: dict[str | None, list[Course]] = {}
        for course in self.planned_courses:
            sets.setdefault(self.homes.get(course.id), []).append(course)
        return tuple(map(tuple, sets.values()))

    @property
    def official_plan(self) -> dict[str, int] | None:
        """The official period of each planned course that has one; None if none has."""
        return {
            course.id: course.official_period
            for course in self.planned_courses
            if course.official_period is not None
        } or None

    @cached_property
    def credit_scale(self) -> int:
        """Every load is a whole number of 1 ÷ this."""
        return lcm(*{course.load.denominator for course in self.planned_courses})

    @cached_property
    def opening(self) -> int:
        """The first period that can be planned. Those before it are past, or before the start."""
        return max(self.start_term, self.first_period or _periods_past(self.courses) + 1)

    @cached_property
    def in_parts(self) -> "Statement":
        """The courses and curricula as solvers count them: each later period of a course that
        spans several is one more course, after all the others."""
        later: dict[str, list[Course]] = {}
        for course in self.planned_courses:
            for number in range(2, course.span + 1):
                part = f"part {number} of {course.span}"
                part_id = f"{course.id}, {part}"
                while part_id in self.by_id:
                    part_id += "'"
                name = course.name or course.copy_of or ""
                name = name and f"{name}, {part}"
                later.setdefault(course.id, []).append(Course(part_id, course.load, name=name))
        if not later:
            return self
        firsts = (replace(c, credits=c.load, span=1) for c in self.courses)
        curricula = (
            Curriculum(k.name, (*k.courses, *(p.id for c in k.courses for p in later.get(c, ()))))
            for k in self.curricula
        )
        stated = {each.name: getattr(self, each.name) for each in fields(self)}
        stated |= {"courses": (*firsts, *chain(*later.values())), "curricula": tuple(curricula)}
        stated["first_period"] = self.opening
        return Statement(**stated)

    def period_name(self, period: int) -> str:
        """'Fall 2026' or 'Year 2 Fall' where the calendar names it, else 'term 3'."""
        if not self.calendar or period < 1:
            return f"term {period}"
        years, term = divmod(period - 1, self.terms_per_year)
        name, dated = _CALENDAR_YEAR.subn(lambda year: _later(year, years), self.calendar[term], 1)
        return name if dated else f"Year {years + 1} {name}"

    def calendar_year(self, period: int) -> int | None:
        """The year in the period's name, if it has one."""
        year = _CALENDAR_YEAR.search(self.period_name(period))
        return int(year[1]) if year else None

    def term_of(self, period: int) -> int:
        """The term of the year, from 1, in which a period falls."""
        return (period - 1) % self.terms_per_year + 1

    def allows(self, course: Course, period: int) -> bool:
        """Whether the horizon and the course's pin, range and offered terms admit the period."""
        return (
            1 <= period <= self.periods
            and (course.periods is None or period in course.periods)
            and (course.offered is None or self.term_of(period) in course.offered)
        )

    def limits_in(self, period: int) -> Limits:
        """The limits in force in a period. Later entries of `period_limits` win."""
        if period < self.opening:
            return Limits(max_courses=0)
        limits = self.limits
        for entry in self.period_limits:
            if period in entry.periods or self.term_of(period) in entry.terms:
                limits = limits.overridden_by(entry.limits)
        return limits


def _later(year: re.Match[str], years: int) -> str:
    """'2026' or '2026/27', so many years on."""
    end = year[3] and year[2] + f"{int(year[3]) + years:04}"[-len(year[3]) :]
    return f"{int(year[1]) + years}{end or ''}"


def _periods_past(courses: tuple[Course, ...]) -> int:
    """The opening run of periods whose official courses are mostly completed. One failed course
    does not reopen a period, and one passed ahead of time does not close one."""
    if not any(course.completed for course in courses):
        return 0
    lead: Counter[int | None] = Counter()
    for course in courses:
        for offset in range(course.span):
            period = course.official_period and course.official_period + offset
            lead[period] += 1 if course.completed else -1
    periods = sorted(filter(None, lead))
    past = 0
    if periods and None in lead and all(c.official_period or c.completed for c in courses):
        past = periods[0] - 1  # where the completed courses without a period must have been
    for period in takewhile(lambda each: lead[each] >= 0, periods):
        past = period if lead[period] else past
    return past
