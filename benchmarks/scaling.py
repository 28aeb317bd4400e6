"""How reading, checking and reporting grow with the instance."""

import io
import tempfile
import timeit
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from rich.console import Console

from bacp_hybrid import Instance, Requisite, check, read, solve
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.metrics import course_metrics
from bacp_hybrid.reports.html import solve_page
from bacp_hybrid.reports.terminal.outcome import solve_report
from benchmarks.common import header, row


def steps(instance: Instance, folder: Path) -> dict[str, Callable[[], object]]:
    result = solve(instance, "bwas", iterations=1)
    plan, console = result.assignment, Console(file=io.StringIO(), width=80)
    assert plan is not None
    for suffix in ("toml", "csv", "xlsx"):
        write_instance(instance, folder / f"instance.{suffix}")
    return {
        "read TOML": lambda: read(folder / "instance.toml"),
        "read CSV": lambda: read(folder / "instance.csv"),
        "read XLSX": lambda: read(folder / "instance.xlsx"),
        "check": lambda: check(instance, plan),
        "blocking and delay": lambda: course_metrics(instance),
        "terminal report": lambda: console.print(*solve_report(instance, result, console.options)),
        "HTML report": lambda: solve_page(instance, result),
    }


def main() -> None:
    small, large = (generate(courses=size, periods=50, seed=1) for size in (500, 5000))
    # Corequisites, because 5,000 prerequisites in a row fit no horizon and leave no plan to show.
    links = tuple(Requisite(a.id, b.id, "corequisite") for a, b in pairwise(large.courses))
    chain = Instance(courses=large.courses, periods=50, requisites=links)
    times: dict[str, list[float]] = {}
    for instance in (small, large, chain):
        with tempfile.TemporaryDirectory() as folder:
            for name, step in steps(instance, Path(folder)).items():
                times.setdefault(name, []).append(
                    1000 * min(timeit.repeat(step, number=1, repeat=3))
                )
    header("ms", "500 courses", "5,000 courses", "a chain 5,000 deep")
    for name, figures in times.items():
        row([name, *figures])


if __name__ == "__main__":
    main()
