"""Plots as LaTeX source, so that a `.tex` report is one file."""

from collections.abc import Mapping

from bacp_hybrid.reports.latex import latex_text
from bacp_hybrid.reports.plotting.plots import Convergence, Histogram, Plot

_LAYOUT = (
    r"width=0.68\linewidth, height=6cm, legend pos=outer north east, font=\footnotesize, "
    r"title style={text width=0.68\linewidth, align=center}, xlabel near ticks, "
    "ylabel near ticks, legend cell align=left"
)


def as_pgfplots(plot: Plot) -> str:
    """The plot as a centred figure."""
    if isinstance(plot, Histogram):
        slots = len(plot.outcomes)
        options = (
            rf"ybar=0pt, bar width={0.4 / slots / len(plot.counts):.5f}\linewidth, ymin=0, "
            f"xmin=-0.6, xmax={slots - 0.4}, xlabel=objective, ylabel=runs, "
            f"{_ticks('x', plot.ticks())}, x tick label style={{rotate=90}}"
        )
        series = {
            method: [(float(x), float(counts.get(o, 0))) for x, o in enumerate(plot.outcomes)]
            for method, counts in plot.counts.items()
        }
    else:
        options = (
            "xmode=log, const plot, no markers, cycle multiindex* list={color list\\nextlist "
            f"solid,dashed,dotted}}, xlabel=seconds, ylabel={{{latex_text(plot.y_label)}}}"
        )
        series = {method: plot.line(method, curve) for method, curve in plot.series.items()}
    if isinstance(plot, Convergence):
        height = f"ln(1+abs(y-{plot.best:f})/{plot.unit:f})"
        options += f", y filter/.expression={{{height}}}, {_ticks('y', plot.ticks())}"
    lines = [
        r"% Needs \usepackage{pgfplots}",
        r"\begin{center}\begin{tikzpicture}",
        rf"\begin{{axis}}[title={{{latex_text(plot.title)}}}, {_LAYOUT}, {options}]",
    ]
    for name, curve in series.items():
        if curve:
            coordinates = " ".join(f"({x:.4g},{y:.10g})" for x, y in curve)
            lines.append(rf"\addplot coordinates {{{coordinates}}};")
            lines.append(rf"\addlegendentry{{{latex_text(name)}}}")
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}\end{center}"]) + "\n"


def _ticks(axis: str, labels: Mapping[float, str]) -> str:
    places = ",".join(f"{place:.5f}" for place in labels)
    return f"{axis}tick={{{places}}}, {axis}ticklabels={{{','.join(labels.values())}}}"
