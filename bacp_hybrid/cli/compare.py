"""`bacp compare`: methods side by side."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import typer

from bacp_hybrid import comparing
from bacp_hybrid.cli import console, options
from bacp_hybrid.cli.exit_codes import ExitCode
from bacp_hybrid.cli.option_groups import Reading, Revision
from bacp_hybrid.cli.repeated_runs import (
    FirstSeedOption,
    RunClock,
    RunsOption,
    methods_option,
    progress_bar,
    split_names,
)
from bacp_hybrid.experiments.comparison import chosen_methods, prepare_fully, refusals
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.reports.comparison import comparison_table, comparisons_to_json
from bacp_hybrid.reports.terminal.table import ConsoleTable


def compare(
    files: options.FilesArgument,
    method: Annotated[list[str] | None, methods_option("all")] = None,
    runs: RunsOption = 1,
    objective: options.ObjectiveOption = None,
    time_limit: options.TimeLimitOption = options.DEFAULT_TIME_LIMIT,
    seed: FirstSeedOption = 0,
    workers: options.WorkersOption = None,
    iterations: options.IterationsOption = None,
    *,
    reading: Reading,
    revision: Revision,
    fresh: options.FreshOption = False,
    as_json: options.JsonOption = False,
    output: options.OutputOption = None,
    force: options.ForceOption = False,
) -> None:
    """Run the methods side by side, at equal time and cores.

    The time limit is for each run. -o writes .json, .csv, .md, .tex or .html,
    or the convergence plot as .pdf, .png or .svg.
    """
    methods = chosen_methods(split_names(method))
    if output:
        from bacp_hybrid.reports.report_files import SUFFIXES

        options.guard_output(output, SUFFIXES, inputs=[*files, *reading.files], force=force)
    instances = [reading.load(file, revision, fresh=fresh) for file in files]
    turns = []
    for file, instance in zip(files, instances, strict=True):
        refused = refusals(instance, methods, choose_objective(instance, objective), file)
        turns += [each for each in methods if each not in refused]
    for each in dict.fromkeys(turns):
        console.prepare_solver(each)
        console.run_until_stopped(partial(prepare_fully, each))
    comparisons: list[comparing.Comparison] = []

    def compare_each() -> None:
        for instance in instances:
            comparison = comparing.compare(
                instance,
                methods,
                objective=objective,
                time_limit=time_limit,
                runs=runs,
                seed=seed,
                workers=workers,
                iterations=iterations,
                on_run=partial(clock.start, instance.name),
                stop=stop,
            )
            comparisons.append(comparison)
            if stop.is_set():
                return

    with console.interruptible() as stop:
        with progress_bar(runs * len(turns)) as update:
            clock = RunClock(update, time_limit)
            console.run_until_stopped(compare_each, on_wait=clock.show)
        # Saved before it is printed, since a pager may hold the printing up for ever.
        try:
            if output:
                comparisons[0].save(output, *comparisons[1:])
        finally:
            _show(comparisons, as_json)
        if output:
            console.notice(f"Wrote {output}")
    raise typer.Exit(ExitCode.INTERRUPTED if stop.is_set() else max(map(_exit_code, comparisons)))


def _show(comparisons: Sequence[comparing.Comparison], as_json: bool) -> None:
    if as_json:
        console.print_json(comparisons_to_json(comparisons))
    else:
        tables = [ConsoleTable(comparison_table(each)) for each in comparisons]
        console.print_report([part for table in tables for part in ("", table)][1:])


def _exit_code(compared: comparing.Comparison) -> ExitCode:
    statuses = {result.status for results in compared.results.values() for result in results}
    if statuses & {"optimal", "feasible"}:
        return ExitCode.OK
    return ExitCode.INFEASIBLE if "infeasible" in statuses else ExitCode.NO_PLAN
