"""Made-up records, and the means to watch a real benchmark process."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from bacp_hybrid.experiments.bench.records import Failure, Record, Run, Settings, SourceFile
from bacp_hybrid.problem.result import Milestone, Result


def result(objective, bound=None, *, found=1.0, **fields) -> Result:
    """A run that reached `objective` after `found` seconds."""
    status = "unknown" if objective is None else "optimal" if objective == bound else "feasible"
    defaults = {
        "status": status,
        "assignment": None if objective is None else {"a": 1},
        "seconds": 10.0,
        "time_to_best": None if objective is None else found,
        "time_to_proof": found if status == "optimal" else None,
        "history": (Milestone(found, objective, bound),),
    }
    return Result(objective=objective, lower_bound=bound, **defaults | fields)


def record(outcome, seed=0, method="bwas", name="a.dat", time_limit=10, **source) -> Record:
    """A record of a result or a failure."""
    about = {"name": name, "path": name, "sha256": "f" * 64, "objective": "max-load"} | source
    run = Run(SourceFile(**about), method, seed, Settings(time_limit=time_limit))
    if isinstance(outcome, Failure):
        return Record(run=run, failure=outcome)
    return Record(run=run, result=outcome)


def start_bacp(*arguments: object, **options) -> subprocess.Popen:
    """The command, as a process."""
    command = [sys.executable, "-m", "bacp_hybrid", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **pipes, **options)


def lines_in(path: Path) -> int:
    """The whole lines that the file has so far."""
    return path.read_bytes().count(b"\n") if path.exists() else 0


def wait_until(condition: Callable[[], object]) -> None:
    """Poll, giving up only after longer than any machine should need."""
    deadline = time.monotonic() + 180
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.01)
