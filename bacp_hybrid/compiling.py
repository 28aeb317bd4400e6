"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

Function = TypeVar("Function", bound=Callable[..., Any])
_uncached: list[str] = []
DIRECTLY_LOADABLE = ("0.68.",)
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
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    # Left alone, Numba compiles a copy for each constant argument and each width of integer.
    typed = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, keywords: typed(
        tuple(map(_widened, types)), keywords
    )
    return cast(Function, dispatcher)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


def is_compiled(function: Any) -> bool:
    """Whether calling the kernel needs no compilation: it is in memory or in the cache."""
    if function.signatures:
        return True
    folder = function.stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*{function.py_func.__qualname__}*.nbc"))


def cache_is_writable() -> bool:
    """Whether the kernels imported so far have found a folder to be cached in."""
    return not _uncached


def load(function: Any, *arguments: object) -> None:
    """Make a lean kernel ready for arguments like these, from the cache or by compiling it."""
    signature = tuple(map(numba.typeof, arguments))
    with global_compiler_lock:
        if signature in function.overloads or _load_directly(function, signature):
            return
        # If the cache cannot be saved, as on a full disk, the code is in memory all the same.
        with suppress(OSError):
            function.compile(signature)


def _load_directly(function: Any, signature: tuple[object, ...]) -> bool:
    """Numba's own loader first imports its whole compiler, which outlasts most solves, and which
    lean kernels do not need. This goes through its internals, so only on a tested release."""
    if not numba.__version__.startswith(DIRECTLY_LOADABLE) or function.stats.cache_path is None:
        return False
    try:
        compiled = function._cache._load_overload(signature, function.targetctx)
    except OSError:
        return False
    if compiled is not None:
        function.add_overload(compiled)
    return compiled is not None


def _cached(function: Function, **options: bool) -> Function:
    # Numba's cache watches only the function's own file, and names its entry after the function.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # no folder is writable: compile in memory
        _uncached.append(function.__name__)
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@cache
def _fingerprint(folder: Path) -> str:
    files = sorted((file.name, file.stat().st_mtime_ns) for file in folder.glob("*.py"))
    return hashlib.sha256(repr((numba.__version__, files)).encode()).hexdigest()[:12]
