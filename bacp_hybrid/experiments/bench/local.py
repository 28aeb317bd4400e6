"""Jobs on local processes. Unlike an executor's pool, this one outlives the death of a worker."""

import multiprocessing
import os
import signal
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from threading import Event, Thread

from bacp_hybrid.experiments.bench.jobs import Job, execute, recorded
from bacp_hybrid.experiments.bench.records import Failure, Record

_POLL_SECONDS = 0.05
# A process may be killed through no fault of its run, so each run gets a second chance.
_ATTEMPTS = 2
# Room for start-up and compilation on a slow machine, beyond twice the time limit.
HUNG_AFTER_SECONDS = 300.0


def run_locally(
    jobs: Sequence[Job], processes: int, stop: Event, work: Callable[[Job], Record] = execute
) -> Generator[Record, None, None]:
    """Each job's record as it finishes. Once `stop` is set, unfinished jobs are abandoned."""
    waiting = deque(jobs)
    deaths: Counter[object] = Counter()
    workers: list[_Worker] = []
    try:
        while (waiting or workers) and not stop.is_set():
            while waiting and len(workers) < processes:
                workers.append(_Worker(work, waiting.popleft()))
            ready = wait([worker.connection for worker in workers], _POLL_SECONDS)
            for worker in [w for w in workers if w.connection in ready or w.overdue]:
                outcome = worker.collect()
                if isinstance(outcome, Record):
                    yield outcome
                    if waiting:
                        worker.assign(waiting.popleft())
                        continue
                elif outcome is None:
                    continue
                elif not stop.is_set():
                    deaths[worker.job.run.key] += 1
                    if deaths[worker.job.run.key] < _ATTEMPTS:
                        waiting.appendleft(worker.job)
                    else:
                        yield recorded(worker.job.run, outcome)
                worker.kill()
                workers.remove(worker)
    finally:
        for worker in workers:
            worker.kill()


class _Worker:
    """A process and the one job that it holds."""

    def __init__(self, work: Callable[[Job], Record], job: Job) -> None:
        # Not fork: the parent has threads, and a forked child can inherit their locks held.
        context = multiprocessing.get_context("spawn")
        self.connection, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, work), daemon=True)
        with _ctrl_c_blocked():
            self._process.start()
        far_end.close()
        self._hold(job)

    def _hold(self, job: Job) -> None:
        self.job = job
        self._deadline = time.monotonic() + 2 * job.run.settings.time_limit + HUNG_AFTER_SECONDS

    @property
    def overdue(self) -> bool:
        return time.monotonic() > self._deadline

    def assign(self, job: Job) -> None:
        self._hold(job)
        # If the process has died, `collect` will find that out.
        with suppress(OSError):
            self.connection.send(job)

    def collect(self) -> Record | Failure | None:
        """The job's record, or how the process died; None if it has only just started."""
        if not self.connection.poll():
            return Failure("crashed", "the run went far beyond its time limit and was killed")
        try:
            record: Record | None = self.connection.recv()
        except (EOFError, OSError):
            self._process.join(1)
            code = self._process.exitcode or 0
            how = f"signal {-code}" if code < 0 else f"exit code {code}"
            return Failure("crashed", f"the worker process died ({how})")
        if record is None:
            self.assign(self.job)
        return record

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """A process started in this block inherits the mask, and never prints a KeyboardInterrupt."""
    if sys.platform == "win32":
        yield
        return
    # Starting the tracker unblocks the signal, so it has to come first.
    resource_tracker.ensure_running()
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _serve(connection: Connection, work: Callable[[Job], Record]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        # Saying when it is ready spares the parent from blocking on a large job meanwhile.
        connection.send(None)
        while True:
            connection.send(work(connection.recv()))


def _die_with_parent() -> None:
    """A benchmark that is killed must leave no solver running."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
