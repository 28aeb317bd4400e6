"""Where the benchmarks' files are, and the optima that their results are held against."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from bacp_hybrid.experiments.download import SOURCES
from bacp_hybrid.formats.common.cache import download_dir

# docs/benchmarks.md says where each optimum comes from.
CSPLIB = {"bacp8.dat": 17, "bacp10.dat": 14, "bacp12.dat": 17}
MINIZINC = {
    f"bacp-{number}.mzn": optimum
    for number, optimum in enumerate((28, 29, 30, 44, 26, 26, 27, 30, 38, 26, 30, 30, 31, 27), 1)
}
CLASSIC = CSPLIB | MINIZINC
REDUCED_UDINE = {
    "reduced_UD3-gbac.dzn": 1091,
    "reduced_UD4-gbac.dzn": 949,
    "reduced_UD6-gbac.dzn": 225,
    "reduced_UD10-gbac.dzn": 1015,
}
PLANTED = {
    "planted120.dat": 93,
    "planted500.dat": 110,
    "planted1000.dat": 137,
    "planted5000.dat": 550,
}


def available(names: Iterable[str]) -> list[Path]:
    """The files that were downloaded, or are in or below BACP_DATA. The rest get a notice."""
    own = os.environ.get("BACP_DATA")
    folders = [download_dir(), *([Path(own).expanduser()] if own else [])]
    found = []
    for name in names:
        if path := next((path for folder in folders for path in folder.rglob(name)), None):
            found.append(path.resolve())
        elif any(source.name == name for source in SOURCES):
            print(f"Skipping {name}: run `bacp download` first.", file=sys.stderr)
        else:
            remedy = "`bacp download` does not fetch it, and it is in no folder named by BACP_DATA"
            print(f"Skipping {name}: {remedy}.", file=sys.stderr)
    return found


def required(names: Iterable[str]) -> list[Path]:
    """As `available`, for a benchmark that has nothing to measure without one of them."""
    return available(names) or sys.exit("None of this benchmark's files is here.")
