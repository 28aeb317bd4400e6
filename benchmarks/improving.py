"""Caps on shifts, alternatives, and `improve` beside `solve` on real official plans."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

from bacp_hybrid import Instance, check, improve, read, solve
from bacp_hybrid.domain.numbering import folded
from bacp_hybrid.experiments.comparison import prepare_fully
from benchmarks.common import SEEDS, WORKERS, header, row
from benchmarks.inputs import required

Case = tuple[Instance, str]  # and its lowest peak, or "infeasible"


def main() -> None:
    near, alternatives = required(["degree-plans-near.csv", "alternatives.csv"])
    prepare_fully("hybrid")
    header("reference rows", "runs", "right, and fewest moves proven", "median, s", "slowest, s")
    _against_reference("degree plans within 1 and 2 terms", list(_near_cases(near)))
    _against_reference(
        "alternatives, at any shift and within 1", list(_alternative_cases(alternatives))
    )
    folders = {
        name: [read(file) for file in sorted((near.parent / name).glob("*.csv"))]
        for name in ("degree-plans", "quarter-plans")
    }
    header(
        *("plans", "command", "runs", "proven", "mean peak gained", "mean moves"),
        *("longest move", "with a move over a year", "median, s", "slowest, s"),
    )
    for name, instances in folders.items():
        _beside_solve(name, [each for each in instances if each.official_plan])
    _final_projects([each for instances in folders.values() for each in instances])


def _rows(index: Path) -> list[dict[str, str]]:
    with index.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def _near_cases(index: Path) -> Iterator[Case]:
    for known in _rows(index):
        instance = read(
            index.parent / "degree-plans" / known["file"], periods=int(known["periods"])
        )
        yield replace(instance, max_shift=1), known["peak_within_1_period"]
        yield replace(instance, max_shift=2), known["peak_within_2_periods"]


def _alternative_cases(index: Path) -> Iterator[Case]:
    for known in _rows(index):
        instance = read(index.parent / known["file"])
        yield instance, known["peak"]
        yield replace(instance, max_shift=1), known["peak_within_1_period"]


def _against_reference(name: str, cases: list[Case]) -> None:
    seconds, right = [], 0
    for instance, peak in cases:
        for seed in SEEDS:
            result = solve(instance, seed=seed, workers=WORKERS)
            proven = result.status == "optimal" and result.moves_proven
            right += (
                result.status == peak
                if peak == "infeasible"
                else proven and result.objective == float(peak)
            )
            seconds.append(result.seconds)
    row([name, len(seconds), right, median(seconds), max(seconds)])


def _beside_solve(name: str, instances: list[Instance]) -> None:
    """Gains and moves are over the runs with a plan. The times of `improve` include its prices."""
    for command in (solve, improve):
        runs = [
            (each, command(each, seed=seed, workers=WORKERS))
            for each in instances
            for seed in SEEDS
        ]
        proven = sum(
            r.status == "infeasible" or (r.status == "optimal" and r.moves_proven) for _, r in runs
        )
        gains, moves, longest, over_a_year = [], [], [], 0
        for instance, result in runs:
            if (plan := result.assignment) and (official := instance.official_plan):
                gains.append(check(instance, official).peak - check(instance, plan).peak)
                moves.append(result.moves or 0)
                longest.append(
                    max(abs(plan[course] - period) for course, period in official.items())
                )
                over_a_year += longest[-1] > instance.terms_per_year
        seconds = [result.seconds for _, result in runs]
        quality = [fmean(gains), fmean(moves), max(longest), over_a_year]
        row([name, command.__name__, len(runs), proven, *quality, median(seconds), max(seconds)])


def _final_projects(instances: list[Instance]) -> None:
    """Planned afresh: how often a course named as a final project falls in the first half."""
    early = total = 0
    for instance in instances:
        words = ("capstone", "senior", "thesis")
        finals = [c.id for c in instance.courses if any(w in folded(c.name).split() for w in words)]
        for seed in SEEDS if finals else ():
            if plan := solve(
                instance.without_official_plan(), seed=seed, workers=WORKERS
            ).assignment:
                total += 1
                early += any(2 * plan[course] <= instance.periods for course in finals)
    header("fresh plans with a final project", "with it in the first half")
    row([total, early])


if __name__ == "__main__":
    main()
