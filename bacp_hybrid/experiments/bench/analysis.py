"""Records grouped by instance, method and settings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import PurePath

from bacp_hybrid.experiments.bench.records import Record, Settings, SourceFile
from bacp_hybrid.experiments.statistics import Group
from bacp_hybrid.problem.result import Result
from bacp_hybrid.solving import METHODS


@dataclass(frozen=True, kw_only=True)
class BenchGroup(Group):
    """A group, with the file and the settings that its runs share."""

    source: SourceFile
    settings: Settings


def group_records(records: Sequence[Record]) -> list[BenchGroup]:
    """The groups, in an order that does not depend on which run finished first."""
    started = [r for r in records if r.failure is None or r.failure.kind == "crashed"]
    names = _instance_names({r.run.source.key: r.run.source for r in started})
    numbers = settings_numbers(records)
    cells: dict[tuple[str, str, str], list[Record]] = defaultdict(list)
    by_instance: dict[str, list[Result]] = defaultdict(list)
    for record in sorted(started, key=lambda record: record.run.seed):
        run = record.run
        cells[run.source.key, run.method, run.settings.key].append(record)
        by_instance[run.source.key] += [record.result] if record.result else []
    groups = [
        BenchGroup(
            instance=names[source],
            method=f"{method} ({numbers[settings]})" if len(numbers) > 1 else method,
            source=cell[0].run.source,
            settings=cell[0].run.settings,
            results=tuple(record.result for record in cell if record.result),
            crashed=sum(record.result is None for record in cell),
            all_results=by_instance[source],
            objective_name=cell[0].run.source.objective,
            time_limit=cell[0].run.settings.time_limit,
        )
        for (source, method, settings), cell in cells.items()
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


def by_method(groups: Sequence[Group]) -> dict[str, list[Group]]:
    """Each method's groups."""
    methods = sorted({group.method for group in groups}, key=method_order)
    return {method: [group for group in groups if group.method == method] for method in methods}


def _natural(text: str) -> list[str]:
    """Sorts bacp8 before bacp10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.lower())]


def _instance_names(sources: dict[str, SourceFile]) -> dict[str, str]:
    """File stems, with whatever tells apart the problems that share one."""
    by_stem: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for key, source in sources.items():
        path = PurePath(source.name)
        overrides = " ".join(f"{k}={str(v)[:8]}" for k, v in sorted(source.overrides.items()))
        traits = [path.suffix, (source.sha256 or "")[:8], source.objective or "", overrides]
        by_stem[path.stem][key] = traits
    names = {}
    for stem, namesakes in by_stem.items():
        differs = [len(set(values)) > 1 for values in zip(*namesakes.values(), strict=True)]
        for key, traits in namesakes.items():
            names[key] = " ".join([stem, *filter(None, compress(traits, differs))])
    return names
