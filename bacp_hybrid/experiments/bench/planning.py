"""From files, methods and seeds to the runs of a benchmark."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.experiments.bench.jobs import Job, recorded
from bacp_hybrid.experiments.bench.records import Failure, Record, Run, Settings, SourceFile
from bacp_hybrid.experiments.comparison import refusal
from bacp_hybrid.formats.common.text import read_bytes
from bacp_hybrid.formats.reading import INSTANCE_SUFFIXES, locate, read
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """Every file by every method from every seed. `overrides` are keywords of `read`."""

    files: Sequence[str]
    methods: Sequence[str] = ("hybrid",)
    seeds: Sequence[int] = (0,)
    settings: Settings = field(default_factory=Settings)
    objective: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    fresh: bool = False


def instance_files(names: Sequence[str]) -> list[str]:
    """The names, with each folder replaced by the instance files in it and below it."""
    files: list[str] = []
    for name in names:
        folder = Path(name)
        if not folder.is_dir():
            files.append(name)
            continue
        found = [
            str(path)
            for path in sorted(folder.rglob("*"))
            if path.suffix.lower() in INSTANCE_SUFFIXES
            and path.is_file()
            # Hidden files, and the lock files that Excel leaves beside open workbooks.
            and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        ]
        if not found:
            cause = f"this folder holds no instance files ({', '.join(INSTANCE_SUFFIXES)})"
            raise InputError(Fault(cause, name))
        files += found
    return list(dict.fromkeys(files))


def plan_runs(benchmark: Benchmark) -> Iterator[Job | Record]:
    """A job for each run, or at once the record of why it cannot be run."""
    overrides = {name: value for name, value in benchmark.overrides.items() if value is not None}
    for name in overrides.keys() & {"rules", "requisites"}:
        overrides[name] = _sha256(Path(overrides[name]))
    if benchmark.fresh:
        overrides["fresh"] = True
    for file in benchmark.files:
        source = SourceFile(name=Path(file).name, path=file, overrides=overrides)
        source, loaded = _load(source, benchmark)
        for method in benchmark.methods:
            outcome = loaded
            if isinstance(loaded, Instance):
                reason = refusal(loaded, method, choose_objective(loaded, source.objective))
                outcome = loaded if reason is None else Failure("refused", reason)
            settings = benchmark.settings
            if method == "exact":
                settings = replace(settings, parameters={})
            for seed in benchmark.seeds:
                run = Run(source, method, seed, settings)
                yield Job(run, outcome) if isinstance(outcome, Instance) else recorded(run, outcome)


def _load(source: SourceFile, benchmark: Benchmark) -> tuple[SourceFile, Instance | Failure]:
    try:
        path = locate(source.path)
        source = replace(source, name=path.name, sha256=_sha256(path))
        instance = read(path, **benchmark.overrides)
    except InputError as error:
        return source, Failure("unreadable", str(error))
    except Exception as error:
        return source, Failure("unreadable", f"{source.path}: {type(error).__name__}: {error}")
    objective = choose_objective(instance, benchmark.objective)
    source = replace(source, objective=objective)
    if benchmark.fresh:
        instance = instance.without_official_plan()
    if official := instance.official_plan:
        verdict = check(instance, official, objective=objective)
        source = replace(source, official_objective=verdict.objective, official_valid=verdict.valid)
    # The reader's copy of the file is of no use to a worker, and can be large.
    return source, replace(instance, source=None)


def _sha256(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()
