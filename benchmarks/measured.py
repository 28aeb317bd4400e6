"""Runs a command that prints JSON, and adds its wall time and peak memory.

This is a process of its own because a child's peak memory starts from its parent's size.
"""

import json
import subprocess
import sys
import time


def peak_megabytes() -> float | None:
    """The most memory that a child process held. Windows does not tell."""
    if sys.platform == "win32":
        return None
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit / 2**20


if __name__ == "__main__":
    began = time.perf_counter()
    finished = subprocess.run(sys.argv[1:], capture_output=True)
    seconds = time.perf_counter() - began
    if not finished.stdout:
        sys.exit(finished.stderr.decode(errors="replace"))
    megabytes = peak_megabytes()
    print(json.dumps(json.loads(finished.stdout) | {"wall": seconds, "megabytes": megabytes}))
