"""`bacp bench`: instances × methods × seeds, resumable."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bacp_hybrid import preparation
from bacp_hybrid.cli import console, options
from bacp_hybrid.cli.exit_codes import ExitCode
from bacp_hybrid.cli.option_groups import Reading
from bacp_hybrid.cli.repeated_runs import (
    FirstSeedOption,
    RunsOption,
    methods_option,
    progress_bar,
    split_names,
)
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.experiments.comparison import chosen_methods
from bacp_hybrid.formats.common.output import write_atomically
from bacp_hybrid.search.cores import available_cores
from bacp_hybrid.solving import refuse_unsuitable

if TYPE_CHECKING:
    from bacp_hybrid.experiments.bench.planning import Benchmark
    from bacp_hybrid.experiments.bench.records import Record

_RESULTS_SUFFIX = ".jsonl"
_DEFAULT_RESULTS = Path("bench-results.jsonl")
_RUNNING_PANEL = "Running"

Inputs = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE", help="Instances, or folders of them; or results files to report on."
    ),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PATH",
        help=f"The results file (.jsonl; default {_DEFAULT_RESULTS}), or a report "
        "(.md, .tex, .csv, .html, .json, .pdf, .png, .svg). May be repeated.",
        rich_help_panel=options.OUTPUT_PANEL,
    ),
]
Parameters = Annotated[
    list[str] | None,
    typer.Option(
        "--parameter",
        metavar="NAME=VALUE",
        help="A colony parameter, such as ants=20. May be repeated.",
        rich_help_panel=options.SEARCH_PANEL,
    ),
]
Workers = Annotated[
    int, options.count_option("--workers", options.SEARCH_PANEL, "Threads of each run.")
]
Processes = Annotated[
    int | None,
    options.count_option("--jobs", _RUNNING_PANEL, "Runs at once. Default: cores / workers."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=_RUNNING_PANEL
    ),
]
Retry = Annotated[
    bool, typer.Option("--retry", help="Do failed runs again.", rich_help_panel=_RUNNING_PANEL)
]


def bench(
    files: Inputs,
    method: Annotated[list[str] | None, methods_option("hybrid")] = None,
    runs: RunsOption = 1,
    seed: FirstSeedOption = 0,
    objective: options.ObjectiveOption = None,
    time_limit: options.TimeLimitOption = options.DEFAULT_TIME_LIMIT,
    iterations: options.IterationsOption = None,
    workers: Workers = 1,
    parameter: Parameters = None,
    jobs: Processes = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    output: Outputs = None,
    as_json: options.JsonOption = False,
    force: options.ForceOption = False,
    fresh: options.FreshOption = False,
    *,
    reading: Reading,
) -> None:
    """Run instances by methods by seeds, and report.

    Each run is saved as it ends, and the same command resumes a stopped benchmark.
    """
    from bacp_hybrid.experiments.bench.planning import Benchmark, instance_files
    from bacp_hybrid.experiments.bench.records import Settings
    from bacp_hybrid.experiments.bench.results_file import read_records

    saved = [Path(file) for file in files if _is_results(Path(file))]
    results = [path for path in output or () if _is_results(path)]
    reports = [path for path in output or () if not _is_results(path)]
    if len(results) > 1 or (saved and (results or len(saved) < len(files))):
        raise InputError(
            "to run, give instances and at most one -o RESULTS.jsonl; "
            "to report, give results files alone"
        )
    if saved:
        _guard_reports(reports, files, force)
        _report(read_records(*saved), reports, as_json)
        return
    methods = chosen_methods(split_names(method) or ["hybrid"])
    benchmark = Benchmark(
        files=instance_files(files),
        methods=methods,
        seeds=range(seed, seed + runs),
        settings=Settings(
            time_limit=time_limit,
            workers=workers,
            iterations=iterations,
            parameters=_parameters(parameter or (), methods),
        ),
        objective=objective,
        fresh=fresh,
        overrides=asdict(reading),
    )
    path = results[0] if results else _DEFAULT_RESULTS
    _guard_reports(reports, [*benchmark.files, *reading.files, path], force)
    _check_placement(jobs, workers, scheduler)
    records, code = _run(benchmark, path, jobs, scheduler, retry)
    _report(records, reports, as_json)
    raise typer.Exit(code)


def _is_results(path: Path) -> bool:
    return path.suffix.lower() == _RESULTS_SUFFIX


def _parameters(texts: Sequence[str], methods: Sequence[str]) -> dict[str, float]:
    """The colony parameters, checked now so that a slip does not fail every run."""
    parameters = dict(map(_parameter, texts))
    for method in methods:
        refuse_unsuitable(method, parameters)
    return parameters


def _parameter(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    with suppress(ValueError):
        if math.isfinite(number := float(value)):
            return name.strip().replace("-", "_"), int(number) if number.is_integer() else number
    raise InputError(f"--parameter takes NAME=NUMBER, such as ants=20, not {text!r}")


def _guard_reports(
    reports: Sequence[Path], inputs: Sequence[str | Path | None], force: bool
) -> None:
    from bacp_hybrid.reports.report_files import SUFFIXES

    # A missing instance is the benchmark's to record, and cannot be overwritten.
    existing = [each for each in inputs if each is not None and _exists(each)] if reports else []
    for report in reports:
        options.guard_output(report, (*SUFFIXES, _RESULTS_SUFFIX), inputs=existing, force=force)


def _exists(name: str | Path) -> bool:
    from bacp_hybrid.formats.reading import locate

    try:
        return locate(name).exists()
    except InputError:
        return False


def _check_placement(jobs: int | None, workers: int, scheduler: str | None) -> None:
    if scheduler is not None:
        if not scheduler.strip():
            raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        if jobs is not None:
            raise InputError(
                "--jobs counts local processes; a cluster's size is set by its workers"
            )
    elif (threads := (jobs or 1) * workers) > (cores := available_cores()):
        console.warn(f"{threads} threads on {counted(cores, 'core')} will distort the timings")


def _run(
    benchmark: "Benchmark", path: Path, jobs: int | None, scheduler: str | None, retry: bool
) -> tuple[list["Record"], ExitCode]:
    from bacp_hybrid.experiments.bench.results_file import current, open_results
    from bacp_hybrid.experiments.bench.running import find_backlog, run_backlog

    # After Ctrl-C or a kill a helper process frees the pools' locks, and would call them leaked.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    with open_results(path) as results:
        backlog = find_backlog(benchmark, results, retry=retry)
        finished = list(backlog.done)
        total = len(finished) + len(backlog.failed) + len(backlog.jobs)
        if finished:
            console.notice(f"Resuming: {len(finished)} of {counted(total, 'run')} saved in {path}.")
        # Compiled once here, the kernels are in the cache for every local process.
        for method in {job.run.method for job in backlog.jobs} if scheduler is None else ():
            if preparation.needs_compiling(method):
                console.prepare_solver(method)
        with console.interruptible() as stop, progress_bar(total) as update:

            def on_record(record: "Record") -> None:
                finished.append(record)
                update(len(finished), f"{record.run.source.name}: {record.run.method}")

            update(len(finished), "")
            console.run_until_stopped(
                lambda: run_backlog(
                    backlog,
                    results,
                    processes=jobs,
                    scheduler=scheduler,
                    stop=stop,
                    on_record=on_record,
                    on_notice=console.notice,
                ),
                stop,
            )
    return current(results.records), _conclude(finished, total, path, stop.is_set())


def _conclude(finished: Sequence["Record"], total: int, path: Path, stopped: bool) -> ExitCode:
    if stopped:
        saved = f"{len(finished)} of {counted(total, 'run')} saved in {path}"
        console.notice(f"Stopped: {saved}. The same command resumes.")
        return ExitCode.INTERRUPTED
    failures = [record.failure.kind for record in finished if record.failure]
    failed = f"; {len(failures)} failed" if failures else ""
    console.notice(f"{counted(total, 'run')} in {path}{failed}.")
    if len(failures) < total:
        return ExitCode.OK
    return ExitCode.NO_PLAN if "crashed" in failures else ExitCode.BAD_INPUT


def _report(records: Sequence["Record"], reports: Sequence[Path], as_json: bool) -> None:
    from bacp_hybrid.reports.bench import report_to_json, terminal_report
    from bacp_hybrid.reports.report_files import bench_file

    if as_json:
        console.print_json(report_to_json(records))
    elif records:
        console.print_report(terminal_report(records, ascii_only=console.stdout.options.ascii_only))
    if not records:
        console.notice("There are no finished runs to report.")
        return
    for report in reports:
        write_atomically(report, bench_file(records, report.suffix.lower()))
        console.notice(f"Wrote {report}")
