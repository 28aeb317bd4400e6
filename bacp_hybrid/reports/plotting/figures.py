"""Plots drawn by matplotlib, which is slow to load: import this module only to draw."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from textwrap import fill
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from bacp_hybrid.experiments.curves import Curve
from bacp_hybrid.reports.plotting.plots import Convergence, Histogram, Plot, TimeToTarget
from bacp_hybrid.reports.tables import cell_text
from bacp_hybrid.solving import METHODS

# After Okabe and Ito: told apart with any colour vision.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5569a", "#c98a00", "#3fa5dc", "#444c56")
_WIDTH, _HEIGHT = 7.5, 3.6
_DOTS_PER_INCH, _MOST_PIXELS = 200, 40e6
_STYLE = {
    "text.parse_math": False,  # a name with $ in it is only text
    "svg.fonttype": "none",
    "svg.hashsalt": "bacp",  # the same plot gives the same file
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e7ec",
    "legend.frameon": False,
    "font.size": 9,
}
_UNDATED_SVG = dict.fromkeys(("Date", "Creator", "Format", "Type"))


def as_inline_svg(plot: Plot) -> str:
    """The plot for a web page, which shows the title itself."""
    stream = io.StringIO()
    with _styled():
        _figure([plot], titled=False).savefig(stream, format="svg", metadata=_UNDATED_SVG)
    (box, body), *_ = re.findall(r'(viewBox="[^"]*")[^>]*>(.*)', stream.getvalue(), re.DOTALL)
    return f'<svg role="img" aria-label="{escape(plot.title)}" {box}>{body}'


def as_picture(plots: Sequence[Plot], suffix: str) -> bytes:
    """A PDF with a page for each plot, or a PNG or SVG with all of them in a grid."""
    stream = io.BytesIO()
    with _styled():
        if suffix == ".pdf":
            with PdfPages(stream, metadata={"CreationDate": None}) as pages:
                for page in [[plot] for plot in plots] or [[]]:
                    pages.savefig(_figure(page))
        elif suffix == ".svg":
            _figure(plots).savefig(stream, format="svg", metadata=_UNDATED_SVG)
        else:
            finest = math.sqrt(_MOST_PIXELS / (_WIDTH * _HEIGHT * max(1, len(plots))))
            _figure(plots).savefig(stream, format="png", dpi=min(_DOTS_PER_INCH, finest))
    return stream.getvalue()


def plot_outcomes(axes: Axes, plot: Histogram) -> None:
    """A bar for each method at each outcome."""
    width, outcomes = 0.8 / len(plot.counts), plot.outcomes
    for index, (method, counts) in enumerate(plot.counts.items()):
        places = [outcomes.index(outcome) - 0.4 + (index + 0.5) * width for outcome in counts]
        look: Any = {"color": _colour(method, index), "hatch": "//" * (index // len(_COLOURS))}
        axes.bar(places, list(counts.values()), width, label=cell_text(method), **look)
    ticks = plot.ticks()
    axes.set_xticks(list(ticks), ticks.values(), rotation=90 if len(ticks) > 8 else 0)
    axes.set(xlabel="objective", ylabel="runs", xlim=(-0.7, len(outcomes) - 0.3))
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))


def plot_convergence(axes: Axes, plot: Convergence) -> None:
    """Each method's objective and bound until it stopped, and a dot at its time to best."""
    for method, look in _time_axis(axes, plot):
        for curves, extra in ((plot.series, {}), (plot.bounds, {"ls": "--", "label": "", "lw": 1})):
            line = [(x, plot.height(y)) for x, y in plot.line(method, curves[method])]
            _draw_steps(axes, line, look | extra)
        if dot := plot.dots.get(method):
            axes.plot(dot[0], plot.height(dot[1]), "o", color=look["color"], mec="white", zorder=3)
    axes.plot([], "--", color="grey", lw=1, label="lower bound")
    axes.plot([], "o", color="grey", label="time to best\n(mean of the runs)")
    ticks = plot.ticks()
    axes.set_yticks(list(ticks), ticks.values())
    axes.set_ylim(bottom=min(-0.2, axes.get_ylim()[0]))
    axes.set_ylabel(f"{cell_text(plot.y_label)}\nlog scale from the best found")


def plot_time_to_target(axes: Axes, plot: TimeToTarget) -> None:
    """The share of each method's runs that had reached the target."""
    for method, look in _time_axis(axes, plot):
        _draw_steps(axes, plot.line(method, plot.series[method]), look)
    axes.set(ylabel=plot.y_label, ylim=(-3, 103))


def _time_axis(axes: Axes, plot: Convergence | TimeToTarget) -> Iterator[tuple[str, Any]]:
    """Each method with the look of its line. Earlier lines are wider, since methods often agree."""
    axes.set(xscale="log", xlabel="seconds (log scale)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    for index, method in enumerate(plot.series):
        look = {
            "color": _colour(method, index),
            "ls": ("-", ":", "-.")[index // len(_COLOURS) % 3],
            "lw": 1.3 + 0.5 * min(3, len(plot.series) - 1 - index),
            "label": f"{cell_text(method)}: {plot.final(method)}",
        }
        yield method, look


def _draw_steps(axes: Axes, line: Curve, look: Any) -> None:
    # From the right, or the dashes of equal bounds would merge into a solid line.
    axes.step([x for x, _ in line[::-1]], [y for _, y in line[::-1]], where="pre", **look)


def _colour(method: str, place: int) -> str:
    """A method keeps its colour from plot to plot, unless settings have numbered it."""
    return _COLOURS[METHODS.index(method) if method in METHODS else place % len(_COLOURS)]


def _figure(plots: Sequence[Plot], titled: bool = True) -> Figure:
    columns = 1 if len(plots) <= 3 else 3
    rows = math.ceil(len(plots) / columns) or 1
    figure = Figure(figsize=(_WIDTH * columns, _HEIGHT * rows), layout="constrained")
    for place, plot in enumerate(plots, 1):
        axes = figure.add_subplot(rows, columns, place)
        if isinstance(plot, Histogram):
            plot_outcomes(axes, plot)
        elif isinstance(plot, Convergence):
            plot_convergence(axes, plot)
        else:
            plot_time_to_target(axes, plot)
        axes.grid(axis="y")
        axes.set_title(fill(cell_text(plot.title), 70) if titled else "", loc="left")
        # Left to choose, the legend would drop a name that begins with an underscore.
        lines: list[Any] = [x for x in axes.lines if "_child" not in str(x.get_label())]
        named = axes.containers or lines
        beside: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        axes.legend(handles=named, ncols=math.ceil(len(named) / 15), **beside)
    if not plots:
        figure.text(0.5, 0.5, "There is no plan to plot.", ha="center")
    return figure


@contextmanager
def _styled() -> Iterator[None]:
    """Our style, whatever the user's. A letter that the font lacks is drawn as a box."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield
