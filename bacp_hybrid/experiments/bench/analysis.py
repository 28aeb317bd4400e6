"""Records grouped by instance and method, and the curves that they trace."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from math import inf
from pathlib import PurePath
from statistics import median_high

from bacp_hybrid.domain.numbers import Number, show
from bacp_hybrid.experiments.bench.records import Record, Settings, Subject
from bacp_hybrid.experiments.statistics import Summary, best_objective, proven_optimum, summarise
from bacp_hybrid.problem.result import Result
from bacp_hybrid.solving import METHODS

Curve = list[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class Group:
    """The runs of one method, under one set of settings, on one instance.

    `target` is the best objective of any method's run on the instance; `optimum`, if proven.
    """

    instance: str
    method: str
    subject: Subject
    settings: Settings
    results: tuple[Result, ...]
    crashed: int
    target: Number | None
    optimum: Number | None

    @cached_property
    def summary(self) -> Summary:
        """The figures of the runs, crashed ones included."""
        return summarise(self.results, self.optimum, self.crashed)


def group_records(records: Sequence[Record]) -> list[Group]:
    """The groups, in an order that does not depend on which run finished first."""
    started = [r for r in records if r.failure is None or r.failure.kind == "crashed"]
    names = _instance_names({r.run.subject.key: r.run.subject for r in started})
    numbers = settings_numbers(records)
    cells: dict[tuple[str, str, str], list[Record]] = defaultdict(list)
    by_instance: dict[str, list[Result]] = defaultdict(list)
    for record in sorted(started, key=lambda record: record.run.seed):
        run = record.run
        cells[run.subject.key, run.method, run.settings.key].append(record)
        by_instance[run.subject.key] += [record.result] if record.result else []
    groups = [
        Group(
            instance=names[subject],
            method=f"{method} ({numbers[settings]})" if len(numbers) > 1 else method,
            subject=cell[0].run.subject,
            settings=cell[0].run.settings,
            results=tuple(record.result for record in cell if record.result),
            crashed=sum(record.result is None for record in cell),
            target=best_objective(by_instance[subject]),
            optimum=proven_optimum(by_instance[subject]),
        )
        for (subject, method, settings), cell in cells.items()
    ]
    return sorted(groups, key=lambda group: (_natural(group.instance), method_order(group.method)))


def settings_numbers(records: Sequence[Record]) -> dict[str, int]:
    """A number for each distinct set of settings: runs under different ones are never pooled."""
    keys = {r.run.settings.key for r in records if not r.failure or r.failure.kind == "crashed"}
    return {key: number for number, key in enumerate(sorted(keys, key=_natural), 1)}


def method_order(label: str) -> tuple[int, str]:
    """Sorts methods as `solve` lists them."""
    method = label.partition(" ")[0]
    return METHODS.index(method) if method in METHODS else len(METHODS), label


def _natural(text: str) -> list[str]:
    """Sorts bacp8 before bacp10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.lower())]


def _instance_names(subjects: dict[str, Subject]) -> dict[str, str]:
    """File stems, with whatever tells apart the problems that share one."""
    by_stem: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for key, subject in subjects.items():
        path = PurePath(subject.name)
        overrides = " ".join(f"{k}={str(v)[:8]}" for k, v in sorted(subject.overrides.items()))
        traits = [path.suffix, (subject.sha256 or "")[:8], subject.objective or "", overrides]
        by_stem[path.stem][key] = traits
    names = {}
    for stem, namesakes in by_stem.items():
        differs = [len(set(values)) > 1 for values in zip(*namesakes.values(), strict=True)]
        for key, traits in namesakes.items():
            names[key] = " ".join([stem, *filter(None, compress(traits, differs))])
    return names


def outcomes(group: Group) -> dict[str, int]:
    """How many runs ended with each objective, best first, and how many with none."""
    reached = Counter(r.objective for r in group.results if r.objective is not None)
    counts = {show(objective): reached[objective] for objective in sorted(reached)}
    counts["infeasible"] = sum(result.status == "infeasible" for result in group.results)
    counts["no plan"] = group.summary.no_plan
    return {outcome: runs for outcome, runs in counts.items() if runs}


def convergence(group: Group) -> Curve:
    """The median run's objective over time. A run counts as the worst until it has a plan."""
    standing = [inf] * group.summary.runs
    events = [(*step, run) for run, result in enumerate(group.results) for step in _steps(result)]
    curve: Curve = []
    for seconds, objective, run in sorted(events):
        standing[run] = min(standing[run], objective)
        if (median := median_high(standing)) < (curve[-1][1] if curve else inf):
            curve.append((seconds, median))
    return curve


def time_to_target(groups: Sequence[Group]) -> Curve:
    """The per cent of all runs that had reached their instance's target, over time."""
    runs = sum(group.summary.runs for group in groups)
    arrivals = sorted(
        min(seconds for seconds, objective in _steps(result) if objective <= group.target)
        for group in groups
        for result in group.results
        if group.target is not None and result.objective == group.target
    )
    return [(seconds, 100 * count / runs) for count, seconds in enumerate(arrivals, 1)]


def _steps(result: Result) -> Curve:
    steps: Curve = [(m.seconds, m.objective) for m in result.history if m.objective is not None]
    if result.objective is not None:
        found = result.seconds if result.time_to_best is None else result.time_to_best
        steps.append((found, result.objective))
    return steps
