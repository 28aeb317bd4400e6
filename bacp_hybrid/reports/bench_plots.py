"""Histograms, convergence and time-to-target plots of a benchmark, as text, pgfplots and SVG."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from bacp_hybrid.experiments.bench.analysis import (
    Curve,
    Group,
    convergence,
    outcomes,
    time_to_target,
)
from bacp_hybrid.reports.bench_tables import by_method
from bacp_hybrid.reports.charts import Chart, histogram, step_chart
from bacp_hybrid.reports.tables import cell_text, duration, latex_text, rounded

_TEXT_WIDTH = 40
_MOST_BARS = 12
# A folder of hundreds of plans, each solved once, is better served by the overall plot.
_MOST_LONE_RUNS_PLOTTED = 20
# A logarithmic axis has no zero.
_EARLIEST_SECONDS = 1e-4
_TARGET_LABEL = "% of runs at the best objective found"


@dataclass(frozen=True)
class Histogram:
    """Runs by method, then by outcome."""

    title: str
    counts: Mapping[str, Mapping[str, int]]

    def chart(self) -> Chart:
        """As SVG."""
        return histogram(self.title, self.counts, x_label="objective")

    def text(self, ascii_only: bool = False) -> list[str]:
        """As a bar for each method and outcome."""
        bars = [
            (cell_text(method) if index == 0 else "", outcome, runs)
            for method, counts in self.counts.items()
            for index, (outcome, runs) in enumerate(_binned(counts).items())
        ]
        left, middle = (max(len(str(bar[part])) for bar in bars) for part in (0, 1))
        scale = (_TEXT_WIDTH - 5) / max(runs for *_, runs in bars)
        block = "#" if ascii_only else "█"
        return [
            f"{method:{left}}  {outcome:>{middle}} {block * max(1, round(runs * scale))} {runs}"
            for method, outcome, runs in bars
        ]

    def latex(self) -> str:
        """As a pgfplots figure."""
        names = sorted({o for counts in self.counts.values() for o in counts}, key=_outcome_order)
        options = (
            "ybar, bar width=4pt, ymin=0, xlabel=objective, ylabel=runs, xtick=data, "
            f"xticklabels={{{','.join(names)}}}, x tick label style={{rotate=90}}"
        )
        series = {
            method: [(float(x), float(counts.get(name, 0))) for x, name in enumerate(names)]
            for method, counts in self.counts.items()
        }
        return _figure(self.title, options, series)


@dataclass(frozen=True)
class Steps:
    """A value over time for each method, held until its next point."""

    title: str
    y_label: str
    series: Mapping[str, Curve]
    is_share: bool = False

    def chart(self) -> Chart:
        """As SVG."""
        return step_chart(
            self.title, self._drawn(), x_label="seconds", y_label=self.y_label, log_x=True
        )

    def text(self, ascii_only: bool = False) -> list[str]:
        """As a sparkline for each method, over logarithmic time."""
        points = [point for curve in self.series.values() for point in curve]
        first = max(min(x for x, _ in points), _EARLIEST_SECONDS)
        last = 2 * max(first, *(x for x, _ in points))
        times = [first * (last / first) ** (i / (_TEXT_WIDTH - 1)) for i in range(_TEXT_WIDTH)]
        low, high = (0, 100) if self.is_share else (f(y for _, y in points) for f in (min, max))
        levels = "_.-:=+*#" if ascii_only else "▁▂▃▄▅▆▇█"
        left = max(len(cell_text(method)) for method in self.series)
        lines = []
        for method, curve in self.series.items():
            marks = [" ", *(levels[int(7 * (y - low) / (high - low or 1))] for _, y in curve)]
            spark = "".join(marks[bisect_right(curve, t, key=lambda p: p[0])] for t in times)
            lines.append(f"{cell_text(method):{left}}  {spark}  {self._span(curve)}")
        start, end = (f"{cell_text(duration(t))} s" for t in (first, last))
        return [*lines, f"{'':{left}}  {start}{'log time':^{_TEXT_WIDTH - len(start + end)}}{end}"]

    def _drawn(self) -> Mapping[str, Curve]:
        """The series, with each share rising from zero."""
        return {
            method: [(curve[0][0], 0), *curve] if self.is_share and curve else curve
            for method, curve in self.series.items()
        }

    def _span(self, curve: Curve) -> str:
        if self.is_share:
            return f"{cell_text(rounded(curve[-1][1], 1)) if curve else 0}%"
        values = dict.fromkeys(cell_text(y) for _, y in (*curve[:1], *curve[-1:]))
        return " to ".join(values) or "no plan"

    def latex(self) -> str:
        """As a pgfplots figure."""
        options = f"xmode=log, const plot, xlabel=seconds, ylabel={{{latex_text(self.y_label)}}}"
        series = {
            method: [(max(x, _EARLIEST_SECONDS), y) for x, y in curve]
            for method, curve in self._drawn().items()
        }
        return _figure(self.title, options, series)


Plot = Histogram | Steps


def overall_plots(groups: Sequence[Group]) -> list[Plot]:
    """Time to target over all the instances with a plan, if there are several."""
    solved = [group for group in groups if group.target is not None]
    if len({group.instance for group in solved}) < 2:
        return []
    curves = {method: time_to_target(own) for method, own in by_method(solved).items()}
    title = "All instances with a plan: time to target"
    return [Steps(title, _TARGET_LABEL, curves, is_share=True)]


def instance_plots(groups: Sequence[Group]) -> Iterator[Plot]:
    """For each instance: outcomes if runs were repeated, convergence, and time to target."""
    for instance, members in groupby(groups, lambda group: group.instance):
        own = list(members)
        if len(groups) > _MOST_LONE_RUNS_PLOTTED and sum(g.summary.runs for g in own) == 1:
            continue
        if any(group.summary.runs > 1 for group in own):
            yield Histogram(f"{instance}: outcomes", {g.method: outcomes(g) for g in own})
        if any((curves := {g.method: convergence(g) for g in own}).values()):
            yield Steps(f"{instance}: convergence of the median run", "objective", curves)
        if (target := own[0].target) is not None:
            shares = {group.method: time_to_target([group]) for group in own}
            title = f"{instance}: time to target {cell_text(target)}"
            yield Steps(title, _TARGET_LABEL, shares, is_share=True)


def _outcome_order(outcome: str) -> tuple[float, str]:
    return float(outcome) if outcome[0].isdigit() else float("inf"), outcome


def _binned(counts: Mapping[str, int]) -> dict[str, int]:
    """The outcomes, with the objectives merged into ranges of one width if they are many."""
    numeric = [outcome for outcome in counts if outcome[0].isdigit()]
    if len(numeric) <= _MOST_BARS:
        return dict(counts)
    low, span = float(numeric[0]), float(numeric[-1]) - float(numeric[0])
    bins = {}
    for _, members in groupby(
        numeric, lambda o: int((float(o) - low) / span * (_MOST_BARS - 0.01))
    ):
        merged = list(members)
        bins["-".join(dict.fromkeys((merged[0], merged[-1])))] = sum(counts[o] for o in merged)
    return bins | {outcome: runs for outcome, runs in counts.items() if outcome not in numeric}


def _figure(title: str, options: str, series: Mapping[str, Curve]) -> str:
    lines = [
        r"% Needs \usepackage{pgfplots}",
        r"\begin{center}\begin{tikzpicture}",
        rf"\begin{{axis}}[title={{{latex_text(title)}}}, legend pos=outer north east, {options}]",
    ]
    for name, curve in series.items():
        if curve:
            coordinates = " ".join(f"({x:.4g},{y:.10g})" for x, y in curve)
            lines.append(rf"\addplot coordinates {{{coordinates}}};")
            lines.append(rf"\addlegendentry{{{latex_text(name)}}}")
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}\end{center}"]) + "\n"
