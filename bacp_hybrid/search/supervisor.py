"""Runs work in other threads, so that this one can keep the time limit and hear Ctrl-C."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event, Lock, Thread

from bacp_hybrid.search.budget import Budget

POLL_SECONDS = 0.02
# CP-SAT can be deaf for a while in presolve. After this many polls the result goes without it.
POLLS_OF_GRACE = 20
SWITCH_SECONDS = 0.0003
_switching = Lock()
_intervals: list[float] = []  # the interpreter's own, then one for each further search under way


def supervise(work: Callable[[], None], budget: Budget, stop: Event | None) -> bool:
    """Run `work` until it returns or the budget is spent. True if the user interrupted it."""
    failures: list[BaseException] = []
    done = Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    interrupted, grace = stop is not None and stop.is_set(), POLLS_OF_GRACE
    if interrupted:
        return True
    Thread(target=guarded, name="bacp-solve").start()
    try:
        while grace and not done.is_set():
            try:
                if not done.wait(POLL_SECONDS):
                    interrupted = interrupted or (stop is not None and stop.is_set())
                    budget.end() if interrupted else budget.poll()
                    grace -= budget.spent
            except KeyboardInterrupt:
                interrupted = True
    finally:
        budget.end()
    if failures and isinstance(failures[0], KeyboardInterrupt):
        return True
    if failures:
        raise failures[0]
    return interrupted


@contextmanager
def brisk_threads() -> Iterator[None]:
    """A thread that returns from a short kernel waits for the interpreter while another runs
    Python, by default for 5 ms. That is longer than most calls to price patterns take."""
    with _switching:
        _intervals.append(sys.getswitchinterval())
        sys.setswitchinterval(min(SWITCH_SECONDS, _intervals[0]))
    try:
        yield
    finally:
        with _switching:
            sys.setswitchinterval(_intervals.pop())


def run_together(tasks: Sequence[Callable[[], None]], budget: Budget) -> None:
    """Run the tasks side by side, the first in this thread. A failure ends the budget."""
    failures: list[BaseException] = []

    def guarded(task: Callable[[], None]) -> None:
        try:
            task()
        except BaseException as failure:
            failures.append(failure)
            budget.end()

    threads = [Thread(target=guarded, args=(task,), name="bacp-worker") for task in tasks[1:]]
    for thread in threads:
        thread.start()
    guarded(tasks[0])
    for thread in threads:
        thread.join()
    if failures:
        raise failures[0]
