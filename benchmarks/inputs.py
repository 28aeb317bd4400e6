"""Where the benchmarks' files are, and the optima that their results are held against."""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bacp_hybrid.experiments.download import SOURCES
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.formats.common.cache import download_dir
from bacp_hybrid.formats.writing import write_instance
from benchmarks.common import short_name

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
UDINE = (
    *("UD01.json", "UD2-gbac.dzn", "UD3-gbac.dzn", "UD4-gbac.dzn"),
    *("UD5-gbac.dzn", "UD06.json", "UD10-gbac.dzn"),
)
# Courses, periods, curricula and seed.
SYNTHETIC = {"G250": (250, 6, 20, 101), "G1000": (1000, 8, 100, 102)}


@contextmanager
def files_for(wanted: Iterable[str], known: Iterable[str]) -> Iterator[list[Path]]:
    """The known files with these short names. Synthetic ones are written for the occasion."""
    full = {short_name(name): name for name in known}
    names = [
        full.get(short_name(name)) or sys.exit(f"{name} is none of {', '.join(full)}")
        for name in wanted
    ]
    real = [name for name in names if name not in SYNTHETIC]
    files = required(real) if real else []
    with tempfile.TemporaryDirectory() as folder:
        for name in (name for name in names if name in SYNTHETIC):
            courses, periods, curricula, seed = SYNTHETIC[name]
            instance = generate(courses=courses, periods=periods, curricula=curricula, seed=seed)
            files.append(Path(folder) / f"{name}.toml")
            write_instance(instance, files[-1])
        yield files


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
