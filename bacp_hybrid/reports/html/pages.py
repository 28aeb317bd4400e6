"""The three pages: a solve, a comparison, and plain tables with plots."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.curricula import Overview
from bacp_hybrid.reports.facts import phase_name
from bacp_hybrid.reports.html.outcome import Outcome
from bacp_hybrid.reports.proof_words import proof_words
from bacp_hybrid.reports.tables import Table, cell_text
from bacp_hybrid.version import __version__

if TYPE_CHECKING:
    from jinja2 import Environment

    from bacp_hybrid.experiments.comparison import ComparedRuns
    from bacp_hybrid.reports.plotting.plots import Plot

# What HTML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def solve_page(instance: Instance, result: Result, *, notes: Sequence[str] = ()) -> str:
    """The plan, or why there is none. `notes` are sentences to show under the certificate."""
    title = instance.name or "Curriculum plan"
    values = {"title": title, "outcome": Outcome(instance, result), "notes": notes}
    if not result.curricula:
        return _render("solve.html", **values)
    overview = Overview(instance, result)
    parts = [Outcome(*part) for part in overview.parts.values()]
    return _render("curricula.html", overview=overview, parts=parts, **values)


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
    return _render("compare.html", title=title, sections=sections)


def tables_page(title: str, tables: Sequence[Table], plots: Sequence["Plot"]) -> str:
    """The tables, then the plots."""
    return _render("tables.html", title=title, tables=tables, plots=plots)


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


def _render(template: str, **values: object) -> str:
    """One whole page. Every value is escaped unless it is one of our own charts or files."""
    return _UNPRINTABLE.sub("\ufffd", _environment().get_template(template).render(values))


def _svg(plot: "Plot") -> str:
    from bacp_hybrid.reports.plotting.figures import as_inline_svg

    return as_inline_svg(plot)


def _static(name: str) -> str:
    return (files("bacp_hybrid.reports.html") / "static" / name).read_text(encoding="utf-8")


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("bacp_hybrid.reports.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        cell=cell_text, counted=counted, phase=phase_name, proof=proof_words, show=show
    )
    environment.tests["numeric_in"] = lambda column, table: table.is_numeric(column)
    environment.globals.update(static=_static, svg=_svg, version=__version__)
    return environment
