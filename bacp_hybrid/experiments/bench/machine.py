"""The software and hardware that a run's timings depend on."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from bacp_hybrid.search.cores import available_cores
from bacp_hybrid.version import __version__


@cache
def versions() -> dict[str, str]:
    """The versions of this package, Python and the libraries that solve."""
    found = {"bacp-hybrid": __version__, "python": platform.python_version()}
    for library in ("numba", "numpy", "ortools"):
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found


@cache
def hardware() -> dict[str, str | float | None]:
    """This machine, without its name: results files are made to be published."""
    import psutil

    return {
        "processor": _processor(),
        "cores": available_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30, 1),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8", errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
