"""The files that `compare` and `bench` write."""

import json
from collections.abc import Sequence

from bacp_hybrid.experiments.bench.analysis import group_records
from bacp_hybrid.experiments.bench.records import Record
from bacp_hybrid.experiments.comparison import ComparedRuns, groups_of
from bacp_hybrid.reports.bench import report_to_json
from bacp_hybrid.reports.bench_tables import bench_tables, flat_table
from bacp_hybrid.reports.comparison import combined_table, comparison_table, comparisons_to_json
from bacp_hybrid.reports.html import compare_page, tables_page
from bacp_hybrid.reports.latex import to_latex
from bacp_hybrid.reports.plotting.pgfplots import as_pgfplots
from bacp_hybrid.reports.plotting.plots import (
    Plot,
    convergence_plots,
    instance_plots,
    overall_plots,
)
from bacp_hybrid.reports.plotting.text import as_text
from bacp_hybrid.reports.tables import Table, markdown_text, to_csv, to_markdown

_PICTURES = (".pdf", ".png", ".svg")
SUFFIXES = (".md", ".tex", ".csv", ".html", ".json", *_PICTURES)


def comparison_file(comparisons: Sequence[ComparedRuns], suffix: str) -> str | bytes:
    """The comparisons in the format of one of `SUFFIXES`."""
    if suffix == ".json":
        return json.dumps(comparisons_to_json(comparisons), indent=2) + "\n"
    if suffix == ".csv":
        return to_csv(combined_table(comparisons))
    if suffix == ".html":
        return compare_page(comparisons)
    plots = [plot for each in comparisons for plot in convergence_plots(groups_of(each))]
    tables = list(map(comparison_table, comparisons))
    return _document(tables, plots if suffix in _PICTURES else [], suffix)


def bench_file(records: Sequence[Record], suffix: str) -> str | bytes:
    """The benchmark in the format of one of `SUFFIXES`."""
    if suffix == ".json":
        return json.dumps(report_to_json(records), indent=2) + "\n"
    groups = group_records(records)
    if suffix == ".csv":
        return to_csv(flat_table(records, groups))
    plots = [*overall_plots(groups), *instance_plots(groups)]
    return _document(bench_tables(records, groups), plots, suffix)


def _document(tables: Sequence[Table], plots: Sequence[Plot], suffix: str) -> str | bytes:
    if suffix in _PICTURES:
        from bacp_hybrid.reports.plotting.figures import as_picture

        return as_picture(plots, suffix)
    if suffix == ".html":
        return tables_page("Benchmark", tables, plots)
    if suffix == ".tex":
        return "\n".join([*map(to_latex, tables), *map(as_pgfplots, plots)])
    drawings = (f"### {markdown_text(p.title)}\n\n```text\n{as_text(p)}\n```\n" for p in plots)
    return "\n".join([*map(to_markdown, tables), *drawings])
