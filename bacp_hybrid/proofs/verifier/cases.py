"""A case: the valid plans that cost less than a part's bound and agree with the splits so far."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf, isqrt
from typing import NamedTuple

from bacp_hybrid.proofs.verifier.document import Numbers, Work, require, require_among
from bacp_hybrid.proofs.verifier.model import Model, Room, earliest


class Tally(NamedTuple):
    """At least `least` of the `courses` are in the `terms`."""

    courses: frozenset[int]
    terms: int
    least: int


def first_of(terms: int) -> int:
    return (terms & -terms).bit_length() - 1


def run_of(model: Model, first: int, last: int) -> int:
    require(0 <= first <= last < model.terms, "there are no such terms")
    return (2 << last) - (1 << first)


@dataclass(frozen=True)
class Case:
    """What is known of every plan in the case. None stands for a case with no plan."""

    model: Model
    work: Work
    windows: list[int]
    peak: int  # no load is above it
    budget: int  # the part costs no more
    courses: frozenset[int]  # those whose penalties the part counts
    floors: Mapping[int, int]  # for each of the part's curricula: it costs no less
    ceilings: Mapping[int, int]  # it costs no more
    lightest: Mapping[int, tuple[int, int]]  # the least and the most that its lightest load is
    tallies: tuple[Tally, ...] = ()

    def within(self, restrictions: Iterable[tuple[int, int]]) -> "Case | None":
        """Keep each course to its terms, then drop the terms that requisites rule out."""
        model, windows = self.model, list(self.windows)
        self.work.spend(len(windows) // 8 + 100)
        changed: deque[int] = deque()
        waiting = set()

        def keep(course: int, terms: int, always: bool = False) -> None:
            if (always or windows[course] & ~terms) and course not in waiting:
                changed.append(course)
                waiting.add(course)
            windows[course] &= terms

        for course, terms in restrictions:
            keep(course, terms, always=True)
        while changed:
            waiting.remove(course := changed.popleft())
            if not windows[course]:
                return None
            first, last = first_of(windows[course]), windows[course].bit_length() - 1
            self.work.spend(20 + 5 * len(model.later[course]) + 5 * len(model.earlier[course]))
            for after, lag in model.later[course]:
                keep(after, -1 << max(first + lag, 0))
            for before, lag in model.earlier[course]:
                keep(before, (1 << last - lag + 1) - 1)
            for after, need, size in model.needed_by.get(course, ()):
                self.work.spend(20 * size)
                term = earliest(need, lambda ahead: first_of(windows[ahead.course]) + ahead.lag)
                keep(after, 0 if term == inf else -1 << int(max(term, 0)))
        return replace(self, windows=windows)

    def split(self, word: str, numbers: Numbers) -> tuple["Case | None", "Case | None"]:
        """Two cases. Each plan of this one is in one of them."""
        model = self.model
        if word == "window":
            course, terms = numbers[0], run_of(model, *numbers[1:])
            require_among((course,), len(self.windows), "course")
            return self.within([(course, terms)]), self.within([(course, ~terms)])
        if word == "count":
            terms, most, courses = run_of(model, *numbers[:2]), numbers[2], numbers[3:]
            require_among(courses, len(self.windows), "course")
            few = Tally(frozenset(courses), model.every_term & ~terms, len(courses) - most)
            return self._with(few), self._with(Tally(frozenset(courses), terms, most + 1))
        curriculum, value = numbers
        require(curriculum in self.floors, "the curriculum is not in the part")
        self.work.spend(10 * len(self.floors))
        if word == "cost":
            ceiling = min(self.ceilings.get(curriculum, value), value)
            floor = max(self.floors[curriculum], value + 1)
            return (
                replace(self, ceilings={**self.ceilings, curriculum: ceiling}),
                replace(self, floors={**self.floors, curriculum: floor}),
            )
        low, high = self._lightest(curriculum)
        return (
            replace(self, lightest={**self.lightest, curriculum: (low, min(high, value))}),
            replace(self, lightest={**self.lightest, curriculum: (max(low, value + 1), high)}),
        )

    def _with(self, tally: Tally) -> "Case | None":
        self.work.spend(5 * len(tally.courses) + len(self.tallies))
        able = [course for course in tally.courses if self.windows[course] & tally.terms]
        if len(able) < tally.least:
            return None
        forced = able if len(able) == tally.least else []
        return replace(self, tallies=(*self.tallies, tally)).within(
            (c, tally.terms) for c in forced
        )

    def _lightest(self, curriculum: int) -> tuple[int, int]:
        mean = self.model.totals[curriculum] // max(sum(self.model.measured), 1)
        return self.lightest.get(curriculum, (0, mean))

    @property
    def overspent(self) -> bool:
        """Whether the floors alone cost more than the part may."""
        self.work.spend(len(self.floors))
        return sum(self.floors.values()) > self.budget

    def allowance(self, curriculum: int) -> int:
        """The most that one of the part's curricula can cost."""
        self.work.spend(len(self.floors))
        left = self.budget - sum(self.floors.values()) + self.floors[curriculum]
        return min(left, self.ceilings.get(curriculum, left))

    def rooms(self, curriculum: int) -> list[Room]:
        """By term: the limits, tightened by what the curriculum can cost."""
        model = self.model
        require_among((curriculum,), len(model.curricula), "curriculum")
        self.work.spend(20 * model.terms)
        peak = min(self.peak, model.totals[curriculum])
        low, high = 0, peak
        if curriculum in self.floors and model.weights[curriculum]:
            reach = max(self.allowance(curriculum), 0) // model.weights[curriculum]
            if model.power:
                reach = isqrt(reach) if model.power == 2 else reach
                low, high = model.bands[curriculum][0] - reach, model.bands[curriculum][1] + reach
            elif model.objective == "range":
                low, high = self._lightest(curriculum)[0], self._lightest(curriculum)[1] + reach
        return [
            room._replace(
                least_load=max(room.least_load, low if measured else 0),
                most_load=min(room.most_load, peak, high if measured else 0),
            )
            for room, measured in zip(model.rooms, model.measured, strict=True)
        ]

    def counts(self, courses: frozenset[int]) -> list[tuple[int, int]]:
        """By term: the fewest and the most of these courses that it can hold."""
        self.work.spend((2 * len(courses) + 10) * (self.model.terms + len(self.tallies)))
        windows, counts = [self.windows[course] for course in courses], []
        tallies = [tally for tally in self.tallies if tally.courses == courses]
        for term in (1 << index for index in range(self.model.terms)):
            least, most = windows.count(term), sum(1 for window in windows if window & term)
            for tally in tallies:
                if tally.terms == term:
                    least = max(least, tally.least)
                elif not tally.terms & term:
                    most = min(most, len(courses) - tally.least)
            counts.append((least, most))
        return counts
