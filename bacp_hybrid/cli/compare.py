"""`bacp compare`: methods side by side."""

import json
from collections.abc import Sequence
from functools import partial
from itertools import chain
from threading import Event
from typing import Annotated, Any

import typer

from bacp_hybrid.cli import options
from bacp_hybrid.cli.console import (
    interruptible,
    notice,
    prepare_solver,
    print_json,
    print_report,
    run_until_stopped,
)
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
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.experiments import comparison
from bacp_hybrid.experiments.comparison import Comparison
from bacp_hybrid.formats.common.output import write_atomically
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.reports.comparison import combined_table, comparison_table, comparisons_to_json
from bacp_hybrid.reports.tables import to_csv, to_latex, to_markdown, to_rich

_SUFFIXES = (".json", ".csv", ".md", ".tex", ".html")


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

    The time limit is for each run. -o writes .json, .csv, .md, .tex or .html.
    """
    methods = comparison.chosen_methods(split_names(method))
    if output:
        options.guard_output(output, _SUFFIXES, inputs=[*files, reading.rules], force=force)
    instances = [reading.load(file, revision, fresh=fresh) for file in files]
    turns = [
        _taking_part(file, instance, methods, objective)
        for file, instance in zip(files, instances, strict=True)
    ]
    for each in dict.fromkeys(chain(*turns)):
        prepare_solver(each)
        run_until_stopped(partial(comparison.prepare_fully, each))
    with interruptible() as stop:
        comparisons = _compare_each(
            instances,
            methods,
            runs * sum(map(len, turns)),
            stop,
            runs=runs,
            objective=objective,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            iterations=iterations,
        )
        # Saved before it is printed, since a pager may hold the printing up for ever.
        try:
            if output:
                write_atomically(output, _rendered(comparisons, output.suffix.lower()))
        finally:
            _show(comparisons, as_json)
        if output:
            notice(f"Wrote {output}")
    raise typer.Exit(ExitCode.INTERRUPTED if stop.is_set() else max(map(_exit_code, comparisons)))


def _taking_part(
    file: str, instance: Instance, methods: Sequence[str], objective: str | None
) -> list[str]:
    """The methods that accept the instance. It is an error if none does."""
    name = choose_objective(instance, objective)
    reasons = {each: comparison.refusal(instance, each, name) for each in methods}
    if all(reasons.values()):
        raise InputError(Fault(str(reason), file) for reason in reasons.values())
    return [each for each, reason in reasons.items() if reason is None]


def _compare_each(
    instances: Sequence[Instance], methods: Sequence[str], total: int, stop: Event, **settings: Any
) -> list[Comparison]:
    comparisons: list[Comparison] = []
    with progress_bar(total) as update:
        clock = RunClock(update, settings["time_limit"])

        def work() -> None:
            for instance in instances:
                on_run = partial(clock.start, instance.name)
                comparisons.append(
                    comparison.compare(instance, methods, on_run=on_run, stop=stop, **settings)
                )
                if stop.is_set():
                    return

        run_until_stopped(work, on_wait=clock.show)
    return comparisons


def _show(comparisons: Sequence[Comparison], as_json: bool) -> None:
    if as_json:
        print_json(comparisons_to_json(comparisons))
    else:
        tables = [to_rich(comparison_table(each)) for each in comparisons]
        print_report([part for table in tables for part in ("", table)][1:])


def _rendered(comparisons: Sequence[Comparison], suffix: str) -> str:
    if suffix == ".html":
        from bacp_hybrid.reports.html import compare_page

        return compare_page(comparisons)
    if suffix == ".json":
        return json.dumps(comparisons_to_json(comparisons), indent=2) + "\n"
    if suffix == ".csv":
        return to_csv(combined_table(comparisons))
    render = to_latex if suffix == ".tex" else to_markdown
    return "\n".join(render(comparison_table(each)) for each in comparisons)


def _exit_code(compared: Comparison) -> ExitCode:
    statuses = {result.status for results in compared.results.values() for result in results}
    if statuses & {"optimal", "feasible"}:
        return ExitCode.OK
    return ExitCode.INFEASIBLE if "infeasible" in statuses else ExitCode.NO_PLAN
