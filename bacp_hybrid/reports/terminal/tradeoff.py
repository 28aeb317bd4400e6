"""The report of `tradeoff`: what each further move buys."""

from collections.abc import Mapping

from rich.text import Text

from bacp_hybrid.domain.labels import course_labels, placed_in_curriculum
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.facts import period_cell
from bacp_hybrid.reports.terminal.changes import moved_courses
from bacp_hybrid.reports.terminal.plan import title
from bacp_hybrid.reports.terminal.text import Report, Trimmed, columns, heading, line, safe

_MOST_MOVES_IN_A_ROW = 12


def tradeoff_report(instance: Instance, results: Mapping[int, Result]) -> Report:
    """The best peak under each cap on moves, with the moves wherever the peak falls."""
    yield title(instance)
    if not results:
        yield line("No step was finished.")
        return
    table = columns("Moves", "Peak", "Status", "Courses moved", numeric=("Moves", "Peak"))
    if first := min(results):
        table.add_row(line(f"<{first}"), line("-"), line("not reached"), line(), style="dim")
    lowest, worthwhile = None, None
    for moves, result in results.items():
        peak, plan = result.objective, result.assignment
        if peak is None or plan is None:
            table.add_row(line(moves), line("-"), line(_status(result)), line(), style="dim")
        elif lowest is not None and peak >= lowest:
            table.add_row(*map(line, (moves, show(peak), _status(result), "no gain")), style="dim")
        else:
            lowest, worthwhile = peak, moves
            cells = (line(moves), line(show(peak), "bold"), line(_status(result)))
            table.add_row(*cells, _moves_text(instance, plan))
    yield from heading("The best peak for each number of moves")
    yield Trimmed(table)
    yield line()
    if worthwhile is not None:
        yield line(
            f"For a row's whole plan, run solve with its cap: --max-moves {worthwhile}", "dim"
        )
    else:
        yield line("No plan was found. For the reasons, run solve.")


def _status(result: Result) -> str:
    if result.status == "feasible":
        bound = result.lower_bound
        return "not proven" if bound is None else f"not proven (bound {show(bound)})"
    return {"optimal": "proven", "infeasible": "no valid plan"}.get(result.status, "none found")


def _moves_text(instance: Instance, plan: Assignment) -> Text:
    labels = {c: placed_in_curriculum(instance, t, [c]) for c, t in course_labels(instance).items()}
    moves = [
        safe(
            f"{labels[course.id]}: {period_cell(instance, course.official_period)} → "
            f"{period_cell(instance, plan[course.id])}"
        )
        for course in moved_courses(instance, plan)
    ]
    if (unlisted := len(moves) - _MOST_MOVES_IN_A_ROW) > 0:
        moves[_MOST_MOVES_IN_A_ROW:] = [f"and {unlisted} more"]
    return Text("\n".join(moves) or "none")
