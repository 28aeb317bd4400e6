"""The report of a solve: the plan, its status and bound, and the reasons."""

from collections.abc import Iterator, Sequence

from rich.console import ConsoleOptions
from rich.text import Text

from bacp_hybrid.domain.numbers import Number, counted, show
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.curricula import Overview
from bacp_hybrid.reports.facts import (
    assumption_lines,
    at_full_length,
    long_moves,
    official_stands,
    official_verdict,
    phase_name,
    price_lines,
    rules_in_force,
)
from bacp_hybrid.reports.proof_words import proof_words
from bacp_hybrid.reports.tables import Table, cell_text
from bacp_hybrid.reports.terminal.changes import changes_report
from bacp_hybrid.reports.terminal.plan import plan_report, title
from bacp_hybrid.reports.terminal.text import (
    Report,
    Trimmed,
    bullets,
    columns,
    facts,
    heading,
    line,
    sentence,
)

_STATUSES = {
    "optimal": ("bold green", "no plan is better under these rules"),
    "feasible": ("bold yellow", "a valid plan, not proven best"),
    "infeasible": ("bold red", "no plan can meet the rules"),
    "unknown": ("bold yellow", "no plan was found, and none was ruled out"),
}

Fact = tuple[str, str | Text]
# A title, and the sentences under it that explain a result.
Reasons = tuple[str, Sequence[str]]


def solve_report(
    instance: Instance,
    result: Result,
    screen: ConsoleOptions,
    *,
    curriculum: int | None = None,
    reasons: Sequence[Reasons] = (),
) -> Report:
    """Everything about a solve. The status follows the plan, so that it stays on the screen."""
    yield title(instance)
    scores: list[Fact] = []
    overview = Overview(instance, result) if result.curricula else None
    in_detail = overview is None or curriculum is not None
    if overview and not in_detail:
        yield from _curricula_report(overview.table)
    if (plan := result.assignment) is not None:
        verdict = check(instance, plan, objective=result.objective_name)
        if in_detail:
            yield from plan_report(instance, plan, verdict, screen, curriculum)
        if (before := official_verdict(instance, result.objective_name)) and in_detail:
            yield from changes_report(instance, plan, before, verdict, screen, curriculum)
        scores += score_facts(verdict, _official_score(instance, before))
        if before:
            scores.append(("Moves", _moves(result, verdict)))
    yield line()
    if overview:
        yield line(overview.summary, "bold")
    elif official_stands(instance, result):
        yield line("The official plan is already the best under these rules.", "bold green")
    standing = [_status(result), ("Rules", rules_in_force(instance, result)), *scores]
    yield facts([*standing, *_bound_facts(result), *_search_facts(result)])
    for topic, sentences in (
        ("Assumptions", assumption_lines(result)),
        *reasons,
        ("For a plan to adopt", long_moves(instance, result)),
        ("The price of the assumptions", price_lines(result)),
    ):
        if sentences:
            yield from heading(topic)
            yield bullets(sentences)


def _curricula_report(table: Table) -> Report:
    numeric = [title for at, title in enumerate(table.columns) if table.is_numeric(at)]
    grid = columns(*table.columns, numeric=numeric)
    for row in table.rows:
        grid.add_row(*(line("" if cell is None else cell_text(cell)) for cell in row))
    yield from heading(table.title)
    yield Trimmed(grid)
    yield line("For one curriculum in full, use --curriculum NAME.", "dim")


def percent(share: float) -> str:
    """A gap as a percentage. One that is not zero never reads as zero."""
    return "0%" if not share else "<0.1%" if share < 0.001 else f"{share:.1%}"


def objective_text(name: str, value: Number) -> str:
    """An objective's value, with its name and meaning."""
    match name:
        case "max-load":
            return f"{show(value)} (max-load: credits in the heaviest term)"
        case "range":
            return f"{show(value)} (range: heaviest term minus lightest)"
    return f"{show(value)} ({name} distances from an even load)"


def score_facts(verdict: Verdict, official: str = "") -> Iterator[Fact]:
    """A plan's objective and what else it costs."""
    yield "Objective", objective_text(verdict.objective_name, verdict.objective)
    if official:
        yield "Official", official
    if verdict.objective_name != "max-load":
        yield "Peak", counted(verdict.peak, "credit")
    if verdict.penalty:
        summed = verdict.objective_name in SUMMED_OBJECTIVES
        role = "included in the objective" if summed else "which only breaks ties"
        yield "Penalty", f"{verdict.penalty} for unmet preferences, {role}"


def _official_score(instance: Instance, before: Verdict | None) -> str:
    if before is None:
        return ""
    score = show(at_full_length(instance, before).objective)
    return score if before.valid else f"{score}, breaking {counted(len(before.violations), 'rule')}"


def _moves(result: Result, verdict: Verdict) -> str:
    if not verdict.moves:
        return "none: every course stays in its official term"
    proof = "proven the fewest" if result.moves_proven else "not proven the fewest"
    distance = counted(verdict.move_distance, "term")
    return f"{counted(verdict.moves, 'course')} ({proof}), by {distance} in all"


def _status(result: Result) -> Fact:
    style, meaning = _STATUSES[result.status]
    if result.invalid and result.assignment is None:
        meaning = "the best ant's plan broke a rule"
    note = " (interrupted)" if result.interrupted else ""
    return "Status", Text.assemble((result.status, style), f": {meaning}{note}")


def _bound_facts(result: Result) -> Iterator[Fact]:
    if result.lower_bound is not None:
        yield "Lower bound", show(result.lower_bound)
    if result.gap is not None:
        yield "Gap", percent(result.gap)
    if result.certificate:
        yield "Certificate", sentence(result.certificate.sentence)
    word, rest = proof_words(result)
    yield (
        "Proof",
        Text.assemble((word, "bold green" if word == "verified" else "bold yellow"), rest),
    )
    for warning in result.warnings:
        yield "Warning", warning


def _search_facts(result: Result) -> Iterator[Fact]:
    for label, phase, seconds in (
        ("Found by", result.found_by, result.time_to_best),
        ("Proved by", result.proved_by, result.time_to_proof),
    ):
        if phase:
            when = "" if seconds is None else f", after {_duration(seconds)}"
            yield label, f"{phase_name(phase)}{when}"
    settings = f"{result.method}, seed {result.seed}, {counted(result.workers, 'worker')}"
    if result.iterations:
        settings += f", {counted(result.iterations, 'iteration')}"
    yield "Time", f"{_duration(result.seconds)} ({settings})"


def _duration(seconds: float) -> str:
    return f"{seconds:.3f} s" if seconds < 1 else f"{seconds:.1f} s"
