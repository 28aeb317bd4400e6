"""Credits per curriculum and period, for the plan and for the official plan."""

from dataclasses import dataclass
from functools import cached_property

from bacp_hybrid.domain.numbers import Exact, Number, plain
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.reports.charts import LoadChart

_OFFICIAL_GREY, _PLAN_BLUE = "#aab3bf", "#0072b2"
_HEAT_SHADES = 3


@dataclass(frozen=True)
class Loads:
    """`rows` is by curriculum, then period. `closed` holds the periods, from 0, that take none."""

    rows: list[list[Number]]
    closed: frozenset[int]

    @cached_property
    def peak(self) -> Number:
        """The heaviest load of any curriculum."""
        return max(map(max, self.rows))

    @cached_property
    def lightest(self) -> Number:
        """The lightest load in a period that is open."""
        return min((load for row in self.rows for load in self._open(row)), default=0)

    def shades(self, row: list[Number]) -> list[int]:
        """Each period's distance from the row's mean, in whole credits up to ±3."""
        in_use = self._open(row)
        mean = sum(in_use) / max(1, len(in_use))
        return [
            0 if p in self.closed else max(-_HEAT_SHADES, min(_HEAT_SHADES, int(load - mean)))
            for p, load in enumerate(row)
        ]

    def total(self, row: list[Number]) -> Number:
        """A curriculum's credits. Credits have at most four decimals; sums of floats have more."""
        return round(sum(row), 6)

    def _open(self, row: list[Number]) -> list[Number]:
        return [load for p, load in enumerate(row) if p not in self.closed]


def loads_of(instance: Instance, assignment: Assignment) -> Loads:
    """Unlike the checker's loads, these run past the horizon if an official plan does."""
    periods = max([instance.periods, *assignment.values()])
    rows = []
    for curriculum in instance.planned_curricula:
        row: list[Exact] = [0] * periods
        for course_id in curriculum.courses:
            if course_id in assignment:
                row[assignment[course_id] - 1] += instance.course(course_id).credits
        rows.append([plain(load) for load in row])
    return Loads(rows, frozenset(p for p in range(periods) if instance.limits_in(p + 1).closed))


def load_chart(after: Loads | None, before: Loads | None) -> LoadChart:
    """The loads of a single curriculum as bars, the official plan's in grey."""
    plans = [
        (name, colour, loads.rows[0])
        for name, colour, loads in (
            ("Official plan", _OFFICIAL_GREY, before),
            ("This plan", _PLAN_BLUE, after),
        )
        if loads
    ]
    return LoadChart("Loads before and after" if before and after else "Load per term", plans)
