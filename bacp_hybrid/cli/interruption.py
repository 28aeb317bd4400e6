"""Ctrl-C as a request to stop, which is honoured even when the work cannot hear it."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Value = TypeVar("Value")

# Of the second that Ctrl-C may take, the rest is for printing and saving.
GRACE_SECONDS = 0.3
_POLL_SECONDS = 0.05
_INSISTENT_AFTER_SECONDS = 1.0


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Within the block Ctrl-C sets the event, so that a plan can still be printed and saved.

    Another Ctrl-C over a second later raises KeyboardInterrupt as usual.
    """
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    first_press: float | None = None

    def on_interrupt(*_: object) -> None:
        nonlocal first_press
        if first_press is None:
            first_press = time.monotonic()
            stop.set()
        elif time.monotonic() - first_press > _INSISTENT_AFTER_SECONDS:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def run_until_stopped(
    work: Callable[[], Value],
    stop: threading.Event | None = None,
    *,
    grace: float = GRACE_SECONDS,
    timeout: float = math.inf,
    on_wait: Callable[[], None] | None = None,
) -> Value | None:
    """The value of `work()`, or None if it outlasts `stop` or `timeout` by `grace` seconds.

    Imports, compilation and native code do not see Ctrl-C, so the work runs in a thread that
    can be abandoned. `on_wait` is called in the caller's thread several times a second.
    """
    values: list[Value] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            values.append(work())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=run, name="bacp-command", daemon=True)
    thread.start()
    deadline = time.monotonic() + timeout
    while thread.is_alive() and not (stop and stop.is_set()) and time.monotonic() < deadline:
        thread.join(_POLL_SECONDS)
        if on_wait:
            on_wait()
    thread.join(grace)
    if errors:
        raise errors[0]
    return values[0] if values else None
