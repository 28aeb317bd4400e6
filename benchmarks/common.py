"""Whole-process runs, and Markdown output."""

import argparse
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
    gaps: Sequence[tuple[float, float]] = ()  # each with the time at which it was reached

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.objective if self.objective else 0.0

    def seconds_to(self, gap: float) -> float:
        return next((seconds for seconds, reached in self.gaps if reached <= gap), math.inf)


@dataclass(frozen=True)
class Options:
    seeds: range
    rival_seeds: range
    limits: Sequence[float]
    only: Sequence[str]
    tables: Sequence[str]
    columns: Sequence[str]

    def wants(self, file: str) -> bool:
        return not self.only or short_name(file) in map(short_name, self.only)


def short_name(file: str) -> str:
    return Path(file).stem.removesuffix("-gbac")


def options(
    description: str | None,
    arguments: Sequence[str],
    *,
    limits: Sequence[float],
    seeds: int = 5,
    tables: Sequence[str] = (),
    columns: Sequence[str] = (),
) -> Options:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=seeds, help="how many")
    parser.add_argument("--limits", type=float, nargs="+", default=limits, metavar="SECONDS")
    parser.add_argument("--only", nargs="+", default=(), metavar="FILE", help="such as UD5")
    if tables:
        parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
        parser.add_argument("--textbook-seeds", type=int, help="if not as many; 0 leaves it out")
    if columns:
        parser.add_argument("--variants", nargs="+", choices=columns, default=columns)
    given = vars(parser.parse_args(arguments))
    rival = given["seeds"] if given.get("textbook_seeds") is None else given["textbook_seeds"]
    return Options(
        seeds=range(1, given["seeds"] + 1),
        rival_seeds=range(1, rival + 1),
        limits=given["limits"],
        only=given["only"],
        tables=given.get("tables", ()),
        columns=given.get("variants", ()),
    )


def run_bacp(
    file: Path,
    time_limit: float,
    seed: int,
    env: Mapping[str, str] | None = None,
    method: str = "hybrid",
) -> Run:
    flags = ["--json", "--workers", str(WORKERS), "--method", method]
    return _run(["-m", "bacp_hybrid", "solve", str(file), *flags], time_limit, seed, env)


def run_textbook(file: Path, time_limit: float, seed: int) -> Run:
    return run_script("models/textbook_cpsat.py", [str(file)], time_limit, seed)


def run_script(script: str, arguments: list[str], time_limit: float, seed: int) -> Run:
    return _run([str(ROOT / script), *arguments], time_limit, seed, None)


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
        gaps=[
            (step["seconds"], 1 - (step["lower_bound"] or 0) / (step["objective"] or math.inf))
            for step in answer.get("history", ())
            if isinstance(step, dict) and step["objective"] is not None
        ],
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
