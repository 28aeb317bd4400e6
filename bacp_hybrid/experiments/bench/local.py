"""Jobs on local processes. Each has a pool to itself, since a death breaks its whole pool."""

import os
import re
import signal
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe, resource_tracker
from threading import Event, Thread
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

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
    attempts: Counter[object] = Counter()
    busy: dict[Future[Record], tuple[Any, Job, float]] = {}
    idle: list[Any] = []
    workers_end, own_end = Pipe(duplex=False)
    try:
        while (waiting or busy) and not stop.is_set():
            while waiting and len(busy) < processes:
                pool, job = idle.pop() if idle else _new_pool(workers_end), waiting[0]
                deadline = time.monotonic() + 2 * job.run.settings.time_limit + HUNG_AFTER_SECONDS
                # A process that died while idle is no fault of this run.
                with suppress(BrokenProcessPool), _ctrl_c_blocked():
                    busy[pool.submit(work, job)] = pool, job, deadline
                    attempts[waiting.popleft().run.key] += 1
            wait(busy, _POLL_SECONDS, FIRST_COMPLETED)
            for future in [f for f in busy if f.done() or time.monotonic() > busy[f][2]]:
                pool, job, _ = busy.pop(future)
                if isinstance(outcome := _outcome(future), Record):
                    idle.append(pool)
                    yield outcome
                    continue
                pool.shutdown(kill_workers=True)
                if attempts[job.run.key] < _ATTEMPTS:
                    waiting.appendleft(job)
                elif not stop.is_set():
                    yield recorded(job.run, Failure("crashed", outcome))
    finally:
        for pool in (*idle, *(pool for pool, _, _ in busy.values())):
            pool.shutdown(kill_workers=True)
        own_end.close()


def _outcome(future: Future[Record]) -> Record | str:
    """The record, or why there is none."""
    if not future.done():
        return "the run went far beyond its time limit and was killed"
    if (error := future.exception()) is None:
        return future.result()
    # Loky gives the exit code only in its message, and not on Windows.
    code = re.search(r"\{\w+\((-?)(\d+)\)\}", str(error))
    how = f" ({'signal' if code[1] else 'exit code'} {code[2]})" if code else ""
    return f"the worker process died{how}"


def _new_pool(parent: Any) -> Any:
    # The safe path keeps a script in the user's folder from being taken for a module.
    return ProcessPoolExecutor(
        1, initializer=_start_worker, initargs=(parent,), env={"PYTHONSAFEPATH": "1"}
    )


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """Where masks are inherited, a worker started within cannot hear Ctrl-C while it loads."""
    with ExitStack() as restoring:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # its start would lift the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            restoring.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _start_worker(parent: Any) -> None:
    """Leave Ctrl-C and standard output to the parent, and end when it does, even by a kill."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            parent.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    Thread(target=end_with_parent, daemon=True).start()
