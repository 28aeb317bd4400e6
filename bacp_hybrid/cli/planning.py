"""What `solve` and `improve` share: their options, the search, and reporting and saving."""

import time
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

import typer

from bacp_hybrid import solving
from bacp_hybrid.cli import console, options, search_options
from bacp_hybrid.cli.exit_codes import EXIT_CODE_OF_STATUS, ExitCode
from bacp_hybrid.cli.explaining import as_reasons, explain_result
from bacp_hybrid.cli.option_groups import Reading, Revision
from bacp_hybrid.cli.progress import run_with_progress, standing
from bacp_hybrid.cli.saving import PlanSaver
from bacp_hybrid.domain.errors import BacpError, Fault, InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.formats.reading import locate
from bacp_hybrid.formats.results import result_to_json
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import Objective, choose_objective
from bacp_hybrid.problem.result import Result
from bacp_hybrid.problem.separation import is_separable, plans_within, separated
from bacp_hybrid.reports.terminal.outcome import Reasons, solve_report
from bacp_hybrid.rules.sharing import by_copy
from bacp_hybrid.writing import OUTPUT_SUFFIXES

_BENCHMARK_SUFFIXES = (".dat", ".mzn", ".dzn", ".json", ".gbac")


@dataclass(frozen=True)
class Search:
    """How to search."""

    method: options.MethodOption = "hybrid"
    objective: options.ObjectiveOption = None
    time_limit: options.TimeLimitOption = options.DEFAULT_TIME_LIMIT
    gap: search_options.GapOption = None
    iterations: options.IterationsOption = None
    seed: options.SeedOption = 0
    workers: options.WorkersOption = None
    start: search_options.StartOption = None
    certify: search_options.CertifyOption = False


@dataclass(frozen=True)
class Output:
    """What to show and to save."""

    output: options.OutputOption = None
    force: options.ForceOption = False
    as_json: options.JsonOption = False
    curriculum: options.CurriculumOption = None
    explain: search_options.ExplainOption = None


def plan_and_report(
    file: str,
    search: Search,
    reading: Reading,
    revision: Revision,
    fresh: bool,
    showing: Output,
    colony: search_options.Colony,
    *,
    planner: Callable[..., Result],
    default_objective: Callable[[Instance], Objective] = choose_objective,
    advice: Callable[[Instance, Result, Event], list[Reasons]] | None = None,
) -> None:
    """Run the `planner` on the file. `advice` takes the place of unasked explanations of a peak."""
    output, force, as_json, start = showing.output, showing.force, showing.as_json, search.start
    if output:
        options.guard_output(output, OUTPUT_SUFFIXES, inputs=(file, *reading.files), force=force)
    instance = reading.load(file, revision, fresh=fresh)
    shown = options.find_curriculum(instance, showing.curriculum)
    first_plan = _read_start(start, reading, instance, None if force else output) if start else None
    if shown is not None and not (output or as_json) and is_separable(instance, capped=True):
        # No other curriculum would be seen, so this one gets all the time and all the moves.
        name = instance.curricula[shown].name
        first_plan = first_plan and plans_within(instance, by_copy(instance, first_plan))[name]
        search = replace(search, objective=search.objective or default_objective(instance))
        instance, shown = separated(instance)[name], None
    parameters = {name: value for name, value in asdict(colony).items() if value is not None}
    solving.refuse_unsuitable(
        search.method, parameters, instance, search.objective, started=start is not None
    )
    if search.method == "exact" and (parameters or search.iterations):
        console.warn("exact has no ants, so it ignores --iterations and the colony's parameters")
    for_a_planner = locate(file).suffix.lower() not in _BENCHMARK_SUFFIXES and not as_json
    saver = PlanSaver(instance, output, force=force) if output else None

    with console.interruptible() as stop, closing(saver) if saver else nullcontext():
        settings = asdict(search) | {"gap": search.gap or 0.0, "start": first_plan}
        result = _search(planner, instance, saver, stop, parameters=parameters, **settings)
        explanation = explain_result(
            instance,
            result,
            wanted=showing.explain,
            for_a_planner=for_a_planner and not advice and not result.curricula,
            seconds_left=search.time_limit - result.seconds,
            stop=stop,
        )
        reasons = as_reasons(explanation, result)
        reasons += (
            advice(instance, result, stop) if advice and not (as_json or result.curricula) else ()
        )
        document = result_to_json(result) | {"explanation": explanation and asdict(explanation)}

        # Saved before it is printed, since a pager may hold the printing up for ever.
        saved, failure = False, None
        try:
            notes = [f"{topic}: {'; '.join(sentences)}" for topic, sentences in reasons]
            saved = saver is not None and saver.finish(result, document, notes)
        except BacpError as error:
            failure = error
        if as_json:
            console.print_json(document)
        else:
            screen = console.stdout.options
            console.print_report(
                solve_report(instance, result, screen, curriculum=shown, reasons=reasons)
            )
        if failure:
            console.print_error(failure)
        elif saved:
            console.notice(f"Saved {output}")

    if stop.is_set() or result.interrupted:
        raise typer.Exit(ExitCode.INTERRUPTED)
    raise typer.Exit(ExitCode.BAD_INPUT if failure else EXIT_CODE_OF_STATUS[result.status])


def _read_start(
    start: Path, reading: Reading, instance: Instance, output: Path | None
) -> Assignment:
    saved = reading.load_plan(start, instance)
    if not saved.assignment:
        raise InputError(Fault("there is no plan here to start from", str(start)))
    known = {each for course in instance.courses for each in (course.id, course.plain_id)}
    if strangers := [each for each in saved.assignment if each not in known]:
        console.warn(
            f"{start} names {counted(len(strangers), 'course')} that the instance lacks, "
            f"left out: {listed(strangers, 5)}"
        )
    # Resuming a solve in place loses nothing. Any other plan may hold the user's own work.
    if output and saved.result is None:
        options.guard_output(output, OUTPUT_SUFFIXES, inputs=(start,))
    return saved.assignment


def _search(
    planner: Callable[..., Result],
    instance: Instance,
    saver: PlanSaver | None,
    stop: Event,
    **settings: Any,
) -> Result:
    """Solve with live progress. After Ctrl-C the last result reported stands in for the final."""
    latest = solving.blank_result(
        instance, *(settings[name] for name in ("method", "objective", "seed", "workers"))
    )

    def on_progress(result: Result) -> None:
        nonlocal latest
        latest = result
        if saver:
            saver.offer(result)

    console.prepare_solver(settings["method"], stop)
    started = time.monotonic()
    search = partial(planner, instance, on_progress=on_progress, stop=stop, **settings)
    final = run_with_progress(search, stop, settings["time_limit"], lambda: standing(latest))
    result = final or replace(latest, interrupted=True, seconds=time.monotonic() - started)
    on_progress(result)
    return result
