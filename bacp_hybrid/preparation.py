"""The one-time work that no solve is charged for: compiling the kernels, or loading them."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pkgutil import resolve_name
from threading import Lock
from typing import Any

from bacp_hybrid.search.cores import available_cores

# Each function returns a kernel and sample arguments. The slowest to compile comes first.
_ANTS = ("aco.data:sample_annealing", "aco.data:sample_construction")
_PRICING = (
    "exact.patterns.kernels.pricing:sample_pricing",
    "exact.patterns.kernels.mixing:sample_mixing",
)
_KERNELS = {
    "hybrid": (*_ANTS, *_PRICING),
    "bwas": _ANTS,
    "bwas-paper": ("aco.paper.ants:sample_walk",),
    "exact": _PRICING,
}
_lock = Lock()


def needs_compiling(method: str) -> bool:
    """Whether `prepare` will have to compile, which takes seconds."""
    return bool(_uncompiled(method))


def prepare(method: str) -> None:
    with _lock:
        uncompiled = _uncompiled(method)
        with _compiling_elsewhere(uncompiled[1:]):
            load_kernels(uncompiled[:1])
        load_kernels(_KERNELS[method])


def load_kernels(names: Sequence[str]) -> None:
    from bacp_hybrid.compiling import load

    for kernel, *arguments in map(_sample, names):
        if not kernel.signatures:
            load(kernel, *arguments)


@cache
def _sample(name: str) -> Any:
    return resolve_name(f"bacp_hybrid.{name}")()


def _uncompiled(method: str) -> list[str]:
    from bacp_hybrid.compiling import is_compiled

    return [name for name in _KERNELS[method] if not is_compiled(_sample(name)[0])]


@contextmanager
def _compiling_elsewhere(names: list[str]) -> Iterator[None]:
    """Have a second process fill the cache meanwhile: Numba compiles on one core. If that
    fails for any reason, the kernels are simply compiled here afterwards."""
    from bacp_hybrid.compiling import cache_is_writable

    child = None
    if names and available_cores() > 1 and cache_is_writable() and not hasattr(sys, "frozen"):
        program = f"from {__name__} import load_kernels; load_kernels({names})"
        with suppress(OSError, TypeError):
            child = subprocess.Popen(
                [sys.executable, "-P", "-c", program],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
        if child:
            child.wait()
    finally:
        if child:
            child.kill()
            child.wait()
