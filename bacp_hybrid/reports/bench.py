"""A benchmark's report, for the terminal or a file, from its records alone."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from bacp_hybrid.experiments.bench.analysis import (
    convergence,
    group_records,
    outcomes,
    time_to_target,
)
from bacp_hybrid.experiments.bench.records import Record
from bacp_hybrid.reports.bench_plots import instance_plots, overall_plots
from bacp_hybrid.reports.bench_tables import bench_tables, flat_table
from bacp_hybrid.reports.tables import (
    cell_text,
    markdown_text,
    to_csv,
    to_latex,
    to_markdown,
    to_rich,
)

FORMAT_VERSION = 1
SUFFIXES = (".md", ".tex", ".csv", ".html", ".json")
# Beyond this, plots of each instance would scroll the tables out of sight.
_MOST_INSTANCES_PLOTTED_IN_TERMINAL = 4


def terminal_report(records: Sequence[Record], *, ascii_only: bool) -> Iterator[RenderableType]:
    """Plots first, so that the tables are what stays on the screen."""
    groups = group_records(records)
    few = len({group.instance for group in groups}) <= _MOST_INSTANCES_PLOTTED_IN_TERMINAL
    for plot in (*instance_plots(groups if few else ()), *overall_plots(groups)):
        yield Text(cell_text(plot.title), style="bold")
        yield Text("\n".join(plot.text(ascii_only)) + "\n")
    for index, table in enumerate(bench_tables(records, groups)):
        if index:
            yield Text()
        yield to_rich(table)
    if not few and next(instance_plots(groups), None):
        yield Text("\nFor plots of each instance, add -o report.html.", style="dim")


def file_report(records: Sequence[Record], suffix: str) -> str:
    """The report in the format of one of `SUFFIXES`."""
    if suffix == ".json":
        return json.dumps(report_to_json(records), indent=2) + "\n"
    groups = group_records(records)
    if suffix == ".csv":
        return to_csv(flat_table(records, groups))
    tables = bench_tables(records, groups)
    plots = [*overall_plots(groups), *instance_plots(groups)]
    if suffix == ".html":
        from bacp_hybrid.reports.html import tables_page

        return tables_page("Benchmark", tables, [plot.chart() for plot in plots])
    if suffix == ".tex":
        return "\n".join([*map(to_latex, tables), *(plot.latex() for plot in plots)])
    drawings = (
        "\n".join([f"### {markdown_text(plot.title)}", "", "```text", *plot.text(), "```", ""])
        for plot in plots
    )
    return "\n".join([*map(to_markdown, tables), *drawings])


def report_to_json(records: Sequence[Record]) -> dict[str, Any]:
    """Each group's figures and curves, unrounded, and every failure."""
    return {
        "format_version": FORMAT_VERSION,
        "groups": [
            {
                "instance": asdict(group.subject),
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
            {"file": r.run.subject.path, "method": r.run.method, "seed": r.run.seed}
            | asdict(r.failure)
            for r in records
            if r.failure
        ],
    }
