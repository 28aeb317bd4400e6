"""The planted and Udine instances: the hybrid beside the textbook script."""

import math
from pathlib import Path
from statistics import mean

from benchmarks.common import SEEDS, Run, header, reference, row, run_bacp, run_textbook, typical

PROOF_LIMIT = 10
UDINE = ("UD01", "UD2-", "UD3-", "UD4-", "UD5-", "UD06", "UD10")


def both(file: str, time_limit: float) -> tuple[Run, Run]:
    ours = typical([run_bacp(file, time_limit, seed) for seed in SEEDS])
    return ours, typical([run_textbook(file, time_limit, seed) for seed in SEEDS])


def proofs() -> None:
    header(
        "file",
        "optimum",
        "hybrid: plan",
        "proof, s",
        "MB",
        "textbook: plan",
        "bound",
        "proof, s",
        "MB",
    )
    for known in reference("planted", "udine/reduced"):
        ours, theirs = both(known["file"], PROOF_LIMIT)
        left = [
            Path(known["file"]).stem,
            known["best_found"],
            ours.objective,
            ours.proof_seconds,
            ours.megabytes,
        ]
        row([*left, theirs.objective, theirs.bound, theirs.proof_seconds, theirs.megabytes])


def udine() -> None:
    header(
        "file",
        "known plan",
        "known bound",
        "hybrid, 10 s: plan",
        "60 s: plan",
        "bound",
        "proof, s",
        "MB",
        "textbook, 60 s: plan",
        "bound",
    )
    gaps, unproven = [], []
    for name in UDINE:
        (known,) = reference(f"udine/{name}")
        early = typical([run_bacp(known["file"], 10, seed) for seed in SEEDS])
        ours, theirs = both(known["file"], 60)
        left = [
            Path(known["file"]).stem,
            known["best_found"],
            known["lower_bound"],
            early.objective,
        ]
        row(
            [
                *left,
                ours.objective,
                ours.bound,
                ours.proof_seconds,
                ours.megabytes,
                theirs.objective,
                theirs.bound,
            ]
        )
        gaps.append([100 * (1 - run.bound / run.objective) for run in (ours, theirs)])
        if math.isinf(ours.proof_seconds):
            unproven.append(known["file"])
    our_gap, their_gap = map(mean, zip(*gaps, strict=True))
    print(f"\nMean gap at 60 s: hybrid {our_gap:.1f}%, textbook {their_gap:.1f}%")
    header("300 s, one seed", "plan", "bound", "proof, s", "MB")
    for file in unproven:
        run = run_bacp(file, 300, SEEDS[0])
        row([Path(file).stem, run.objective, run.bound, run.proof_seconds, run.megabytes])


if __name__ == "__main__":
    proofs()
    udine()
