"""What each plot shows, whichever medium draws it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, product

from bacp_hybrid.experiments import curves
from bacp_hybrid.experiments.bench.analysis import by_method
from bacp_hybrid.experiments.curves import Curve
from bacp_hybrid.experiments.statistics import Group
from bacp_hybrid.reports.tables import cell_text, rounded

# A logarithmic axis has no zero.
EARLIEST_SECONDS = 1e-4
# A folder of hundreds of plans, each solved once, is better served by the overall plot.
_MOST_LONE_RUNS_PLOTTED = 20
_MOST_TICKS = 12


@dataclass(frozen=True)
class Histogram:
    """Runs by method, then by outcome."""

    title: str
    counts: Mapping[str, Mapping[str, int]]

    @property
    def outcomes(self) -> list[str]:
        """Objectives in order, then the runs with none."""
        names = {outcome for counts in self.counts.values() for outcome in counts}
        return sorted(names, key=lambda o: (float(o) if o[0].isdigit() else math.inf, o))

    def ticks(self) -> dict[float, str]:
        """Labels by position, thinned from the right, where "no plan" stands."""
        names = list(enumerate(self.outcomes))
        return dict(names[:: -math.ceil(len(names) / (2 * _MOST_TICKS))][::-1])


@dataclass(frozen=True)
class Steps:
    """A value over time for each method, held until its next point and last until its end."""

    title: str
    y_label: str
    series: Mapping[str, Curve]
    ends: Mapping[str, float]

    def line(self, method: str, curve: Curve) -> Curve:
        """The points to join by steps."""
        last = [(max(x, self.ends[method]), y) for x, y in curve[-1:]]
        return [(max(x, EARLIEST_SECONDS), y) for x, y in (*curve, *last)]


@dataclass(frozen=True)
class TimeToTarget(Steps):
    """The share of each method's runs that had reached the best objective found."""

    def line(self, method: str, curve: Curve) -> Curve:
        """The share rises from zero."""
        return super().line(method, [(curve[0][0], 0), *curve] if curve else [])

    def final(self, method: str) -> str:
        """Where the method ended."""
        return f"{cell_text(rounded(max((y for _, y in self.series[method]), default=0), 1))}%"


@dataclass(frozen=True)
class Convergence(Steps):
    """The median objective and bound, and as dots the table's time to best and mean objective.

    Heights are logarithmic in the distance from `best`, so that neither a poor method nor a
    poor first plan flattens the rest.
    """

    best: float
    bounds: Mapping[str, Curve]
    dots: Mapping[str, tuple[float, float]]

    @cached_property
    def unit(self) -> float:
        """The distance within which heights are about linear."""
        lines = (*self.series.values(), *self.bounds.values())
        distances = (round(abs(y - self.best), 6) for line in lines for _, y in line)
        return 10.0 ** math.floor(math.log10(min(filter(None, distances), default=1)))

    def height(self, objective: float) -> float:
        """Where the objective stands on the axis."""
        distance = (objective - self.best) / self.unit
        return math.copysign(math.log1p(abs(distance)), distance)

    def ticks(self) -> dict[float, str]:
        """Objectives at round distances from the best, by height."""
        lines = (*self.series.values(), *self.bounds.values(), self.dots.values())
        values = [self.best, self.best + self.unit, *(y for line in lines for _, y in line)]
        low, high = self.height(min(values)), self.height(max(values))
        ticks: dict[float, str] = {}
        for factor, power in product((0, 1, -1, 5, -5, 2, -2), range(20)):
            objective = self.best + factor * self.unit * 10**power
            height = self.height(objective)
            apart = all(abs(height - other) > (high - low) / _MOST_TICKS for other in ticks)
            if low <= height <= high and apart:
                ticks[height] = cell_text(round(objective, 6))
        return dict(sorted(ticks.items()))

    def final(self, method: str) -> str:
        """Where the method ended."""
        return cell_text(self.series[method][-1][1]) if self.series[method] else "no plan"


Plot = Histogram | TimeToTarget | Convergence


def convergence_plots(groups: Sequence[Group]) -> list[Convergence]:
    """The plot of one instance's groups; none if no method's median run has a plan."""
    series = {group.method: curves.convergence(group) for group in groups}
    if not any(series.values()):
        return []
    median = " of the median run" if any(group.summary.runs > 1 for group in groups) else ""
    plot = Convergence(
        f"{groups[0].instance or 'instance'}: convergence{median}",
        f"objective ({groups[0].objective_name})",
        series,
        ends={group.method: curves.end(group) for group in groups},
        best=groups[0].target or 0,
        bounds={group.method: curves.bound(group) for group in groups},
        dots={
            group.method: (max(group.summary.time_to_best, EARLIEST_SECONDS), group.summary.mean)
            for group in groups
            if group.summary.time_to_best is not None and group.summary.mean is not None
        },
    )
    return [plot]


def overall_plots(groups: Sequence[Group]) -> list[Plot]:
    """Time to target over all the instances with a plan, if there are several."""
    solved = [group for group in groups if group.target is not None]
    several = len({group.instance for group in solved}) > 1
    return [_time_to_target("All instances with a plan: time to target", solved)] if several else []


def instance_plots(groups: Sequence[Group]) -> Iterator[Plot]:
    """For each instance: outcomes if runs were repeated, convergence, and time to target."""
    for instance, members in groupby(groups, lambda group: group.instance):
        own = list(members)
        if len(groups) > _MOST_LONE_RUNS_PLOTTED and sum(g.summary.runs for g in own) == 1:
            continue
        if any(group.summary.runs > 1 for group in own):
            yield Histogram(f"{instance}: outcomes", {g.method: curves.outcomes(g) for g in own})
        yield from convergence_plots(own)
        if (target := own[0].target) is not None:
            yield _time_to_target(f"{instance}: time to target {cell_text(target)}", own)


def _time_to_target(title: str, groups: Sequence[Group]) -> TimeToTarget:
    shares = {method: curves.time_to_target(own) for method, own in by_method(groups).items()}
    ends = dict.fromkeys(shares, max(map(curves.end, groups)))
    return TimeToTarget(title, "% of runs at the best objective found", shares, ends)
