"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return _cached(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so its hot loops need not count references."""
    return _cached(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a function that only lean kernels call, into their own code."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def is_compiled(function: Any) -> bool:
    """Whether calling the kernel needs no compilation: it is in memory or in the cache."""
    if function.signatures:
        return True
    folder = function.stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*{function.py_func.__qualname__}*.nbc"))


def _cached(function: Function, **options: bool) -> Function:
    # Numba's cache watches only the function's own file, and names its entry after the function.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # no folder is writable: compile in memory
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@cache
def _fingerprint(folder: Path) -> str:
    files = sorted((file.name, file.stat().st_mtime_ns) for file in folder.glob("*.py"))
    return hashlib.sha256(repr((numba.__version__, files)).encode()).hexdigest()[:12]
