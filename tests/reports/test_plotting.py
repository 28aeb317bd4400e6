import subprocess
import sys
from xml.etree.ElementTree import fromstring

import pytest
from matplotlib.figure import Figure

from bacp_hybrid.experiments.bench.analysis import group_records
from bacp_hybrid.problem.result import Milestone
from bacp_hybrid.reports.plotting import figures
from bacp_hybrid.reports.plotting.plots import Histogram, convergence_plots
from tests.experiments.samples import record, result

AWKWARD = ["[red]", "<script>", "</script>", "=1+1", '$x_1$ & "y"', r"$\nonsense$", "_a", "数学"]


def drawn(draw, plot):
    axes = Figure().add_subplot()
    draw(axes, plot)
    return axes


def convergence(**runs):
    groups = group_records(
        [record(run, seed, method) for method in runs for seed, run in enumerate(runs[method])]
    )
    return groups, *convergence_plots(groups)


def test_names_stay_text(recwarn):
    for name in AWKWARD:
        svg = figures.as_picture([Histogram(name, {name: {"1": 3}})], ".svg")
        assert [text.text for text in fromstring(svg).iterfind(".//{*}text")].count(name) == 2
    assert not recwarn


def test_a_poor_method_does_not_flatten_the_others():
    _, plot = convergence(hybrid=[result(396)], exact=[result(400)], bwas=[result(90_000)])
    axes = drawn(figures.plot_convergence, plot)
    low, high = axes.get_ylim()
    heights = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert heights["exact: 400"][0] - heights["hybrid: 396"][0] > (high - low) / 10
    assert heights["bwas: 90000"][0] < high


def test_lines_end_with_their_run_and_never_pass_the_time_limit():
    _, plot = convergence(exact=[result(5, 5, seconds=2.0)], bwas=[result(6, 4, seconds=10.3)])
    lines = drawn(figures.plot_convergence, plot).lines
    ends = {line.get_label(): max(line.get_xdata(), default=0) for line in lines}
    assert (ends["exact: 5"], ends["bwas: 6"], max(ends.values())) == (2, 10, 10)


def test_dots_stand_at_the_tables_time_to_best():
    nearly = (Milestone(0.1, 9000, 0), Milestone(0.2, 101, 0), Milestone(7, 100, 0))
    groups, plot = convergence(
        hybrid=[result(100, found=7, history=nearly)],
        bwas=[result(100, found=1), result(103, found=2), result(103, found=9)],
    )
    lines = drawn(figures.plot_convergence, plot).lines
    dots = [x for line in lines if line.get_marker() == "o" for x in line.get_xdata()]
    assert dots == [group.summary.time_to_best for group in groups] == [7, 4]


@pytest.mark.parametrize("objectives", [(0, 0), (0.3, 0.1 + 0.2), (1.6667, 1.6668), (7, 10**18)])
def test_any_objectives_get_a_few_distinct_ticks(objectives):
    _, plot = convergence(exact=[result(objectives[0], found=0)], bwas=[result(objectives[1])])
    labels = list(plot.ticks().values())
    assert 2 <= len(set(labels)) == len(labels) <= 12
    assert float(plot.ticks()[0]) == objectives[0]


def test_bars_are_in_numeric_order_and_to_scale():
    plot = Histogram("t", {"a": {"no plan": 1, "10": 4}, "b": {"9": 2}})
    bars = sorted(drawn(figures.plot_outcomes, plot).patches, key=lambda bar: bar.get_x())
    assert [bar.get_height() for bar in bars] == [2, 4, 1]


def test_crowded_labels_are_thinned_but_failures_keep_theirs():
    counts = {str(outcome): 1 for outcome in range(1000, 1100)} | {"no plan": 2}
    labels = Histogram("t", {"a": counts}).ticks().values()
    assert "no plan" in labels and 5 < len(labels) < 25


def test_nothing_to_plot_is_said():
    assert b"There is no plan to plot." in figures.as_picture([], ".svg")


def test_matplotlib_loads_only_to_draw():
    script = (
        "import sys; from bacp_hybrid.cli.app import build_app; build_app();"
        "from tests.reports.html.samples import ladder;"
        "from bacp_hybrid.reports.html import solve_page; solve_page(*ladder(20));"
        "print({'matplotlib', 'loky', 'filelock'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
