"""The Udine and planted instances: the hybrid beside the textbook script."""

import sys
from collections.abc import Sequence

from benchmarks.common import Options, header, options, row, run_bacp, run_textbook, typical
from benchmarks.inputs import PLANTED, REDUCED_UDINE, UDINE, required

SHORT_LIMIT = 10


def table(names: Sequence[str], limit: float, chosen: Options) -> None:
    files = required(filter(chosen.wants, names))
    header(
        *("file", "hybrid: plan", "bound", "proof, s", "slowest, s", "MB"),
        *(f"textbook, {limit:g} s: plan", "bound", "proof, s", "MB"),
    )
    for file in files:
        runs = [run_bacp(file, limit, seed) for seed in chosen.seeds]
        ours, slowest = typical(runs), max(run.proof_seconds for run in runs)
        cells: list[object] = [
            file.stem,
            ours.objective,
            ours.bound,
            ours.proof_seconds,
            slowest,
            ours.megabytes,
        ]
        if chosen.rival_seeds:
            theirs = typical([run_textbook(file, limit, seed) for seed in chosen.rival_seeds])
            cells += [theirs.objective, theirs.bound, theirs.proof_seconds, theirs.megabytes]
        row(cells)


def main(arguments: Sequence[str] = ()) -> None:
    chosen = options(__doc__, arguments, limits=(60,), tables=("udine", "others"))
    limit = max(chosen.limits)
    if "udine" in chosen.tables:
        table(UDINE, limit, chosen)
    if "others" in chosen.tables:
        table([*REDUCED_UDINE, *PLANTED], min(limit, SHORT_LIMIT), chosen)


if __name__ == "__main__":
    main(sys.argv[1:])
