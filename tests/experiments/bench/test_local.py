import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from threading import Event

from bacp_hybrid import preparation
from bacp_hybrid.experiments.bench import local, running
from bacp_hybrid.experiments.bench.jobs import Job, execute, recorded
from bacp_hybrid.experiments.bench.results_file import open_results, read_records
from bacp_hybrid.experiments.generator import generate
from tests.experiments.samples import record, result

INSTANCE = generate(courses=4, periods=2)
JOBS = [Job(record(result(1), seed=seed).run, INSTANCE) for seed in range(4)]


def die_on_seed_one(job):
    print("noise from a library", flush=True)
    if job.run.seed == 1:
        os._exit(7)
    return recorded(job.run, result(job.run.seed))


def hang(job):
    time.sleep(600)


def test_a_run_that_kills_its_process_is_recorded_and_the_rest_go_on():
    records = list(local.run_locally(JOBS, 2, Event(), die_on_seed_one))
    outcomes = {r.run.seed: r.failure.message if r.failure else r.result.objective for r in records}
    assert len(records) == 4
    assert outcomes == {0: 0, 1: "the worker process died (exit code 7)", 2: 2, 3: 3}


def hear_ctrl_c(job):
    signal.raise_signal(signal.SIGINT)
    return recorded(job.run, result(1))


def test_ctrl_c_does_not_cut_a_workers_run_short():
    (only,) = local.run_locally(JOBS[:1], 1, Event(), hear_ctrl_c)
    assert only.result.objective == 1


def test_an_interrupted_run_is_started_again_and_never_saved(tmp_path, monkeypatch):
    outcomes = iter([result(9, interrupted=True), result(2), result(1)])
    monkeypatch.setattr(
        running, "run_locally", lambda jobs, *_: (recorded(j.run, next(outcomes)) for j in jobs)
    )
    with open_results(tmp_path / "runs.jsonl") as results:
        backlog = running.Backlog(jobs=JOBS[:2])
        running.run_backlog(backlog, results, stop=Event(), on_record=print, on_notice=print)
    assert len(results.records) == 2
    saved = read_records(tmp_path / "runs.jsonl")
    assert {each.run.seed: each.result.objective for each in saved} == {0: 1, 1: 2}


def test_a_calling_script_is_not_run_again_by_the_workers(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        f"from {__name__} import *\n"
        "print([r.failure for r in local.run_locally(JOBS[:1], 1, Event(), die_on_seed_one)])"
    )
    paths = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.check_output([sys.executable, script], env=paths, text=True) == "[None]\n"


def test_a_hung_run_is_killed_and_recorded(monkeypatch):
    monkeypatch.setattr(local, "HUNG_AFTER_SECONDS", 0.2)
    run = replace(JOBS[0].run, settings=replace(JOBS[0].run.settings, time_limit=0))
    (only,) = local.run_locally([Job(run, INSTANCE)], 1, Event(), hang)
    assert "far beyond its time limit" in only.failure.message


def test_an_exception_in_a_run_is_recorded(monkeypatch):
    def exhaust(method):
        raise MemoryError("no more")

    monkeypatch.setattr(preparation, "prepare", exhaust)
    failure = execute(JOBS[0]).failure
    assert (failure.kind, failure.message) == ("crashed", "MemoryError: no more")


def test_runs_at_once_never_need_more_cores_than_there_are(monkeypatch):
    monkeypatch.setattr(running, "available_cores", lambda: 8)
    assert [running.default_processes(workers) for workers in (1, 3, 8, 9)] == [8, 2, 1, 1]
