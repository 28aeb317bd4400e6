"""The hybrid beside its own two halves, the textbook script, and HiGHS and SCIP."""

import importlib.util
import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from bacp_hybrid import read
from bacp_hybrid.formats.writing import write_instance
from benchmarks.common import Run, header, options, row, run_bacp, run_script, run_textbook, typical
from benchmarks.inputs import SYNTHETIC, UDINE, files_for

NAMES = (*UDINE, "ucsd-2024.csv", "ucsd-2024-coded.csv", "G1000")
PEERS = {"highs": "highspy", "scip": "pyscipopt"}


def run_peer(solver: str, file: Path, time_limit: float, seed: int) -> Run:
    """On the MPS file that `bacp convert` writes. Writing it is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        write_instance(read(file), model := Path(folder) / "model.mps")
        return run_script("models/linear_peers.py", [str(model), solver], time_limit, seed)


RUNNERS: dict[str, Callable[[Path, float, int], Run]] = {
    **{method: partial(run_bacp, method=method) for method in ("hybrid", "bwas", "exact")},
    "textbook": run_textbook,
    **{solver: partial(run_peer, solver) for solver in PEERS},
}


def cell(run: Run) -> str:
    if math.isinf(run.objective):
        return f"– / {run.bound:g}"
    if math.isinf(run.proof_seconds):
        return f"{run.objective:g} / {run.bound:g}"
    return f"{run.objective:g} in {run.proof_seconds:.2g} s"


def main(arguments: Sequence[str] = ()) -> None:
    chosen = options(__doc__, arguments, limits=(1, 10, 60), columns=list(RUNNERS))
    missing = [name for name, module in PEERS.items() if not importlib.util.find_spec(module)]
    for name in set(missing) & set(chosen.columns):
        print(f"Skipping {name}: {PEERS[name]} is not installed.", file=sys.stderr)
    columns = [name for name in chosen.columns if name not in missing]
    with files_for(chosen.only or NAMES, [*NAMES, *SYNTHETIC]) as files:
        header("file", "limit, s", *columns)
        for file in files:
            for limit in chosen.limits:
                runs = ([RUNNERS[name](file, limit, s) for s in chosen.seeds] for name in columns)
                row([file.stem, limit, *(cell(typical(each)) for each in runs)])


if __name__ == "__main__":
    main(sys.argv[1:])
