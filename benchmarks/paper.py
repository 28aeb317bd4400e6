"""The paper's experiment: 50 runs on each CSPLib file."""

from statistics import mean, median, stdev

from bacp_hybrid import read, solve
from benchmarks.common import WORKERS, header, row
from benchmarks.inputs import CSPLIB, required

RUNS = 50


def main() -> None:
    files = required(CSPLIB)
    header(
        "file",
        "method",
        "best",
        "worst",
        "mean",
        "deviation",
        "optimal %",
        "invalid %",
        "median ms",
    )
    for file in files:
        instance = read(file)
        for method in ("bwas-paper", "bwas"):
            results = [
                solve(instance, method, seed=seed, workers=WORKERS) for seed in range(1, RUNS + 1)
            ]
            peaks = [result.objective for result in results if result.objective is not None]
            optimal = 100 * peaks.count(CSPLIB[file.name]) / RUNS
            spread = [min(peaks), max(peaks), f"{mean(peaks):.2f}", f"{stdev(peaks):.2f}"]
            seconds = median(result.seconds for result in results)
            invalid = 100 * (RUNS - len(peaks)) / RUNS
            row([file.stem, method, *spread, optimal, invalid, 1000 * seconds])


if __name__ == "__main__":
    main()
