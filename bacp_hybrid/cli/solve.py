"""`bacp solve`."""

import time
from contextlib import closing, nullcontext
from dataclasses import asdict, replace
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
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.terminal.outcome import solve_report
from bacp_hybrid.search.cores import available_cores
from bacp_hybrid.writing import OUTPUT_SUFFIXES

_BENCHMARK_SUFFIXES = (".dat", ".mzn", ".dzn", ".json", ".gbac")


def solve(
    file: options.FileArgument,
    method: options.MethodOption = "hybrid",
    objective: options.ObjectiveOption = None,
    time_limit: options.TimeLimitOption = options.DEFAULT_TIME_LIMIT,
    gap: search_options.GapOption = None,
    iterations: options.IterationsOption = None,
    seed: options.SeedOption = 0,
    workers: options.WorkersOption = None,
    start: search_options.StartOption = None,
    *,
    reading: Reading,
    revision: Revision,
    fresh: options.FreshOption = False,
    output: options.OutputOption = None,
    force: options.ForceOption = False,
    as_json: options.JsonOption = False,
    curriculum: options.CurriculumOption = None,
    explain: search_options.ExplainOption = None,
    colony: search_options.Colony,
) -> None:
    """Find the best plan, its lower bound, and why the bound holds."""
    if output:
        options.guard_output(output, OUTPUT_SUFFIXES, inputs=(file, reading.rules), force=force)
    instance = reading.load(file, revision, fresh=fresh)
    shown = options.find_curriculum(instance, curriculum)
    first_plan = _read_start(start, reading, instance, None if force else output) if start else None
    parameters = {name: value for name, value in asdict(colony).items() if value is not None}
    solving.refuse_unsuitable(method, parameters, instance, objective, started=start is not None)
    if method == "exact" and (parameters or iterations):
        console.warn("exact has no ants, so it ignores --iterations and the colony's parameters")
    for_a_planner = locate(file).suffix.lower() not in _BENCHMARK_SUFFIXES and not as_json
    saver = PlanSaver(instance, output, force=force) if output else None

    with console.interruptible() as stop, closing(saver) if saver else nullcontext():
        result = _search(
            instance,
            saver,
            stop,
            method=method,
            objective=objective,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            iterations=iterations,
            gap=gap or 0.0,
            start=first_plan,
            parameters=parameters,
        )
        explanation = explain_result(
            instance,
            result,
            wanted=explain,
            for_a_planner=for_a_planner,
            seconds_left=time_limit - result.seconds,
            stop=stop,
        )
        reasons = as_reasons(explanation, result)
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
    known = {course.id for course in instance.courses}
    if strangers := [each for each in saved.assignment if each not in known]:
        console.warn(
            f"{start} names {counted(len(strangers), 'course')} that the instance lacks, "
            f"left out: {listed(strangers, 5)}"
        )
    # Resuming a solve in place loses nothing. Any other plan may hold the user's own work.
    if output and saved.result is None:
        options.guard_output(output, OUTPUT_SUFFIXES, inputs=(start,))
    return saved.assignment


def _search(instance: Instance, saver: PlanSaver | None, stop: Event, **settings: Any) -> Result:
    """Solve with live progress. After Ctrl-C the last result reported stands in for the final."""
    latest = Result(
        status="unknown",
        objective=None,
        lower_bound=None,
        assignment=None,
        seconds=0.0,
        method=settings["method"],
        objective_name=choose_objective(instance, settings["objective"]),
        seed=settings["seed"],
        workers=settings["workers"] or available_cores(),
    )

    def on_progress(result: Result) -> None:
        nonlocal latest
        latest = result
        if saver:
            saver.offer(result)

    console.prepare_solver(settings["method"], stop)
    started = time.monotonic()
    search = partial(solving.solve, instance, on_progress=on_progress, stop=stop, **settings)
    final = run_with_progress(search, stop, settings["time_limit"], lambda: standing(latest))
    result = final or replace(latest, interrupted=True, seconds=time.monotonic() - started)
    on_progress(result)
    return result
