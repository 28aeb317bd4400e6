"""The partition bound: what each curriculum scores at best, if only its credits and the limits
of the periods count. Curricula with the same credits share one search."""

from collections.abc import Callable
from contextlib import suppress
from math import gcd

import numpy as np

from bacp_hybrid.bounds.arithmetic import least_penalty, peak_bounds, spread_floors
from bacp_hybrid.bounds.splitting import Effort, OutOfSteps, Room, Splitting
from bacp_hybrid.problem.compiled import Ints, Measure, Plan, Problem
from bacp_hybrid.problem.scoring import tally

STEPS_TO_SET_UP = 30


class BestSplit:
    """One curriculum's least score, unweighted. It lies from `floor` to `reached`, and the
    floor passes `worst` if no split keeps the limits."""

    def __init__(
        self,
        goal: Measure,
        credits: tuple[int, ...],
        rooms: list[Room],
        band: tuple[int, int],
        power: int,
    ) -> None:
        self._goal, self._credits, self._rooms = goal, credits, rooms
        self._band, self._power = band, power
        self._unit, self._total = gcd(*credits) or 1, sum(credits)
        self._searches: dict[tuple[int, int], Splitting] = {}
        self._stride = 1
        if goal in ("peak", "range"):
            self.worst = self._total
            self.floor = -(-self._total // len(rooms)) if goal == "peak" else 0
        else:
            self.worst = len(rooms) * max(self._total, band[1]) ** power
            self.floor = self._search(band).floor
        self.reached = self.worst + 1

    @property
    def exact(self) -> bool:
        return self.floor >= self.reached

    def score(self, loads: list[int]) -> int:
        if self._goal in ("peak", "range"):
            return max(loads) - (min(loads) if self._goal == "range" else 0)
        low, high = self._band
        return sum(max(low - load, load - high, 0) ** self._power for load in loads)

    def refine(self, effort: Effort) -> None:
        """Try scores at and ever further above the floor, then bisect."""
        with suppress(OutOfSteps):
            while not self.exact:
                value = min(self.floor + self._stride - 1, (self.floor + self.reached) // 2)
                if self._reaches(value, effort):
                    self.reached = value
                else:
                    self.floor, self._stride = value + 1, 2 * self._stride
        self._stride = 1

    def _reaches(self, value: int, effort: Effort) -> bool:
        if self._goal not in ("peak", "range"):
            return self._search(self._band).fits(value, effort)
        lows = range(1)
        if self._goal == "range":  # the lightest load is at most the mean, the heaviest at least
            mean = self._total // len(self._rooms) // self._unit * self._unit
            lows = range(mean, max(mean - value, 0) - 1, -self._unit)
        for low in lows:
            if (low, low + value) not in self._searches:
                effort.spend(STEPS_TO_SET_UP)
            if self._search((low, low + value)).fits(0, effort):
                return True
        return False

    def _search(self, band: tuple[int, int]) -> Splitting:
        if band not in self._searches:
            self._searches[band] = Splitting(self._credits, self._rooms, band, self._power)
        return self._searches[band]


class PartitionBound:
    """It holds at any moment, and is exact once refined enough. It says nothing of moves."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        weights = {"cost": problem.balance_weight, "moves": 0, "distance": 0}
        self._weights = problem.copies * weights.get(problem.goal, 1)
        even = problem.goal == "unevenness"
        bands = np.column_stack([problem.even_loads] * 2) if even else problem.band
        rooms, free_courses_count = _rooms(problem)
        shared: dict[tuple[tuple[int, ...], int, int], BestSplit] = {}
        self._splits: dict[int, BestSplit] = {}
        for curriculum in np.flatnonzero(self._weights).tolist() if rooms else []:
            credits = np.sort(problem.credits[problem.curricula[curriculum]])
            listed = tuple((credits if free_courses_count else credits[credits > 0]).tolist())
            low, high = bands[curriculum].tolist()
            if (listed, low, high) not in shared:
                power = 2 if even else problem.power
                shared[listed, low, high] = BestSplit(
                    problem.goal, listed, rooms, (low, high), power
                )
            self._splits[curriculum] = shared[listed, low, high]
        self._open = list(shared.values())
        # Counting sees the courses' windows, so for some curricula it is the better of the two.
        summed = problem.goal != "peak" and len(self._splits) > 1
        self._counted = spread_floors(problem, peak_bounds(problem)) if summed else 0

    @property
    def exact(self) -> bool:
        return not self._open

    @property
    def floors(self) -> Ints:
        """What each curriculum's loads add to the goal at least; for the peak, its own peak."""
        floors = np.zeros(len(self._weights), np.int64)
        floors[list(self._splits)] = [split.floor for split in self._splits.values()]
        return (
            floors
            if self._problem.goal == "peak"
            else np.maximum(floors * self._weights, self._counted)
        )

    @property
    def bound(self) -> int | None:
        """None if some curriculum has no split within the limits."""
        problem = self._problem
        if any(split.floor > split.worst for split in self._splits.values()):
            return None
        if problem.goal == "peak":
            return -(-int(self.floors.max(initial=0)) // problem.step) * problem.step
        return int(self.floors.sum()) + (least_penalty(problem) if problem.goal == "cost" else 0)

    def refine(
        self, steps: int, plan: Plan | None = None, halted: Callable[[], bool] = lambda: False
    ) -> None:
        """Share the steps between the open searches. A valid plan spares some of them."""
        problem = self._problem
        if plan is not None:
            loads = tally(problem, plan)[0][:, problem.measured].tolist()
            for curriculum, split in self._splits.items():
                if not split.exact:
                    split.reached = min(split.reached, split.score(loads[curriculum]))
        waiting = self._still_open()
        for position, split in enumerate(waiting):
            effort = Effort(share := steps // (len(waiting) - position), halted)
            split.refine(effort)
            steps -= share - max(effort.steps, 0)
        self._open = self._still_open()

    def _still_open(self) -> list[BestSplit]:
        highest = int(self.floors.max(initial=0)) if self._problem.goal == "peak" else -1
        return [split for split in self._open if not split.exact and split.reached > highest]


def _rooms(problem: Problem) -> tuple[list[Room], bool]:
    """The limits of the open periods, and whether courses of no credits count towards them.
    They do not if no limit on courses can bind, or if a closed period could take them."""
    longest = max(map(len, problem.curricula), default=0)
    binding = problem.min_count.any() or (problem.max_count[problem.measured] < longest).any()
    escape = problem.max_count[~problem.measured].any() and not problem.credits.all()
    least = problem.min_count * (not escape)
    limits = np.column_stack([problem.min_load, problem.max_load, least, problem.max_count])
    return [Room(*row) for row in limits[problem.measured].tolist()], bool(binding and not escape)
