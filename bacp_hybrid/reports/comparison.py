"""Methods side by side, as a table and as files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.experiments.comparison import ComparedRuns, groups_of
from bacp_hybrid.experiments.statistics import Group, Summary
from bacp_hybrid.formats.results import result_to_json
from bacp_hybrid.reports.tables import Cell, Table, duration, percent, rounded

FORMAT_VERSION = 1

SPREAD_COLUMNS = ("best", "worst", "mean", "deviation", "optimal %", "invalid %", "no plan")
_PROOF_COLUMNS = ("bound", "gap %", "status", "time to best (s)", "time to proof (s)")


def group_cells(group: Group) -> dict[str, Cell]:
    """A group's figures, rounded for reading, by the heading of their column."""
    summary = group.summary
    statuses = {*(result.status for result in group.results), *["crashed"] * group.crashed}
    moves = (r.moves for r in group.results if r.objective == summary.best and r.moves is not None)
    return {
        "instance": group.instance,
        "objective name": group.objective_name,
        "method": group.method,
        "status": statuses.pop() if len(statuses) == 1 else "mixed",
        "objective": summary.best,
        "moves": min(moves, default=None),
        "runs": summary.runs,
        "best": summary.best,
        "worst": summary.worst,
        "mean": rounded(summary.mean),
        "deviation": rounded(summary.deviation),
        "optimal %": percent(summary.optimal, summary.runs),
        "invalid %": percent(summary.invalid, summary.runs),
        "no plan": summary.no_plan,
        "bound": summary.lower_bound,
        "gap %": percent(summary.gap),
        "proven %": percent(summary.proven, summary.runs),
        "time to best (s)": duration(summary.time_to_best),
        "iteration of best": rounded(summary.iteration_of_best, 1),
        "time to proof (s)": duration(summary.time_to_proof),
    }


def summary_notes(summaries: Sequence[Summary]) -> Iterator[str]:
    """What a reader must know about the runs that the figures leave out."""
    if any(summary.no_plan for summary in summaries):
        yield (
            "Runs with no plan count against every share and leave no worst value; "
            "means are over the other runs."
        )
    if any(summary.optimal is None and summary.best is not None for summary in summaries):
        yield "The share of optimal runs is blank until some run proves the optimum."


def comparison_table(comparison: ComparedRuns) -> Table:
    """A row for each method, after one for the official plan. Repeated runs add their spread."""
    columns = _columns([comparison])
    runs = _most_runs([comparison])
    title = f"{comparison.instance.name or 'instance'}: {comparison.objective_name}"
    title += f", {runs} runs" if runs > 1 else ""
    return Table.of(title, columns, _rows(comparison), _notes(comparison))


def combined_table(comparisons: Sequence[ComparedRuns]) -> Table:
    """The rows of every comparison in one table, for CSV."""
    columns = ("instance", "objective name", *_columns(comparisons), "runs")
    return Table.of("Comparison", columns, (row for each in comparisons for row in _rows(each)))


def comparisons_to_json(comparisons: Sequence[ComparedRuns]) -> dict[str, Any]:
    """Every run and every summary, unrounded."""
    return {"format_version": FORMAT_VERSION, "comparisons": list(map(_to_json, comparisons))}


def _to_json(comparison: ComparedRuns) -> dict[str, Any]:
    official = comparison.official
    return {
        "instance": comparison.instance.name,
        "objective_name": comparison.objective_name,
        "official": official and {"objective": official.objective, "valid": official.valid},
        "methods": {
            method: {
                "summary": asdict(summary),
                "results": list(map(result_to_json, comparison.results[method])),
            }
            for method, summary in comparison.summaries.items()
        },
        "refused": dict(comparison.refusals),
        "interrupted": comparison.interrupted,
    }


def _most_runs(comparisons: Sequence[ComparedRuns]) -> int:
    return max((len(runs) for each in comparisons for runs in each.results.values()), default=0)


def _columns(comparisons: Sequence[ComparedRuns]) -> tuple[str, ...]:
    moves = ("moves",) if any(each.official for each in comparisons) else ()
    if _most_runs(comparisons) > 1:
        return ("method", *SPREAD_COLUMNS, "proven %", *_PROOF_COLUMNS, *moves)
    return ("method", "objective", *_PROOF_COLUMNS, *moves)


def _rows(comparison: ComparedRuns) -> Iterator[Mapping[str, Cell]]:
    about = {"instance": comparison.instance.name, "objective name": comparison.objective_name}
    if official := comparison.official:
        status = "valid" if official.valid else "invalid"
        scores = dict.fromkeys(("objective", "best"), official.objective)
        yield {**about, **scores, "method": "official", "status": status, "moves": 0}
    yield from map(group_cells, groups_of(comparison))
    yield from ({**about, "method": each, "status": "refused"} for each in comparison.refusals)


def _notes(comparison: ComparedRuns) -> Iterator[str]:
    runs = [run for each in comparison.results.values() for run in each]
    if proof := next((r for r in runs if r.status in ("optimal", "infeasible")), None):
        verdict = "Optimal" if proof.status == "optimal" else "No plan exists"
        reason = f": {proof.certificate.sentence.rstrip('.')}" if proof.certificate else ""
        yield f"{verdict}{reason}."
    if comparison.official and (broken := comparison.official.violations):
        yield f"The official plan breaks {counted(len(broken), 'rule')}; bacp check lists them."
    for method, reason in comparison.refusals.items():
        yield f"{reason}." if method in reason else f"{method}: {reason}."
    if _most_runs([comparison]) > 1:
        yield "Gaps and times are means; time to proof is over the proven runs."
        yield from summary_notes(list(comparison.summaries.values()))
    else:
        yield from (f"The best ant of {run.method} broke a rule." for run in runs if run.invalid)
    if comparison.interrupted:
        yield "Interrupted: the methods did not all get the same time."
