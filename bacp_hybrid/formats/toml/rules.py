"""The rules of a TOML file, which read the same in an instance and in a rules file."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent
from bacp_hybrid.domain.statement import LIMIT_NAMES, PeriodLimits
from bacp_hybrid.formats.common.draft import Draft, limits_of, setting
from bacp_hybrid.formats.common.findings import KeyPath, shortened
from bacp_hybrid.formats.common.terms import parse_term_name, season_of, seasons_of_year
from bacp_hybrid.formats.common.values import described, number, whole
from bacp_hybrid.formats.toml.document import Table
from bacp_hybrid.rules import ATTRIBUTES, LISTINGS, SETTINGS
from bacp_hybrid.rules.alternatives import DEEPEST
from bacp_hybrid.rules.limits import limit_faults
from bacp_hybrid.rules.notation import Listing, Value

_WEIGHTS = [each.key.removeprefix("weights.") for each in SETTINGS if "." in each.key]
TOP_KEYS = (
    *("format_version", "name", "periods", "terms_per_year", "seasons", "completed"),
    *(each.key for each in SETTINGS if "." not in each.key),
    *("limits", "period_limits", "weights", "courses", "curricula"),
)
_COURSE_KEYS = (
    *("name", "code", "copy_of", "credits", "times", "official_period", "earliest", "latest"),
    *(each.key for each in (*LISTINGS, *ATTRIBUTES)),
    *(each.yearly_key for each in LISTINGS if each.yearly_key),
)
_COURSE_SYNONYMS = {
    word: meant
    for meant, words in {
        "credits": "units ects hours load",
        "name": "title",
        "prerequisites": "needs after prereq prereqs",
        "corequisites": "coreq coreqs",
        "directly_after": "consecutive follows",
        "periods (a pin) or official_period": "term semester period",
        "periods": "pin pinned fixed",
        "offered": "terms season",
        "apart_from": "apart avoid",
    }.items()
    for word in words.split()
}
_TOP_SYNONYMS = {
    **{name: f"{name} under [limits]" for name in LIMIT_NAMES},
    **dict.fromkeys(("terms", "semesters"), "periods"),
    **dict.fromkeys(("curriculum", "programmes", "programs"), "curricula"),
    "version": "format_version",
}
_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:-|–|\.\.|to)\s*([0-9]{1,9})\s*")
_Reader = Callable[[Any, KeyPath], list[int]]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class RuleReader:
    """Adds a file's rules to a draft that already holds the courses."""

    def __init__(self, draft: Draft, top: Table) -> None:
        self.draft, self.findings, self.top = draft, draft.findings, top
        self.seasons: list[str] = []
        self._home: str | None = None
        self._homes = {course: each.name for each in draft.curricula for course in each.courses}

    def read(self) -> None:
        """Read everything but the periods and the general limits."""
        draft, top = self.draft, self.top
        top.refuse_unknown(TOP_KEYS, _TOP_SYNONYMS)
        if "name" in top.values:
            draft.name = top.text("name", "")
        self._read_year()
        courses = top.table("courses")
        for key in courses.values:
            table = courses.table(key)
            table.refuse_unknown(_COURSE_KEYS, _COURSE_SYNONYMS)
            for course_id in self._copies(key, table.path):
                self._home = self._homes.get(course_id)
                self._read_course(course_id, table)
                self._read_listings(course_id, table)
        for course_id in self._courses(top, "completed"):
            draft.courses[course_id] = replace(draft.courses[course_id], completed=True)
        for table in top.tables("curricula"):
            table.refuse_unknown(("name", "courses"), {})
            if "courses" not in table.values:
                self.findings.fault("a curriculum needs a list of courses", table.path)
            name = table.text("name", str(len(draft.curricula) + 1))
            draft.add_curriculum(name, self._courses(table, "courses"), table.path)
        for table in top.tables("period_limits"):
            self._read_period_limits(table)
        self._read_settings()
        for key in courses.values:
            if times := self._period(courses.table(key), "times"):
                for course_id in self._copies(key, courses.at(key)):
                    draft.repeat(course_id, times, courses.at(key))

    def _read_year(self) -> None:
        top = self.top
        for value, place in top.entries("seasons")[: MAX_PERIODS + 1]:
            if isinstance(value, str):
                self.seasons.append(season_of(value) or _folded(value))
            else:
                self.findings.fault(f"a season must be text, not {described(value)}", place)
        terms = self._period(top, "terms_per_year")
        if terms and self.seasons and terms != len(self.seasons):
            cause = f"terms_per_year is {terms}, but seasons lists {len(self.seasons)}"
            self.findings.fault(cause, top.at("seasons"))
        if isinstance(names := top.values.get("calendar"), list) and not self.seasons:
            terms = terms or len(names)
            seasons = [season_of(str(name).strip("0123456789/-– ")) for name in names]
            self.seasons = [each for each in seasons if each and all(seasons)]
        if "summer" in self.seasons and len(self.seasons) > 2:
            self.draft.stated["summer_term"] = self.seasons.index("summer") + 1
        self.draft.terms_per_year = len(self.seasons) or terms or self.draft.terms_per_year

    def _read_settings(self) -> None:
        weights = self.top.table("weights")
        weights.refuse_unknown(_WEIGHTS, {})
        planned = any(course.official_period for course in self.draft.courses.values())
        for each in SETTINGS:
            key = each.key.removeprefix("weights.")
            table, what = (self.top, key) if key == each.key else (weights, f"the weight of {key}")
            if key in table.values:
                place = table.at(key)
                self.draft.stated[each.field] = self._value(each, table, key, what, each.default)
                if each.needs_official_plan and not planned:
                    self.findings.fault(f"{key} needs an official plan, and there is none", place)

    def _read_course(self, course_id: str, table: Table) -> None:
        draft, values = self.draft, table.values
        course = draft.courses[course_id]
        changes = {
            each.field: self._value(each, table, each.key, each.key, getattr(course, each.field))
            for each in ATTRIBUTES
            if each.key in values
        }
        if "earliest" in values or "latest" in values:
            first = self._period(table, "earliest") or 1
            last = self._period(table, "latest") or MAX_PERIODS
            if first > last:
                self.findings.fault(f"earliest ({first}) is after latest ({last})", table.path)
            changes["periods"] = _both(
                changes.get("periods", course.periods), frozenset(range(first, last + 1))
            )
        credits = values.get("credits", course.credits)
        draft.courses[course_id] = replace(
            course,
            name=table.text("name", course.name),
            code=table.text("code", course.code),
            copy_of=table.text("copy_of", course.copy_of or "") or None,
            credits=draft.credits(credits, course_id, table.at("credits")),
            official_period=self._period(table, "official_period") or course.official_period,
            **changes,
        )

    def _value(self, stated: Value, table: Table, key: str, what: str, old: Any) -> Any:
        """The value under the key. Restrictions add to the `old` one, and faults leave it."""
        value, place = table.values[key], table.at(key)
        new: object = None
        match stated.kind:
            case "flag":
                new = table.flag(key, old)
            case "whole":
                new = whole(self.findings, value, what, place, stated.least, stated.most)
            case "amount":
                new = number(self.findings, value, what, place, stated.most)
            case "periods" | "terms":
                read = self._terms if stated.kind == "terms" else self._periods
                new = _both(old, self._set(table, key, read))
            case "condition":
                new = self._condition(value, place, DEEPEST - 1)
                new = AllOf(old, new) if old and new else new
            case "word" if value in stated.words:
                new = value
            case "names" if isinstance(value, list) and all(isinstance(v, str) for v in value):
                new = tuple(value)
            case _:
                wanted = " or ".join(stated.words) or "a list of names"
                self.findings.fault(f"{what} must be {wanted}, not {described(value)}", place)
        return old if new is None else new

    def _condition(self, value: Any, place: KeyPath, depth: int) -> Any:
        """An ID, `{ concurrent = ID }`, `{ any = [...] }`, or `{ all = [...] }` or a bare list."""
        match value:
            case str() | int() if self._names_no_course(str(value)):
                outside = f"{shortened(str(value))} is not a course of the file"
                hint = self.findings.did_you_mean(str(value), self._labels)
                self.findings.warn(f"{outside}, so it meets no requisite{hint}", place)
                return str(value)
            case str() | int():
                return self._course(value, place) or str(value)
            case {"concurrent": str() | int() as course} if len(value) == 1:
                return Concurrent(self._condition(course, place, depth))
            case [_, *_] if depth:
                return self._condition({"all": value}, place, depth)
            case {"any": [_, *_] as parts} | {"all": [_, *_] as parts} if len(value) == 1 and depth:
                joined = AnyOf if "any" in value else AllOf
                return joined(*(self._condition(part, place, depth - 1) for part in parts))
        shapes = 'a course, { concurrent = "A" }, { any = [...] } or { all = [...] }'
        self.findings.fault(f"requires takes {shapes}, at most {DEEPEST} deep", place)
        return None

    def _names_no_course(self, text: str) -> bool:
        return text not in self.draft.courses and _folded(text) not in self._by_label

    def _read_listings(self, course_id: str, table: Table) -> None:
        draft = self.draft
        for listing in LISTINGS:
            if listing.key not in table.values and listing.yearly_key not in table.values:
                continue
            listed = draft.listed[listing]
            for value, place, weight in self._items(listing, table, listing.key):
                if listing.target == "period":
                    listed |= {(course_id, p): weight for p in self._periods(value, place)}
                elif other := self._course(value, place):
                    listed[course_id, other] = weight
            if listing.mutual and (course_id, course_id) in listed:
                self.findings.fault(f"{listing.key} names the course itself", table.at(listing.key))
            for value, place, weight in self._items(listing, table, listing.yearly_key):
                draft.yearly[listing] |= {(course_id, t): weight for t in self._terms(value, place)}
            size = len(draft.listed[listing]) + len(draft.yearly[listing])
            self.findings.refuse_over(size, listing.most, listing.noun, table.path)

    def _read_period_limits(self, table: Table) -> None:
        table.refuse_unknown(("periods", "terms", *LIMIT_NAMES), {})
        if not table.values.keys() & {"periods", "terms"}:
            self.findings.fault(
                "say which `periods`, or `terms` of the year, these limits are for", table.path
            )
        stated = {
            name: setting(self.findings, name, table.values[name], name, table.at(name))
            for name in LIMIT_NAMES
            if name in table.values
        }
        limits = limits_of({name: value for name, value in stated.items() if value is not None})
        for cause in limit_faults(limits):
            self.findings.fault(cause, table.path)
        periods = self._set(table, "periods", self._periods) or frozenset()
        terms = self._set(table, "terms", self._terms) or frozenset()
        self.draft.period_limits.append(PeriodLimits(limits, periods=periods, terms=terms))
        what = "entries of period_limits"
        self.findings.refuse_over(len(self.draft.period_limits), 2 * MAX_PERIODS, what, table.path)

    def _items(
        self, listing: Listing, table: Table, key: str
    ) -> Iterator[tuple[Any, KeyPath, int]]:
        """The entries of a list, each of weight 1, or of a table of weights."""
        if listing.weighted and isinstance(table.values.get(key), dict):
            for name, value in table.values[key].items():
                place = (*table.at(key), name)
                yield name, place, self.draft.weight(value, "a weight", place)
        else:
            yield from ((value, place, 1) for value, place in table.entries(key))

    def _set(self, table: Table, key: str, read: _Reader) -> frozenset[int] | None:
        if key not in table.values:
            return None
        entries = table.entries(key)
        self.findings.refuse_over(len(entries), MAX_PERIODS, f"entries of {key}", table.at(key))
        return frozenset(each for entry in entries for each in read(*entry))

    def _period(self, table: Table, key: str) -> int | None:
        if key not in table.values:
            return None
        return whole(self.findings, table.values[key], key, table.at(key), 1, MAX_PERIODS)

    def _periods(self, value: Any, place: KeyPath) -> list[int]:
        """The periods in `3` or `"3-5"`."""
        span = _RANGE.fullmatch(value) if isinstance(value, str) else None
        written = span.groups() if span else [value]
        ends = [whole(self.findings, end, "a term", place, 1, MAX_PERIODS) for end in written]
        first, last = ends[0], ends[-1]
        if first and last and first > last:
            self.findings.fault(f"the range {described(value)} runs backwards", place)
        return list(range(first, last + 1)) if first and last else []

    def _terms(self, value: Any, place: KeyPath) -> list[int]:
        """The term of the year in `1` or `"autumn"`."""
        terms = self.draft.terms_per_year
        text = str(value) if type(value) in (str, int) else ""
        name = season_of(text) or _folded(text)
        if name in self.seasons:
            return [self.seasons.index(name) + 1]
        term = parse_term_name(text, terms, self._term_names)
        if term and not (self.seasons and season_of(text)):
            return [term]
        names = self.seasons or seasons_of_year(terms, self._term_names)
        hint = self.findings.did_you_mean(name, names)
        if season_of(text):
            hint = '; list the terms of the year, as in seasons = ["autumn", "spring", "summer"]'
        cause = f"{described(value)} does not name a term in a year of {terms}"
        self.findings.fault(
            cause + (hint or f"; use a season or a number from 1 to {terms}"), place
        )
        return []

    @cached_property
    def _term_names(self) -> set[str]:
        """Every season that the file mentions, which tells what a year of three terms is."""
        tables = [*self.top.table("courses").values.values()]
        tables += [value for value, _ in self.top.entries("period_limits")]
        stated = [
            table[key]
            for table in tables
            for key in ("offered", "undesired_terms", "terms")
            if isinstance(table, dict) and key in table
        ]
        names = (n for each in stated for n in (each if isinstance(each, list | dict) else [each]))
        return {season for name in names if isinstance(name, str) and (season := season_of(name))}

    def _courses(self, table: Table, key: str) -> list[str]:
        return [course for entry in table.entries(key) for course in self._copies(*entry)]

    def _course(self, value: Any, place: KeyPath) -> str | None:
        """Of a course's copies, the one in the curriculum of the course being read."""
        copies = self._copies(value, place)
        return min(copies, key=lambda copy: self._homes.get(copy) != self._home, default=None)

    def _copies(self, value: Any, place: KeyPath) -> list[str]:
        """The ID of the course that a value names, by its ID or else by its name; or if each
        curriculum has its own copy of that course, of them all."""
        if type(value) not in (str, int):
            self.findings.fault(f"expected a course's ID or name, not {described(value)}", place)
            return []
        text = str(value)
        if text in self.draft.courses:
            return [text]
        matches = self._by_label.get(_folded(text), [])
        if len({self.draft.courses[each].plain_id for each in matches}) == 1:
            return matches
        if matches:
            choice = ", ".join(map(shortened, matches[:8]))
            cause = f"{described(text)} names {len(matches)} courses; use an ID: {choice}"
        else:
            hint = self.findings.did_you_mean(text, self._labels)
            cause = f"unknown course {shortened(text)}{hint}"
        self.findings.fault(cause, place)
        return []

    @cached_property
    def _labels(self) -> list[str]:
        return [
            label for c in self.draft.courses.values() for label in (c.plain_id, c.name) if label
        ]

    @cached_property
    def _by_label(self) -> dict[str, list[str]]:
        matches: dict[str, list[str]] = {}
        for course in self.draft.courses.values():
            for label in {_folded(course.id), _folded(course.plain_id), _folded(course.name)} - {
                ""
            }:
                matches.setdefault(label, []).append(course.id)
        return matches


def _both(old: frozenset[int] | None, new: frozenset[int] | None) -> frozenset[int] | None:
    """What two restrictions allow together. None is no restriction."""
    return new if old is None else old if new is None else old & new
