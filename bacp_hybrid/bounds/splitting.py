"""Whether one curriculum's credits can be split between the periods within a cost.

Requisites are ignored, so courses of equal credits are a count, and periods with equal limits
are interchangeable. The search fills one period at a time and remembers what it has refuted.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import gcd
from operator import mul, sub
from typing import NamedTuple

Counts = tuple[int, ...]
BLOCK_SIZES_TRIED = 4
DEEPEST_SEARCH = 400  # periods plus credit values, each a level of recursion


class Room(NamedTuple):
    """The limits of one period."""

    min_load: int
    max_load: int
    min_count: int
    max_count: int


class OutOfSteps(Exception):
    """The search has used its effort. What it refuted until then stays refuted."""


@dataclass
class Effort:
    """Counted in steps, not seconds, so that a bound does not depend on the machine."""

    steps: int
    halted: Callable[[], bool] = lambda: False

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0 or self.halted():
            raise OutOfSteps


class Splitting:
    """A period costs its load's distance from `band`, to the `power`. The search starts
    with a period that has the limits `first`."""

    def __init__(
        self,
        credits: Sequence[int],
        rooms: Sequence[Room],
        band: tuple[int, int],
        power: int,
        first: Room | None = None,
    ) -> None:
        self._band, self._power = band, power
        self._unit = unit = gcd(*credits) or 1
        courses = Counter(amount // unit for amount in credits)
        self._values = sorted(courses, reverse=True)
        self._counts = tuple(courses[value] for value in self._values)
        alike = Counter(rooms)
        # The commonest limits come last, where the periods left are interchangeable.
        rooms = sorted(rooms, key=lambda room: (alike[room], room))
        if first:
            rooms.insert(0, rooms.pop(rooms.index(first)))
        self._rooms = [Room(-(-low // unit), high // unit, *counts) for low, high, *counts in rooms]
        self._first_alike = max(
            (p + 1 for p, room in enumerate(rooms) if room != rooms[-1]), default=0
        )
        from_the_end = accumulate(
            reversed(self._rooms),
            lambda a, b: Room(*map(sum, zip(a, b, strict=True))),
            initial=Room(0, 0, 0, 0),
        )
        self._room_from = list(from_the_end)[::-1]
        self._refuted: dict[tuple[int, Counts], int] = {}
        sizes = [value for value, _ in courses.most_common(BLOCK_SIZES_TRIED) if value] or [1]
        self._block = max(sizes, key=lambda size: self._relaxed(0, self._counts, size))
        self.floor = self._relaxed(0, self._counts, self._block)

    def fits(self, allowance: int, effort: Effort) -> bool:
        """Whether some split keeps the limits and costs at most `allowance`."""
        return self._fits(0, self._counts, allowance, effort)

    def first_patterns(self, allowance: int, effort: Effort) -> Iterator[Counts]:
        """What the first period can hold in such a split, as counts from the heaviest credits
        down. Some may lead to none."""
        window = self._window(0, self._counts, allowance)
        for load, left in self._patterns(self._counts, window, -1, effort):
            effort.spend(4)
            rest = self._relaxed(1, left, self._block) if len(self._rooms) > 1 else 0
            if self._cost(load) + rest <= allowance:
                yield tuple(map(sub, self._counts, left))

    def _fits(self, period: int, rest: Counts, allowance: int, effort: Effort) -> bool:
        if period == len(self._rooms):
            return allowance >= 0 and not any(rest)
        refuted = self._refuted.get((period, rest))
        if refuted is None:
            effort.spend(4)
            refuted = self._refuted[period, rest] = self._relaxed(period, rest, self._block) - 1
        if allowance <= refuted:
            return False
        window = self._window(period, rest, allowance)
        # Among interchangeable periods, this may as well be the one with the heaviest course.
        heaviest = next((kind for kind, count in enumerate(rest) if count), -1)
        forced = heaviest if period >= self._first_alike else -1
        for load, left in self._patterns(rest, window, forced, effort):
            if self._fits(period + 1, left, allowance - self._cost(load), effort):
                return True
        self._refuted[period, rest] = allowance
        return False

    def _window(self, period: int, rest: Counts, allowance: int) -> Room:
        """The loads and counts that leave the later periods a chance."""
        room, later = self._rooms[period], self._room_from[period + 1]
        total, courses = sum(map(mul, rest, self._values)), sum(rest)
        others = len(self._rooms) - period - 1
        even = total // (others + 1)

        def too_dear(load: int) -> bool:
            return self._cost(load) + self._level(total - load, others) > allowance

        # The cost is convex and least at the even load, so it only rises to either side.
        lightest = even + 1 - _first(range(even, -1, -1), too_dear)
        heaviest = even - 1 + _first(range(even, total + 1), too_dear)
        return Room(
            max(room.min_load, total - later.max_load, lightest),
            min(room.max_load, total - later.min_load, heaviest),
            max(room.min_count, courses - later.max_count),
            min(room.max_count, courses - later.min_count),
        )

    def _patterns(
        self, rest: Counts, window: Room, forced: int, effort: Effort
    ) -> Iterator[tuple[int, Counts]]:
        """Each way to fill a period within the window: its load, and the courses left."""
        if len(self._rooms) + len(rest) > DEEPEST_SEARCH:
            raise OutOfSteps
        values, left = self._values, list(rest)
        loads_after = [*accumulate(map(mul, rest[::-1], values[::-1]), initial=0)][::-1]
        counts_after = [*accumulate(rest[::-1], initial=0)][::-1]

        def choose(kind: int, load: int, count: int) -> Iterator[tuple[int, Counts]]:
            effort.spend()
            if kind == len(rest):
                if load >= window.min_load and count >= window.min_count:
                    yield load, tuple(left)
                return
            least = max(int(kind == forced), window.min_count - count - counts_after[kind + 1])
            most = min(rest[kind], window.max_count - count)
            if value := values[kind]:
                least = max(least, -((load + loads_after[kind + 1] - window.min_load) // value))
                most = min(most, (window.max_load - load) // value)
            for taken in range(most, least - 1, -1):
                left[kind] = rest[kind] - taken
                yield from choose(kind + 1, load + taken * value, count + taken)

        return choose(0, 0, 0) if min(window.max_load, window.max_count) >= 0 else iter(())

    def _relaxed(self, period: int, rest: Counts, block: int) -> int:
        """A floor under the cost of the periods from this one on.

        A course above the mean load is best alone. The others are cut into whole blocks and
        loose credits, and also made up to whole blocks by credits that are then taken back.
        """
        periods, total = len(self._rooms) - period, sum(map(mul, rest, self._values))
        limited = self._level_within_limits(period, total) if period < self._first_alike else 0
        alone = fewest = most = 0
        for value, count in zip(self._values, rest, strict=True):
            while count and value * periods > total and periods > 1:
                alone += self._cost(value)
                count, periods, total = count - 1, periods - 1, total - value
            fewest += count * (value // block)
            most += count * -(-value // block)
        level, fuller = divmod(fewest, periods)
        lighter = total - fuller * (level + 1) * block  # the loose credits go to the others
        cut = made_up = 0
        if lighter < (periods - fuller) * (level + 1) * block:
            cut = fuller * self._cost((level + 1) * block) + self._level(lighter, periods - fuller)
        level, fuller = divmod(most, periods)
        heavier = total - (periods - fuller) * level * block
        if heavier > fuller * level * block:
            made_up = (periods - fuller) * self._cost(level * block) + self._level(heavier, fuller)
        return max(limited, alone + max(cut, made_up, self._level(total, periods)))

    def _level_within_limits(self, period: int, total: int) -> int:
        """A period that cannot hold the mean load is best full."""
        cost, periods = 0, len(self._rooms) - period
        for most in sorted(room.max_load for room in self._rooms[period:]):
            if most * periods >= total or periods == 1:
                break
            cost, periods, total = cost + self._cost(most), periods - 1, total - most
        return cost + self._level(total, periods)

    def _level(self, total: int, periods: int) -> int:
        """The cost of sharing the credits as evenly as their unit allows."""
        if not periods:
            return 0
        load, extra = divmod(total, periods)
        return extra * self._cost(load + 1) + (periods - extra) * self._cost(load)

    def _cost(self, load: int) -> int:
        low, high = self._band
        distance = max(low - load * self._unit, load * self._unit - high, 0)
        return distance * distance if self._power == 2 else distance


def _first(loads: range, holds: Callable[[int], bool]) -> int:
    """The position from which a condition holds. It is usually near the start."""
    end = 1
    while end < len(loads) and not holds(loads[end]):
        end *= 2
    return bisect_left(loads, True, end // 2, min(end, len(loads)), key=holds)
