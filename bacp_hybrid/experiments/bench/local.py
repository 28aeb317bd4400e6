"""Jobs on local processes.

A pool from `multiprocessing` would not do: one worker's death breaks it, its workers outlive a
killed parent, and each of them runs the caller's main script again.
"""

import os
import pickle
import subprocess
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread

from bacp_hybrid.experiments.bench.jobs import Job, execute, recorded
from bacp_hybrid.experiments.bench.records import Failure, Record

_POLL_SECONDS = 0.05
# A process may be killed through no fault of its run, so each run gets a second chance.
_ATTEMPTS = 2
# Room for start-up and compilation on a slow machine, beyond twice the time limit.
HUNG_AFTER_SECONDS = 300.0

Work = Callable[[Job], Record]


def run_locally(
    jobs: Sequence[Job], processes: int, stop: Event, work: Work = execute
) -> Generator[Record, None, None]:
    """Each job's record as it finishes. Once `stop` is set, unfinished jobs are abandoned."""
    waiting = deque(jobs)
    deaths: Counter[object] = Counter()
    finished: SimpleQueue[tuple[_Worker, Record | Failure]] = SimpleQueue()
    busy: dict[_Worker, Job] = {}
    idle: list[_Worker] = []
    try:
        while (waiting or busy) and not stop.is_set():
            while waiting and len(busy) < processes:
                worker = idle.pop() if idle else _Worker(work, finished.put)
                busy[worker] = waiting.popleft()
                worker.assign(busy[worker])
            for worker in busy:
                worker.kill_if_hung()
            try:
                worker, outcome = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            job = busy.pop(worker)
            if isinstance(outcome, Record):
                idle.append(worker)
                yield outcome
                continue
            worker.close()
            deaths[job.run.key] += 1
            if deaths[job.run.key] < _ATTEMPTS:
                waiting.appendleft(job)
            else:
                yield recorded(job.run, outcome)
    finally:
        for worker in (*busy, *idle):
            worker.close()


class _Worker:
    """A process that does one job at a time, and reports its record or its own death."""

    def __init__(
        self, work: Work, report: Callable[[tuple["_Worker", Record | Failure]], None]
    ) -> None:
        self._work, self._report = work, report
        self._deadline, self._hung = 0.0, False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            # Out of the terminal's reach: Ctrl-C is for the parent to handle.
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout

    def assign(self, job: Job) -> None:
        self._deadline = time.monotonic() + 2 * job.run.settings.time_limit + HUNG_AFTER_SECONDS
        Thread(target=lambda: self._report((self, self._exchange(job))), daemon=True).start()

    def _exchange(self, job: Job) -> Record | Failure:
        try:
            pickle.dump((self._work, job), self._requests)
            self._requests.flush()
            record: Record = pickle.load(self._answers)
        except Exception:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            if self._hung:
                return Failure("crashed", "the run went far beyond its time limit and was killed")
            code = self._process.returncode or 0
            how = f"signal {-code}" if code < 0 else f"exit code {code}"
            return Failure("crashed", f"the worker process died ({how})")
        return record

    def kill_if_hung(self) -> None:
        if time.monotonic() > self._deadline:
            self._hung = True
            self._process.kill()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()
