"""Credits per curriculum and period, for the plan and for the official plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil

from bacp_hybrid.domain.numbers import Number, show
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance

_OFFICIAL_GREY, _PLAN_BLUE = "#aab3bf", "#0072b2"
_HEAT_SHADES = 3


@dataclass(frozen=True)
class Loads:
    """`rows` is by curriculum, then period. `closed` holds the periods, from 0, that take none."""

    rows: Sequence[Sequence[Number]]
    closed: frozenset[int]

    @cached_property
    def peak(self) -> Number:
        """The heaviest load of any curriculum."""
        return max(map(max, self.rows))

    @cached_property
    def lightest(self) -> Number:
        """The lightest load in a period that is open."""
        return min((load for row in self.rows for load in self._open(row)), default=0)

    def shades(self, row: Sequence[Number]) -> list[int]:
        """Each period's distance from the row's mean, in whole credits up to ±3."""
        in_use = self._open(row)
        mean = sum(in_use) / max(1, len(in_use))
        return [
            0 if p in self.closed else max(-_HEAT_SHADES, min(_HEAT_SHADES, int(load - mean)))
            for p, load in enumerate(row)
        ]

    def total(self, row: Sequence[Number]) -> Number:
        """A curriculum's credits. Credits have at most four decimals; sums of floats have more."""
        return round(sum(row), 6)

    def _open(self, row: Sequence[Number]) -> list[Number]:
        return [load for p, load in enumerate(row) if p not in self.closed]


def loads_of(instance: Instance, verdict: Verdict) -> Loads:
    """The checker's loads. Those of an official plan may run past the horizon."""
    periods = range(len(verdict.loads[0]))
    return Loads(verdict.loads, frozenset(p for p in periods if instance.limits_in(p + 1).closed))


class LoadChart:
    """What `loads.html` draws: a single curriculum's loads as bars, the official plan's in grey."""

    def __init__(self, before: Loads | None, after: Loads | None) -> None:
        self.title = "Loads before and after" if before and after else "Load per term"
        plans = (("Official plan", _OFFICIAL_GREY, before), ("This plan", _PLAN_BLUE, after))
        self.plans = [(name, colour, loads.rows[0]) for name, colour, loads in plans if loads]
        rows = [row for *_, row in self.plans]
        self.periods = max(map(len, rows))
        self.longest_label = max(len(show(load)) for row in rows for load in row)
        self.ticks = _round_numbers_up_to(max(1, *map(max, rows)))


def _round_numbers_up_to(peak: Number) -> range:
    steps = (factor * 10**power for power in range(20) for factor in (1, 2, 5))
    step = next(step for step in steps if 6 * step >= peak)
    return range(0, ceil(peak) + step, step)
