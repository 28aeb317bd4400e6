"""Several methods on one instance, at equal time and cores."""

from collections.abc import Callable, Sequence
from itertools import product
from numbers import Integral
from threading import Event

from bacp_hybrid import solving
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.experiments.comparison import ComparedRuns, chosen_methods, prepare_fully, refusals
from bacp_hybrid.formats.common.output import suffix_among, write_atomically
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.facts import official_verdict


class Comparison(ComparedRuns):
    """What `compare` returns: `results` and `summaries` by method, `official` and `refusals`."""

    def save(self, path: PathLike, *others: "Comparison") -> None:
        """Write what `bacp compare -o` writes, for this comparison and any `others`."""
        from bacp_hybrid.reports.report_files import SUFFIXES, comparison_file

        write_atomically(path, comparison_file([self, *others], suffix_among(path, SUFFIXES)))


def compare(
    instance: Instance,
    methods: str | Sequence[str] | None = None,
    *,
    objective: str | None = None,
    time_limit: float = 60.0,
    runs: int = 1,
    seed: int = 0,
    workers: int | None = None,
    iterations: int | None = None,
    on_run: Callable[[str, int], None] | None = None,
    stop: Event | None = None,
) -> Comparison:
    """Run each method `runs` times, one solve at a time, with seeds from `seed` up.

    `on_run(method, seed)` is called before each solve. After `stop` or Ctrl-C the comparison
    holds the runs so far, and is marked `interrupted`.
    """
    if not (isinstance(runs, Integral) and isinstance(seed, Integral) and runs >= 1):
        raise InputError(f"runs (1 or more) and seed must be whole numbers, not {runs} and {seed}")
    name = choose_objective(instance, objective)
    methods = chosen_methods([methods] if isinstance(methods, str) else methods)
    refused = refusals(instance, methods, name)
    results: dict[str, tuple[Result, ...]] = {}
    taking_part = [method for method in methods if method not in refused]
    for method in taking_part:
        prepare_fully(method)
    # Methods take turns, so that a change in the machine's load falls on all of them alike.
    for run_seed, method in product(range(seed, seed + runs), taking_part):
        if on_run:
            on_run(method, run_seed)
        result = solving.solve(
            instance,
            method,
            objective=name,
            time_limit=time_limit,
            seed=run_seed,
            workers=workers,
            iterations=iterations,
            stop=stop,
        )
        results[method] = (*results.get(method, ()), result)
        if interrupted := result.interrupted or (stop is not None and stop.is_set()):
            break
    official = official_verdict(instance, name)
    return Comparison(instance, name, results, official, refused, interrupted, time_limit)
