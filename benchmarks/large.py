"""The planted and Udine instances: the hybrid beside the textbook script."""

import math
from pathlib import Path
from statistics import mean

from benchmarks.common import SEEDS, Run, header, row, run_bacp, run_textbook, typical
from benchmarks.inputs import PLANTED, REDUCED_UDINE, available, required

SHORT_LIMIT, LIMIT, LONG_LIMIT = 10, 60, 300
# Each file, with the best objective that the MiniZinc Challenge reached on it.
UDINE = {
    "UD01.json": "–",
    "UD2-gbac.dzn": "146, proven",
    "UD3-gbac.dzn": "222",
    "UD4-gbac.dzn": "396, proven",
    "UD5-gbac.dzn": "222",
    "UD06.json": "–",
    "UD10-gbac.dzn": "38, proven",
}


def both(file: Path, time_limit: float) -> tuple[Run, Run]:
    ours = typical([run_bacp(file, time_limit, seed) for seed in SEEDS])
    return ours, typical([run_textbook(file, time_limit, seed) for seed in SEEDS])


def proofs(optima: dict[str, int]) -> None:
    files = available(optima)
    header(
        *("file", "optimum"),
        *("hybrid: plan", "proof, s", "MB"),
        *("textbook: plan", "bound", "proof, s", "MB"),
    )
    for file in files:
        ours, theirs = both(file, SHORT_LIMIT)
        left = [file.stem, optima[file.name], ours.objective, ours.proof_seconds, ours.megabytes]
        row([*left, theirs.objective, theirs.bound, theirs.proof_seconds, theirs.megabytes])


def udine() -> None:
    files = required(UDINE)
    header(
        *("file", "MiniZinc Challenge"),
        *(f"hybrid, {SHORT_LIMIT} s: plan", f"{LIMIT} s: plan", "bound", "proof, s", "MB"),
        *(f"textbook, {LIMIT} s: plan", "bound"),
    )
    gaps, unproven = [], []
    for file in files:
        early = typical([run_bacp(file, SHORT_LIMIT, seed) for seed in SEEDS])
        ours, theirs = both(file, LIMIT)
        hybrid = [early.objective, ours.objective, ours.bound, ours.proof_seconds, ours.megabytes]
        row([file.stem, UDINE[file.name], *hybrid, theirs.objective, theirs.bound])
        gaps.append([100 * (1 - run.bound / run.objective) for run in (ours, theirs)])
        if math.isinf(ours.proof_seconds):
            unproven.append(file)
    our_gap, their_gap = map(mean, zip(*gaps, strict=True))
    print(f"\nMean gap at {LIMIT} s: hybrid {our_gap:.1f}%, textbook {their_gap:.1f}%")
    if unproven:
        header(f"{LONG_LIMIT} s, one seed", "plan", "bound", "proof, s", "MB")
    for file in unproven:
        run = run_bacp(file, LONG_LIMIT, SEEDS[0])
        row([file.stem, run.objective, run.bound, run.proof_seconds, run.megabytes])


def main() -> None:
    udine()
    proofs(REDUCED_UDINE | PLANTED)


if __name__ == "__main__":
    main()
