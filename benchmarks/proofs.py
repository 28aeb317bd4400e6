"""How long proofs take to build and to check, and how large they are.

python -m benchmarks.proofs FILE... [--objective NAME] [--time-limit SECONDS]
"""

import argparse
import json
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from bacp_hybrid import Instance, read, solve, verify
from bacp_hybrid.certifying.results import certified
from bacp_hybrid.preparation import prepare
from benchmarks.common import WORKERS, header, row
from benchmarks.inputs import CLASSIC, REDUCED_UDINE, required

MOST_LISTED = 15  # a larger folder gets one row


class Measured(NamedTuple):
    name: str
    claimed: object
    verified: object
    whole: bool
    build: float
    check: float
    kilobytes: float


def measure(name: str, instance: Instance, objective: str | None, time_limit: float) -> Measured:
    """As `solve --certify` does it, but with the two halves timed apart, in processor seconds."""
    result = solve(instance, objective=objective, time_limit=time_limit / 2, workers=WORKERS)
    began = time.process_time()
    result = certified(instance, result, time_limit - result.seconds, None)
    built = time.process_time()
    audit = verify(instance, result)
    size = len(json.dumps(dict(result.certificate.data) if result.certificate else {}))
    claimed = result.status if result.lower_bound is None else result.lower_bound
    whole, check = audit.proof == "verified", time.process_time() - built
    shown = claimed if whole else audit.verified_bound
    return Measured(name, str(claimed), str(shown), whole, built - began, check, size / 1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: classic and reduced Udine")
    parser.add_argument("--objective")
    parser.add_argument("--time-limit", type=float, default=120)
    options = parser.parse_args()
    folders = defaultdict(list)
    for file in options.files or required([*CLASSIC, *REDUCED_UDINE]):
        folders[file.parent.name].append(file)
    prepare("hybrid")
    header("instances", "claimed", "verified", "most to build, s", "most to check, s", "most kB")
    for folder, files in folders.items():
        runs = [measure(f.stem, read(f), options.objective, options.time_limit) for f in files]
        if len(runs) > MOST_LISTED or all(run.whole and run.build < 2 for run in runs):
            most = (max(each) for each in zip(*(run[4:] for run in runs), strict=True))
            row([f"{folder}/", f"{len(runs)} results", sum(run.whole for run in runs), *most])
            runs = [run for run in runs if not run.whole]
        for run in runs:
            row([*run[:3], *run[4:]])


if __name__ == "__main__":
    main()
