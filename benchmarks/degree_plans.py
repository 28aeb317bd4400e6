"""Real degree plans: the right status and peak, proven, with the fewest moves."""

import csv
from statistics import median

from bacp_hybrid import read, solve
from bacp_hybrid.experiments.comparison import prepare_fully
from benchmarks.common import SEEDS, WORKERS, header, row
from benchmarks.inputs import required


def main() -> None:
    (index,) = required(["degree-plans.csv"])
    prepare_fully("hybrid")
    with index.open(newline="", encoding="utf-8-sig") as file:
        plans = [
            (known, read(index.with_suffix("") / known["file"])) for known in csv.DictReader(file)
        ]
    header("method", "runs", "right and proven", "median, s", "slowest, s")
    for method in ("hybrid", "exact"):
        seconds, right = [], 0
        for known, instance in plans:
            expected = (known["status"], float(known["best_peak"]) if known["best_peak"] else None)
            for seed in SEEDS:
                result = solve(instance, method, seed=seed, workers=WORKERS)
                fewest = result.moves is None or result.moves_proven
                right += (result.status, result.objective) == expected and fewest
                seconds.append(result.seconds)
        row([method, len(seconds), right, median(seconds), max(seconds)])


if __name__ == "__main__":
    main()
