"""Plots in characters, for the terminal and Markdown."""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import groupby

from bacp_hybrid.reports.plotting.plots import (
    EARLIEST_SECONDS,
    Convergence,
    Histogram,
    Plot,
    TimeToTarget,
)
from bacp_hybrid.reports.tables import cell_text, duration

_WIDTH = 40
_MOST_BARS = 12


def as_text(plot: Plot, ascii_only: bool = False) -> str:
    """The plot without its title."""
    if isinstance(plot, Histogram):
        return "\n".join(_bars(plot, "#" if ascii_only else "█"))
    return "\n".join(_sparklines(plot, "_.-:=+*#" if ascii_only else "▁▂▃▄▅▆▇█"))


def _bars(plot: Histogram, block: str) -> list[str]:
    bars = [
        (cell_text(method) if index == 0 else "", outcome, runs)
        for method, counts in plot.counts.items()
        for index, (outcome, runs) in enumerate(_binned(counts).items())
    ]
    left, middle = (max(len(str(bar[part])) for bar in bars) for part in (0, 1))
    scale = (_WIDTH - 5) / max(runs for *_, runs in bars)
    return [
        f"{method:{left}}  {outcome:>{middle}} {block * max(1, round(runs * scale))} {runs}"
        for method, outcome, runs in bars
    ]


def _binned(counts: Mapping[str, int]) -> dict[str, int]:
    """The outcomes, with the objectives merged into ranges of one width if they are many."""
    numeric = [outcome for outcome in counts if outcome[0].isdigit()]
    if len(numeric) <= _MOST_BARS:
        return dict(counts)
    low = float(numeric[0])
    width = (float(numeric[-1]) - low) / (_MOST_BARS - 0.01)
    bins = [list(members) for _, members in groupby(numeric, lambda o: (float(o) - low) // width)]
    bins += ([outcome] for outcome in counts if outcome not in numeric)
    return {"-".join(dict.fromkeys((b[0], b[-1]))): sum(counts[o] for o in b) for b in bins}


def _sparklines(plot: Convergence | TimeToTarget, levels: str) -> list[str]:
    points = [point for curve in plot.series.values() for point in curve]
    first = max(min(x for x, _ in points), EARLIEST_SECONDS)
    last = max(first, *(x for x, _ in points), *plot.ends.values())
    times = [last / (last / first) ** (i / (_WIDTH - 1)) for i in reversed(range(_WIDTH))]
    height = plot.height if isinstance(plot, Convergence) else float
    top = height(max(y for _, y in points) if isinstance(plot, Convergence) else 100) or 1
    left = max(len(cell_text(method)) for method in plot.series)
    lines = []
    for method, curve in plot.series.items():
        marks = [" ", *(levels[max(0, int(7 * height(y) / top))] for _, y in curve)]
        spark = "".join(marks[bisect_right(curve, t, key=lambda p: p[0])] for t in times)
        fell = isinstance(plot, Convergence) and len(curve) > 1
        began = f"{cell_text(curve[0][1])} to " if fell else ""
        lines.append(f"{cell_text(method):{left}}  {spark}  {began}{plot.final(method)}")
    start, end = (f"{cell_text(duration(t))} s" for t in (first, last))
    return [*lines, f"{'':{left}}  {start}{'log time':^{_WIDTH - len(start + end)}}{end}"]
