"""When work must stop, and how to tell whatever is running."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock


class Budget:
    """A deadline that can also be called off. Ending one ends those cut from it."""

    def __init__(self, seconds: float, parent: "Budget | None" = None) -> None:
        self._parent = parent
        self._root: Budget = parent._root if parent else self
        self._deadline: float = time.perf_counter() + (
            min(seconds, parent.left) if parent else seconds
        )
        self._ended = False
        self._lock = Lock()
        self._listeners: dict[object, tuple[Budget, Callable[[], None]]] = {}

    @property
    def left(self) -> float:
        """Seconds until the deadline."""
        return max(0.0, self._deadline - time.perf_counter())

    @property
    def spent(self) -> bool:
        return self._ended or not self.left or (self._parent is not None and self._parent.spent)

    def portion(self, seconds: float = float("inf")) -> "Budget":
        """A budget that ends after `seconds`, or with this one."""
        return Budget(seconds, self)

    def end(self) -> None:
        self._ended = True
        self.poll()

    def poll(self) -> None:
        """Interrupt all work whose budget is spent. The supervising thread calls this often,
        so a solver that misses one signal while starting up gets the next."""
        with self._root._lock:
            listeners = list(self._root._listeners.values())
        for budget, interrupt in listeners:
            if budget.spent:
                interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Have `interrupt` called, from another thread, if the budget runs out in this block."""
        key = object()
        with self._root._lock:
            self._root._listeners[key] = (self, interrupt)
        try:
            yield
        finally:
            with self._root._lock:
                del self._root._listeners[key]
