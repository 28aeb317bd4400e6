"""How kernels are compiled and cached. Each use of Numba's internals only saves time, and
gives way to the public route where it is missing."""

import hashlib
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
DIRECTLY_LOADABLE = ("0.68.",)
_uncached: list[str] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, once `load` has readied it. It releases the GIL,
    and must allocate nothing, so that its hot loops need not count references."""
    # Numba's cache watches only the function's own file, and names its entry after the function.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Function, numba.njit(cache=True, **_options())(function))
    except RuntimeError:  # no folder is writable: compile in memory
        _uncached.append(function.__name__)
        return cast(Function, numba.njit(**_options())(function))


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into their own code."""
    dispatcher = numba.njit(forceinline=True, **_options(no_cpython_wrapper=True))(function)
    # Left alone, Numba compiles a copy for each constant argument and each width of integer.
    with suppress(AttributeError):
        typed = dispatcher.get_call_template
        dispatcher.get_call_template = lambda types, named: typed(tuple(map(_wide, types)), named)
    return cast(Function, dispatcher)


def is_compiled(function: Any) -> bool:
    """Whether the kernel is in memory, or in the cache exactly as it was saved."""
    if function.signatures or function.stats.cache_path is None:
        return bool(function.signatures)
    try:
        return _checksum_file(function).read_bytes() == _checksums(function) != b""
    except OSError:
        return False


def cache_is_writable() -> bool:
    """Whether the kernels imported so far have found a folder to be cached in."""
    return not _uncached


def load(function: Any, *arguments: object) -> None:
    """Make a kernel ready for arguments like these, from the cache or by compiling it."""
    signature = tuple(map(numba.typeof, arguments))
    if not is_compiled(function):
        # Numba raises on a truncated file, and would run garbled machine code.
        for file in _cache_files(function):
            with suppress(OSError):
                file.unlink()
    elif _load_directly(function, signature):
        return
    # If the cache cannot be saved, as on a full disk, the code is in memory all the same.
    with suppress(OSError):
        function.compile(signature)
        if function.stats.cache_misses and function.stats.cache_path:
            _checksum_file(function).write_bytes(_checksums(function))


def _load_directly(function: Any, signature: tuple[object, ...]) -> bool:
    """Numba's own loader first imports its whole compiler, which outlasts most solves, and which
    these kernels do not need. This goes through its internals, so only on a tested release."""
    if numba.__version__.startswith(DIRECTLY_LOADABLE):
        with suppress(Exception), numba.core.compiler_lock.global_compiler_lock:
            compiled = function._cache._load_overload(signature, function.targetctx)
            if compiled is not None:
                function.add_overload(compiled)
    return signature in function.signatures


def _options(**extra: bool) -> dict[str, object]:
    """The public options, and those of the undocumented ones that this Numba has."""
    known = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
    wanted = {"_nrt": False, "no_cfunc_wrapper": True, **extra}
    undocumented = {name: value for name, value in wanted.items() if hasattr(known, name)}
    return {"nogil": True, "error_model": "numpy", **undocumented}


def _wide(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


def _cache_files(function: Any) -> list[Path]:
    folder, name = function.stats.cache_path, function.py_func.__qualname__
    return sorted(Path(folder).glob(f"*{name}*.nb[ic]")) if folder else []


def _checksum_file(function: Any) -> Path:
    return Path(function.stats.cache_path, f"{function.py_func.__qualname__}.crc")


def _checksums(function: Any) -> bytes:
    return b" ".join(b"%x" % zlib.crc32(file.read_bytes()) for file in _cache_files(function))


@cache
def _fingerprint(folder: Path) -> str:
    files = sorted((file.name, file.stat().st_mtime_ns) for file in folder.glob("*.py"))
    return hashlib.sha256(repr((sys.version, numba.__version__, files)).encode()).hexdigest()[:12]
