"""The three pages: a solve, a comparison, and plain tables with plots."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.html.outcome import Outcome
from bacp_hybrid.reports.html.rendering import render
from bacp_hybrid.reports.tables import Table

if TYPE_CHECKING:
    from bacp_hybrid.experiments.comparison import ComparedRuns
    from bacp_hybrid.reports.plotting.plots import Plot


def solve_page(instance: Instance, result: Result, *, notes: Sequence[str] = ()) -> str:
    """The plan, or why there is none. `notes` are sentences to show under the certificate."""
    title = instance.name or "Curriculum plan"
    return render("solve.html", title=title, outcome=Outcome(instance, result), notes=notes)


def compare_page(comparisons: Sequence["ComparedRuns"]) -> str:
    """For each instance: the methods side by side, how they converged, and the best plan."""
    from bacp_hybrid.experiments.comparison import groups_of
    from bacp_hybrid.reports.comparison import comparison_table
    from bacp_hybrid.reports.plotting.plots import convergence_plots

    sections = [
        (
            each.instance,
            comparison_table(each),
            convergence_plots(groups_of(each)),
            _best_outcome(each),
        )
        for each in comparisons
    ]
    names = [each.instance.name for each in comparisons]
    title = (names[0] or "Comparison") if len(names) == 1 else f"{len(names)} instances"
    return render("compare.html", title=title, sections=sections)


def tables_page(title: str, tables: Sequence[Table], plots: Sequence["Plot"]) -> str:
    """The tables, then the plots."""
    return render("tables.html", title=title, tables=tables, plots=plots)


def _best_outcome(comparison: "ComparedRuns") -> Outcome | None:
    def merit(result: Result) -> tuple[bool, bool, float, bool, int, float]:
        return (
            result.assignment is None,
            result.status == "unknown",
            result.objective or 0,
            result.status != "optimal",
            result.moves or 0,
            -(result.lower_bound or 0),
        )

    best = min((r for runs in comparison.results.values() for r in runs), key=merit, default=None)
    return None if best is None else Outcome(comparison.instance, best)
