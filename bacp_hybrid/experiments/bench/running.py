"""Runs whatever part of a benchmark its results file lacks."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from threading import Event

from bacp_hybrid.experiments.bench.cluster import run_on_cluster
from bacp_hybrid.experiments.bench.jobs import Job
from bacp_hybrid.experiments.bench.local import run_locally
from bacp_hybrid.experiments.bench.planning import Benchmark, plan_runs
from bacp_hybrid.experiments.bench.records import Record
from bacp_hybrid.experiments.bench.results_file import INTERRUPTED, ResultsFile, current
from bacp_hybrid.search.cores import available_cores


@dataclass
class Backlog:
    """A benchmark's runs: those on file, those that cannot start, and those left to do."""

    done: list[Record] = field(default_factory=list)
    failed: list[Record] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)


def find_backlog(benchmark: Benchmark, results: ResultsFile, *, retry: bool = False) -> Backlog:
    """Read the instances and see what is left. With `retry`, failed runs are left to do."""
    on_file = {r.run.key: r for r in current(results.records) if not (retry and r.failure)}
    backlog = Backlog()
    for key, planned in {planned.run.key: planned for planned in plan_runs(benchmark)}.items():
        if key in on_file and on_file[key].failure != INTERRUPTED:
            backlog.done.append(on_file[key])
        elif isinstance(planned, Job):
            backlog.jobs.append(planned)
        else:
            backlog.failed.append(planned)
    return backlog


def default_processes(workers: int) -> int:
    """How many runs of `workers` threads fit the cores at once."""
    return max(1, available_cores() // workers)


def run_backlog(
    backlog: Backlog,
    results: ResultsFile,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    stop: Event,
    on_record: Callable[[Record], None],
    on_notice: Callable[[str], None],
) -> None:
    """Append each run as it finishes. One that is cut short is never saved, but started again."""
    for record in backlog.failed:
        results.append(record)
        on_record(record)
    waiting = {job.run.key: job for job in backlog.jobs}
    while (jobs := list(waiting.values())) and not stop.is_set():
        if scheduler is None:
            workers = jobs[0].run.settings.workers
            records = run_locally(jobs, processes or default_processes(workers), stop)
        else:
            records = run_on_cluster(jobs, scheduler, stop, on_notice)
        with closing(records):
            for record in records:
                if not (record.result and record.result.interrupted):
                    results.append(record)
                    on_record(record)
                    del waiting[record.run.key]
