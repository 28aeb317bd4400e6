"""The one-time work that no solve is charged for: compiling the kernels, or loading them."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Lock

from bacp_hybrid.search.cores import available_cores

# Each module has `needs_compiling` and `warm_up`. The slowest to compile comes first.
_ANTS = ("bacp_hybrid.aco.warm_up.annealing", "bacp_hybrid.aco.warm_up.construction")
_PATTERNS = ("bacp_hybrid.exact.patterns.warm_up",)
_KERNELS = {
    "hybrid": (*_ANTS, *_PATTERNS),
    "bwas": _ANTS,
    "bwas-paper": ("bacp_hybrid.aco.paper",),
    "exact": _PATTERNS,
}
_ready: set[str] = set()
_lock = Lock()


def needs_compiling(method: str) -> bool:
    """Whether `prepare` will have to compile, which takes seconds."""
    return any(import_module(name).needs_compiling() for name in _KERNELS[method])


def prepare(method: str) -> None:
    with _lock:
        waiting = [name for name in _KERNELS[method] if name not in _ready]
        uncompiled = [name for name in waiting if import_module(name).needs_compiling()]
        if len(uncompiled) > 1:
            with _compiling_elsewhere(uncompiled[1:]):
                import_module(uncompiled[0]).warm_up()
        for name in waiting:
            import_module(name).warm_up()
            _ready.add(name)


@contextmanager
def _compiling_elsewhere(modules: Sequence[str]) -> Iterator[None]:
    """Have a second process fill the cache meanwhile: Numba compiles on one core. If that
    fails for any reason, the kernels are simply compiled here afterwards."""
    from bacp_hybrid.compiling import cache_is_writable

    helper = None
    if available_cores() > 1 and cache_is_writable() and not getattr(sys, "frozen", False):
        with suppress(OSError, TypeError):
            helper = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-c",
                    "; ".join(f"import {m}; {m}.warm_up()" for m in modules),
                ],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()
