"""A benchmark's report for the terminal and as JSON, from its records alone."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from bacp_hybrid.experiments.bench.analysis import group_records
from bacp_hybrid.experiments.bench.records import Record
from bacp_hybrid.experiments.curves import convergence, outcomes, time_to_target
from bacp_hybrid.reports.bench_tables import bench_tables
from bacp_hybrid.reports.plotting.plots import instance_plots, overall_plots
from bacp_hybrid.reports.plotting.text import as_text
from bacp_hybrid.reports.tables import cell_text
from bacp_hybrid.reports.terminal.table import ConsoleTable

FORMAT_VERSION = 1
# Beyond this, plots of each instance would scroll the tables out of sight.
_MOST_INSTANCES_PLOTTED_IN_TERMINAL = 4


def terminal_report(records: Sequence[Record], *, ascii_only: bool) -> Iterator[RenderableType]:
    """Plots first, so that the tables are what stays on the screen."""
    groups = group_records(records)
    few = len({group.instance for group in groups}) <= _MOST_INSTANCES_PLOTTED_IN_TERMINAL
    for plot in (*instance_plots(groups if few else ()), *overall_plots(groups)):
        yield Text(cell_text(plot.title), style="bold")
        yield Text(as_text(plot, ascii_only) + "\n")
    for index, table in enumerate(bench_tables(records, groups)):
        if index:
            yield Text()
        yield ConsoleTable(table)
    if not few and next(instance_plots(groups), None):
        yield Text("\nFor plots of each instance, add -o report.html.", style="dim")


def report_to_json(records: Sequence[Record]) -> dict[str, Any]:
    """Each group's figures and curves, unrounded, and every failure."""
    return {
        "format_version": FORMAT_VERSION,
        "groups": [
            {
                "instance": asdict(group.source),
                "method": group.method.partition(" ")[0],
                "settings": asdict(group.settings),
                "summary": asdict(group.summary),
                "outcomes": outcomes(group),
                "convergence": convergence(group),
                "target": group.target,
                "time_to_target": time_to_target([group]),
            }
            for group in group_records(records)
        ],
        "failures": [
            {"file": r.run.source.path, "method": r.run.method, "seed": r.run.seed}
            | asdict(r.failure)
            for r in records
            if r.failure
        ],
    }
