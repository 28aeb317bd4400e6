"""Against a real scheduler and two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
from threading import Event

import pytest

from bacp_hybrid import preparation
from bacp_hybrid.experiments.bench import cluster
from bacp_hybrid.experiments.bench.jobs import Job, execute
from bacp_hybrid.experiments.bench.planning import Benchmark, plan_runs
from bacp_hybrid.experiments.bench.records import Settings
from bacp_hybrid.experiments.bench.results_file import read_records
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.formats.writing import write_instance
from tests.experiments.samples import lines_in, record, result, start_bacp, wait_until

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A client of the cluster, and its worker processes by name."""
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)

    processes = {"scheduler": start("scheduler", "--port", "0", "--scheduler-file", str(contact))}
    try:
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for name in ("first", "second"):
            alone = ("--no-nanny", "--nthreads", "1", "--local-directory", str(folder))
            processes[name] = start("worker", address, "--name", name, *alone)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
            yield client, processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def busy_workers(client):
    states = client.run(lambda dask_worker: (dask_worker.name, len(dask_worker.state.executing)))
    return {name for name, executing in states.values() if executing}


def test_a_killed_worker_loses_no_run_and_results_equal_local_ones(dask, tmp_path):
    client, processes = dask
    preparation.prepare("bwas")
    # Named relative to a folder that the workers are not in.
    write_instance(generate(courses=60, periods=6, curricula=6), tmp_path / "faculty.toml")
    options = ["--method", "bwas", "--runs", 12, "--iterations", 3, "-o", "runs.jsonl"]
    bench = start_bacp(
        "bench", "faculty.toml", *options, "--scheduler", client.scheduler.address, cwd=tmp_path
    )
    try:
        wait_until(lambda: "first" in busy_workers(client) or bench.poll() is not None)
        processes["first"].kill()
        finished_at_kill = lines_in(tmp_path / "runs.jsonl")
        _, errors = bench.communicate(timeout=180)
    finally:
        bench.kill()
    assert bench.returncode == 0, errors
    assert finished_at_kill < lines_in(tmp_path / "runs.jsonl") == 12

    same = Benchmark(
        files=[str(tmp_path / "faculty.toml")],
        methods=["bwas"],
        seeds=range(12),
        settings=Settings(iterations=3),
    )
    local = {job.run.key: execute(job).result.assignment for job in plan_runs(same)}
    remote = {r.run.key: r.result.assignment for r in read_records(tmp_path / "runs.jsonl")}
    assert remote == local
    assert len({str(plan) for plan in local.values()}) > 1


def test_a_killed_benchmark_frees_the_cluster(dask, tmp_path):
    client, _ = dask
    write_instance(generate(courses=60, periods=6, curricula=6), tmp_path / "faculty.toml")
    endless = ["--method", "bwas", "--time-limit", 3600, "--scheduler", client.scheduler.address]
    bench = start_bacp("bench", "faculty.toml", *endless, cwd=tmp_path)
    wait_until(lambda: busy_workers(client) or bench.poll() is not None)
    bench.kill()
    bench.communicate()
    wait_until(lambda: not busy_workers(client))
    assert bench.returncode < 0
    assert lines_in(tmp_path / "bench-results.jsonl") == 0


def test_an_absent_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    job = Job(record(result(1)).run, generate(courses=4, periods=2))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(cluster.ClusterError, match="cannot reach a Dask scheduler"):
            list(cluster.run_on_cluster([job], address, Event(), print))
