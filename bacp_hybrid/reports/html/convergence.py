"""How each method's best plan and bound moved with time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bacp_hybrid.domain.numbers import show
from bacp_hybrid.problem.result import Milestone, Result
from bacp_hybrid.reports.charts import Chart, step_chart
from bacp_hybrid.reports.html.outcome import OBJECTIVE_TITLES

if TYPE_CHECKING:
    from bacp_hybrid.experiments.comparison import Comparison

# A first plan can score a hundred times the last, which would flatten all that matters.
_HEADROOM = 3


def convergence(comparison: "Comparison") -> tuple[Chart, str] | None:
    """The chart and how to read it; None when no method has a plan or a bound."""
    runs = {method: _median_run(each) for method, each in comparison.results.items() if each}
    ceiling = _HEADROOM * max((run.objective or 0 for run in runs.values()), default=0)
    plans: dict[str, list[tuple[float, float]]] = {method: [] for method in runs}
    bounds: dict[str, list[tuple[float, float]]] = {method: [] for method in runs}
    clipped = False
    for method, run in runs.items():
        for step in (*run.history, Milestone(run.seconds, run.objective, run.lower_bound)):
            if step.lower_bound is not None:
                bounds[method].append((step.seconds, step.lower_bound))
            if step.objective is not None and 0 < ceiling < step.objective:
                clipped = True
            elif step.objective is not None:
                plans[method].append((step.seconds, step.objective))
    if not any((*plans.values(), *bounds.values())):
        return None
    hint = "Solid: the best plan so far, with a dot where it was last improved. Dashed: the bound."
    if any(len(each) > 1 for each in comparison.results.values()):
        hint += " Each method's median run is drawn."
    if clipped:
        hint += f" Early plans above {show(round(ceiling, 6))} are left out."
    chart = step_chart(
        "Convergence",
        plans,
        x_label="seconds (log scale)",
        y_label=OBJECTIVE_TITLES[comparison.objective_name].lower(),
        log_x=True,
        dashed=bounds,
    )
    return chart, hint


def _median_run(runs: Sequence[Result]) -> Result:
    """Runs with no plan rank last, and of two middle runs the worse is taken."""
    ranked = sorted(runs, key=lambda r: (r.objective is None, r.objective, r.time_to_best or 0))
    return ranked[len(ranked) // 2]
