"""Jobs on a Dask cluster. Instances travel inside the jobs, so no file system is shared."""

import logging
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any

from bacp_hybrid.domain.errors import BacpError
from bacp_hybrid.experiments.bench.jobs import Job, execute, recorded
from bacp_hybrid.experiments.bench.records import Failure, Record

CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.05
# Enough jobs to keep a large cluster fed, without sending it the whole benchmark at once.
_IN_FLIGHT = 1000


class ClusterError(BacpError):
    """The cluster cannot be reached or cannot run jobs. No run is to blame, so none is recorded."""


def run_on_cluster(
    jobs: Sequence[Job], address: str, stop: Event, on_notice: Callable[[str], None]
) -> Generator[Record, None, None]:
    """Each job's record as it finishes. Dask gives a dead worker's jobs to the others."""
    waiting = deque(jobs)
    running: dict[Any, Job] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    with _connected(address) as client:
        for message in _cautions(client, max(job.run.settings.workers for job in jobs)):
            on_notice(message)
        while (waiting or running) and not stop.is_set():
            if client.status != "running":
                raise _lost(address)
            feeding = bool(waiting) and len(running) < _IN_FLIGHT
            if feeding:
                job = waiting.popleft()
                # As bytes, since Dask would otherwise search the instance for tasks.
                future = client.submit(_execute_on_worker, pickle.dumps(job), pure=False)
                running[future] = job
                future.add_done_callback(finished.put)
            try:
                future = finished.get(block=not feeding, timeout=_POLL_SECONDS)
            except Empty:
                continue
            yield _record_of(future, running.pop(future), address)
            future.release()


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError("--scheduler needs Dask: install bacp-hybrid[cluster]") from None
    # Dask logs a traceback for each fault that is reported here in a sentence.
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise ClusterError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=1)
    finally:
        logger.setLevel(level)


def _cautions(client: Any, threads_per_run: int) -> Iterator[str]:
    threads = client.nthreads()
    if not threads:
        yield "The cluster has no workers yet; waiting for one to join."
    elif threads_per_run > 1 and max(threads.values()) > 1:
        yield (
            f"Each run uses {threads_per_run} cores, and some Dask workers take several runs at "
            "once. Start them with --nthreads 1 to keep timings fair."
        )


def _record_of(future: Any, job: Job, address: str) -> Record:
    from distributed import KilledWorker

    try:
        record: Record = future.result()
    except KilledWorker:
        return recorded(job.run, Failure("crashed", "every Dask worker that tried the run died"))
    except (CancelledError, OSError):
        raise _lost(address) from None
    except Exception as error:
        raise ClusterError(
            f"the cluster at {address} cannot run the jobs ({type(error).__name__}: {error}); "
            "install this version of bacp-hybrid on the scheduler and on every worker"
        ) from None
    return record


def _lost(address: str) -> ClusterError:
    return ClusterError(
        f"lost the Dask scheduler at {address}. Finished runs are saved; the same command resumes."
    )


def _execute_on_worker(packed_job: bytes) -> Record:
    """Dask cannot end a running task, so the solve watches for its own cancellation."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    stop = Event()

    def watch() -> None:
        while not stop.wait(0.2):
            if getattr(task, "state", None) == "cancelled":
                stop.set()

    Thread(target=watch, daemon=True).start()
    try:
        return execute(pickle.loads(packed_job), stop)
    finally:
        stop.set()
