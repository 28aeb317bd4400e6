"""An instance in the making. Readers fill one in; it checks each entry where the line is known."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from operator import itemgetter
from pathlib import Path
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Exact, show
from bacp_hybrid.domain.statement import (
    LIMIT_NAMES,
    Course,
    Curriculum,
    Limits,
    PeriodLimits,
    RequisiteKind,
)
from bacp_hybrid.formats.common.findings import Findings, Place, shortened
from bacp_hybrid.formats.common.values import LARGEST, number, whole
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import LISTINGS, SETTINGS
from bacp_hybrid.rules.notation import Listing
from bacp_hybrid.rules.requisites import REQUISITE_LISTINGS

# "periods" and the names of the limits, with the values that replace the file's.
Overrides = Mapping[str, Exact]
SETTING_NAMES = ("periods", *LIMIT_NAMES)
_Weights = dict[Listing, dict[tuple[str, Any], int]]


def setting(findings: Findings, name: str, value: object, what: str, place: Place) -> Exact | None:
    """The value, if it suits the setting called `name`."""
    if name == "periods":
        return whole(findings, value, what, place, 1, capacity.MAX_PERIODS)
    return (whole if name.endswith("courses") else number)(findings, value, what, place)


def limits_of(settings: Mapping[str, Exact]) -> Limits:
    """The limits among checked settings."""
    least, most = settings.get("min_courses"), settings.get("max_courses")
    return Limits(
        min_credits=settings.get("min_credits"),
        max_credits=settings.get("max_credits"),
        min_courses=None if least is None else int(least),
        max_courses=None if most is None else int(most),
    )


@dataclass
class Draft:
    """What has been read so far. A faulty entry is noted in `findings` and left out."""

    findings: Findings
    overrides: Overrides
    name: str | None = None
    courses: dict[str, Course] = field(default_factory=dict)
    curricula: list[Curriculum] = field(default_factory=list)
    settings: dict[str, Exact] = field(default_factory=dict)
    period_limits: list[PeriodLimits] = field(default_factory=list)
    terms_per_year: int = 2
    # The rules' settings by field; their listings' weights by course and target, and by course
    # and term of every year.
    stated: dict[str, Any] = field(default_factory=dict)
    listed: _Weights = field(default_factory=lambda: defaultdict(dict))
    yearly: _Weights = field(default_factory=lambda: defaultdict(dict))
    warnings: tuple[str, ...] = ()
    source: object = None
    places: dict[str, Place] = field(default_factory=dict)
    memberships: int = 0

    @classmethod
    def of(cls, instance: Instance, findings: Findings, overrides: Overrides) -> "Draft":
        """A draft that starts from a whole instance, for rules to be put on top."""
        limits = {name: getattr(instance.limits, name) for name in LIMIT_NAMES}
        draft = cls(
            findings,
            overrides,
            name=instance.name,
            courses={course.id: course for course in instance.courses},
            curricula=list(instance.curricula),
            settings={name: value for name, value in limits.items() if value is not None},
            period_limits=list(instance.period_limits),
            terms_per_year=instance.terms_per_year,
            stated={each.field: getattr(instance, each.field) for each in SETTINGS},
            listed={each: each.weights(instance) for each in LISTINGS},
            warnings=instance.warnings,
            source=instance.source,
        )
        draft.settings["periods"] = instance.periods
        return draft

    def state(self, name: str, value: object, what: str, place: Place) -> None:
        """Take the periods or a limit from the file. An override hides even a faulty one."""
        if name not in self.overrides:
            self.places[name] = place
            if (checked := setting(self.findings, name, value, what, place)) is not None:
                self.settings[name] = checked

    def lacks(self, name: str, key: str) -> None:
        """Note that the file leaves out the periods or a limit that its format calls for."""
        if name in self.overrides:
            return
        option = f"--{name.replace('_', '-')}"
        if name == "periods":
            self.findings.fault(f"the number of terms ({key}) is missing; add it or give {option}")
        else:
            self.findings.warn(f"{key} is missing, so there is no such limit ({option} sets one)")

    def weight(self, value: object, what: str, place: Place) -> int:
        """The value as a weight."""
        return whole(self.findings, value, what, place, 0, capacity.MAX_WEIGHT) or 0

    def credits(self, value: object, course_id: str, place: Place) -> Exact:
        """The value as a course's credits."""
        what = f"the credits of course {shortened(course_id)}"
        credits = number(self.findings, value, what, place, capacity.MAX_CREDITS) or 0
        if credits.denominator > capacity.MAX_CREDIT_DENOMINATOR:
            self.findings.fault(f"{what} have more than 4 decimal places", place)
        return credits

    def add_course(self, course: Course, place: Place) -> None:
        """Add a course whose ID must be new."""
        if not course.id:
            self.findings.fault("a course has an empty ID", place)
        elif course.id in self.courses:
            self.findings.fault(f"course {shortened(course.id)} is listed twice", place)
        else:
            self.courses[course.id] = course
            self.findings.refuse_over(len(self.courses), capacity.MAX_COURSES, "courses", place)

    def known(self, course_id: str, place: Place) -> str | None:
        """The ID, if a course has it."""
        if course_id in self.courses:
            return course_id
        hint = self.findings.did_you_mean(course_id, self.courses)
        self.findings.fault(f"unknown course {shortened(course_id)}{hint}", place)
        return None

    def numbered(self, value: object, place: Place, first: int) -> str | None:
        """The ID of the course that a format without IDs counts from `first`."""
        if first == 1 and isinstance(value, str) and value in self.courses:
            return value
        index = whole(self.findings, value, "a course's number", place, -LARGEST)
        if index is None:
            return None
        if first <= index < len(self.courses) + first:
            return str(index - first + 1)
        last = len(self.courses) + first - 1
        self.findings.fault(f"unknown course {index}: they count from {first} to {last}", place)
        return None

    def require(
        self, before: str | None, after: str | None, kind: RequisiteKind = "prerequisite"
    ) -> None:
        """Add a requisite, unless one of its courses was unknown."""
        if before and after:
            pairs = self.listed[REQUISITE_LISTINGS[kind]]
            pairs[after, before] = 1
            self.findings.refuse_over(len(pairs), capacity.MAX_REQUISITES, "requisites")

    def repeat(self, course_id: str, times: int, place: Place) -> None:
        """Have a course taken so many times, each in a later period, as "ID (2)" and so on.
        What needs the course needs its first taking."""
        takings = [first := self.courses[course_id]]
        for taking in range(2, times + 1):
            ids: dict[str, Any] = {"id": f"{course_id} ({taking})"}
            ids["copy_of"] = first.copy_of and f"{first.copy_of} ({taking})"
            takings.append(replace(first, **ids, official_period=None, completed=False))
            self.add_course(takings[-1], place)
            self.require(takings[-2].id, takings[-1].id)
        again = tuple(each.id for each in takings[1:])
        self.curricula = [
            Curriculum(each.name, each.courses + again * (course_id in each.courses))
            for each in self.curricula
        ]

    def add_curriculum(self, name: str, members: Iterable[str | None], place: Place) -> None:
        """Add a curriculum of those members that were known."""
        listed = [member for member in members if member]
        courses = tuple(dict.fromkeys(listed))
        if len(courses) < len(listed):
            cause = f"curriculum {shortened(name)} lists a course twice; it counts once"
            self.findings.warn(cause, place)
        self.curricula.append(Curriculum(name, courses))
        self.memberships += len(listed)
        self.findings.refuse_over(len(self.curricula), capacity.MAX_CURRICULA, "curricula", place)
        what = "courses summed over curricula"
        self.findings.refuse_over(self.memberships, capacity.MAX_MEMBERSHIPS, what, place)

    def check_count(self, stated: object, key: str, place: Place, found: int, where: str) -> None:
        """Hold a count that the file states against the list that it describes."""
        count = whole(self.findings, stated, key, place)
        if count is not None and count != found:
            self.findings.fault(f"{key} is {count}, but {where} lists {found}", place)

    def build(self) -> Instance:
        """The instance, or every fault. Rules are put in one order, whatever the file's."""
        settings = {**self.settings, **self.overrides}
        self.check_limits()
        self.findings.raise_faults()
        periods = int(settings["periods"])
        entries = self._entries(periods)
        try:
            return Instance(
                name=Path(self.findings.file).stem if self.name is None else self.name,
                courses=tuple(self.courses.values()),
                periods=periods,
                curricula=tuple(self.curricula),
                limits=limits_of(settings),
                period_limits=tuple(self.period_limits),
                terms_per_year=self.terms_per_year,
                warnings=(*self.warnings, *self.findings.warnings()),
                source=self.source,
                **{**self.stated, **entries},
            )
        except InputError as error:
            raise InputError(replace(f, file=self.findings.file) for f in error.faults) from None

    def _entries(self, periods: int) -> dict[str, Any]:
        """The listings' fields, by course, then listing, then target."""
        rank: dict[Any, Any] = {course_id: index for index, course_id in enumerate(self.courses)}
        ranked: dict[str, list[tuple[int, object]]] = defaultdict(list)
        size = len(rank) + capacity.MAX_PERIODS  # so that one number orders them
        for position, listing in enumerate(LISTINGS):
            weights, yearly = dict(self.listed[listing]), self.yearly[listing]
            years = [range(term, periods + 1, self.terms_per_year) for _, term in yearly]
            self.findings.refuse_over(sum(map(len, years)), capacity.MAX_SOFT_RULES, listing.noun)
            for ((course, _), weight), span in zip(yearly.items(), years, strict=True):
                for period in span:
                    weights[course, period] = weights.get((course, period), 0) + weight
            ranked[listing.field] += (
                (
                    (rank[course] * len(LISTINGS) + position) * size + rank.get(to, to),
                    listing.entry(course, to, weight),
                )
                for (course, to), weight in weights.items()
            )
        return {
            name: [row[1] for row in sorted(rows, key=itemgetter(0))]
            for name, rows in ranked.items()
        }

    def check_limits(self) -> None:
        """Note a minimum that is above its maximum."""
        settings = {**self.settings, **self.overrides}
        for unit in ("credits", "courses"):
            low, high = f"min_{unit}", f"max_{unit}"
            if low in settings and high in settings and settings[low] > settings[high]:
                cause = (
                    f"contradictory limits: at least {show(settings[low])} {unit} per term, "
                    f"but at most {show(settings[high])}"
                )
                if (low in self.overrides) != (high in self.overrides):
                    own = "max" if low in self.overrides else "min"
                    cause += f"; --{own}-{unit} overrides the file's {own}imum"
                self.findings.fault(cause, self.places.get(high, self.places.get(low)))
