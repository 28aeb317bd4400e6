"""Whole-process runs, and Markdown output."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SEEDS = (1, 2, 3)
WORKERS = 2


@dataclass(frozen=True)
class Run:
    """One process. With no plan the objective is infinite, so that medians count the failure."""

    objective: float
    bound: float
    proof_seconds: float
    wall_seconds: float
    megabytes: float


def run_bacp(file: Path, time_limit: float, seed: int, env: Mapping[str, str] | None = None) -> Run:
    options = ["--json", "--workers", str(WORKERS)]
    return _run(["-m", "bacp_hybrid", "solve", str(file), *options], time_limit, seed, env)


def run_textbook(file: Path, time_limit: float, seed: int) -> Run:
    return _run([str(ROOT / "models/textbook_cpsat.py"), str(file)], time_limit, seed, None)


def _run(arguments: list[str], time_limit: float, seed: int, env: Mapping[str, str] | None) -> Run:
    command = [sys.executable, *arguments, "--time-limit", str(time_limit), "--seed", str(seed)]
    finished = subprocess.run(
        [sys.executable, "-m", "benchmarks.measured", *command],
        stdout=subprocess.PIPE,
        check=True,
        cwd=ROOT,
        env={**os.environ, **(env or {})},
    )
    answer: dict[str, Any] = json.loads(finished.stdout)
    proven = answer["status"] == "optimal"
    return Run(
        objective=or_infinity(answer["objective"]),
        bound=answer.get("lower_bound", answer.get("bound")) or 0,
        proof_seconds=answer.get("time_to_proof", answer["seconds"]) if proven else math.inf,
        wall_seconds=answer["wall"],
        megabytes=or_infinity(answer["megabytes"]),
    )


def typical(runs: Sequence[Run]) -> Run:
    """The median of each figure, but the most memory."""
    return Run(
        objective=median(run.objective for run in runs),
        bound=median(run.bound for run in runs),
        proof_seconds=median(run.proof_seconds for run in runs),
        wall_seconds=median(run.wall_seconds for run in runs),
        megabytes=max(run.megabytes for run in runs),
    )


def or_infinity(value: float | None) -> float:
    return math.inf if value is None else value


def header(*columns: str) -> None:
    print()
    row(columns)
    row(["---", *["---:"] * (len(columns) - 1)])


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(_cell, cells)) + " |", flush=True)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if math.isinf(value):
        return "–"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
