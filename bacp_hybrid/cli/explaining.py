"""When to explain a result, for how long, and in what words."""

from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING

from bacp_hybrid.cli.progress import run_with_progress
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.terminal.outcome import Reasons

if TYPE_CHECKING:
    from bacp_hybrid.explanations.conflict import Explanation

# Unless it was asked for, an explanation is not worth a longer wait than this.
_INFEASIBILITY_SECONDS = 10.0
_PEAK_SECONDS = 2.0
_LEAST_USEFUL_SECONDS = 0.2


def explain_result(
    instance: Instance,
    result: Result,
    *,
    wanted: bool | None,
    for_a_planner: bool,
    seconds_left: float,
    stop: Event,
) -> "Explanation | None":
    """Why there is no plan, or what holds the peak up. With `wanted` None, only where it helps."""
    if wanted is False or seconds_left < _LEAST_USEFUL_SECONDS:
        return None
    if result.status == "infeasible":
        patience = _INFEASIBILITY_SECONDS
    elif result.status == "optimal" and result.objective_name == "max-load":
        rests_on_search = result.certificate is None or result.certificate.kind in (
            "search",
            "tree",
        )
        if not wanted and not (rests_on_search and for_a_planner):
            return None
        patience = _PEAK_SECONDS
    else:
        return None
    budget = seconds_left if wanted else min(seconds_left, patience)

    def seek() -> "Explanation":
        from bacp_hybrid.explanations.results import explain

        # A search that ends on its deadline needs a moment more to put what it found into words.
        return explain(instance, result, time_limit=0.9 * budget, stop=stop)

    news = f"{result.status}; looking for the reasons"
    explanation = run_with_progress(seek, stop, budget, lambda: news, timeout=budget)
    if explanation and not (explanation.minimal or wanted or result.status == "infeasible"):
        # Nobody asked, and a long list of rules that may not matter would bury a good plan.
        return replace(explanation, rules=())
    return explanation


def as_reasons(explanation: "Explanation | None", result: Result) -> list[Reasons]:
    """The explanation as titled lists."""
    if explanation is None:
        return []
    if result.status == "infeasible":
        rules, remedies = "These rules conflict", "Any one of these changes allows a plan"
    else:
        rules, remedies = "What holds the peak up", "Any one of these changes allows a lower peak"
    if len(explanation.rules) > 1:
        rules += " (each is needed)" if explanation.minimal else " (not all may be needed)"
    lists = ((rules, explanation.rules), (remedies, explanation.remedies))
    return [(topic, sentences) for topic, sentences in lists if sentences]
