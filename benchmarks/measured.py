"""Runs a command that prints JSON, and adds its wall time and peak memory.

This is a process of its own because a child's peak memory starts from its parent's size.
"""

import json
import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    began = time.perf_counter()
    finished = subprocess.run(sys.argv[1:], capture_output=True)
    seconds = time.perf_counter() - began
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(json.dumps(json.loads(finished.stdout) | {"wall": seconds, "megabytes": megabytes}))
