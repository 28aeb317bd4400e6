"""The CSPLib and MiniZinc files: our methods beside the textbook script, Gecode and lp_solve."""

import math
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

from bacp_hybrid import Instance, read, solve
from bacp_hybrid.experiments.comparison import prepare_fully
from bacp_hybrid.formats.writing import write_instance
from benchmarks.common import (
    SEEDS,
    WORKERS,
    header,
    or_infinity,
    row,
    run_bacp,
    run_textbook,
    typical,
)
from benchmarks.inputs import CLASSIC, required
from models.minizinc_runner import solve_with_gecode
from models.textbook_cpsat import solve_textbook

TIME_LIMIT = 10
BWAS_TIME_LIMIT = 1.0


def ours(instance: Instance, method: str, seed: int, optimum: int) -> float:
    """Seconds to the proof; for `bwas`, which can rarely prove, to the optimum."""
    limit = BWAS_TIME_LIMIT if method == "bwas" else TIME_LIMIT
    result = solve(instance, method, time_limit=limit, seed=seed, workers=WORKERS)
    seconds = result.time_to_best if method == "bwas" else result.time_to_proof
    return or_infinity(seconds) if result.objective == optimum else math.inf


def textbook(instance: Instance, seed: int) -> float:
    result = solve_textbook(instance, time_limit=TIME_LIMIT, seed=seed, workers=WORKERS)
    return result.seconds if result.status == "optimal" else math.inf


def gecode(instance: Instance) -> float | str:
    if not shutil.which("minizinc"):
        return "not installed"
    result = solve_with_gecode(instance, time_limit=TIME_LIMIT)
    return (
        1000 * result.seconds if result.status == "optimal" else f"({result.objective or 'none'})"
    )


def lp_solve(instance: Instance) -> float | str:
    if not shutil.which("lp_solve"):
        return "not installed"
    with tempfile.TemporaryDirectory() as folder:
        write_instance(instance, path := Path(folder) / "model.mps")
        began = time.perf_counter()
        command = ["lp_solve", "-fmps", str(path), "-S3", "-timeout", str(TIME_LIMIT)]
        finished = subprocess.run(command, capture_output=True, text=True)
    if finished.returncode == 0:
        return 1000 * (time.perf_counter() - began)
    value = re.search(r"objective function: *([\d.]+)", finished.stdout)
    return f"({round(float(value[1])) if value else 'none'})"


def main() -> None:
    files = required(CLASSIC)
    prepare_fully("hybrid")
    header("file", "optimum", "hybrid", "exact", "bwas", "textbook", "Gecode", "lp_solve")
    times, processes = [], []
    for file in files:
        instance, optimum = read(file), CLASSIC[file.name]
        samples = [
            [
                *(ours(instance, m, seed, optimum) for m in ("hybrid", "exact", "bwas")),
                textbook(instance, seed),
            ]
            for seed in SEEDS
        ]
        times.append([1000 * median(column) for column in zip(*samples, strict=True)])
        row([file.stem, optimum, *times[-1], gecode(instance), lp_solve(instance)])
        pairs = [(run_bacp(file, TIME_LIMIT, s), run_textbook(file, TIME_LIMIT, s)) for s in SEEDS]
        processes.append([typical(runs) for runs in zip(*pairs, strict=True)])
    row(["geometric mean", "", *map(geometric_mean, zip(*times, strict=True)), "", ""])

    header("whole process", "seconds, geometric mean", "MB, most")
    for name, runs in zip(("bacp solve", "textbook"), zip(*processes, strict=True), strict=True):
        row(
            [
                name,
                geometric_mean(run.wall_seconds for run in runs),
                max(run.megabytes for run in runs),
            ]
        )
    with tempfile.TemporaryDirectory() as cache:
        first = run_bacp(files[0], TIME_LIMIT, 1, {"NUMBA_CACHE_DIR": cache})
    row(["bacp solve, first run", first.wall_seconds, first.megabytes])
    worst = max(one.wall_seconds / other.wall_seconds for one, other in processes)
    print(f"\nWorst whole-process ratio on one file: {worst:.2f}")


if __name__ == "__main__":
    main()
