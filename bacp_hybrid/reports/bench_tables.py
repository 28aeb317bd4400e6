"""The tables of a benchmark, from its records alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.experiments.bench.analysis import (
    BenchGroup,
    by_method,
    method_order,
    settings_numbers,
)
from bacp_hybrid.experiments.bench.records import Record, Settings
from bacp_hybrid.experiments.curves import Curve, convergence, outcomes, time_to_target
from bacp_hybrid.reports.comparison import SPREAD_COLUMNS, group_cells, summary_notes
from bacp_hybrid.reports.tables import Cell, Table, cell_text, duration, percent, rounded

_EFFORT_COLUMNS = (
    "bound",
    "gap %",
    "proven %",
    "time to best (s)",
    "iteration of best",
    "time to proof (s)",
)
_SINGLE_RUN_COLUMNS = ("objective", "status", *(c for c in _EFFORT_COLUMNS if c != "proven %"))


def bench_tables(records: Sequence[Record], groups: Sequence[BenchGroup]) -> list[Table]:
    """Those of the tables that have anything to say."""
    tables = [
        *_per_instance(groups),
        _official_plans(groups),
        _totals(groups),
        _failures(records),
        _conditions(records),
    ]
    return [table for table in tables if table.rows]


def flat_table(records: Sequence[Record], groups: Sequence[BenchGroup]) -> Table:
    """Every figure and curve in one table, a row for each instance and method, for CSV."""
    figures = ("status", "runs", *SPREAD_COLUMNS, *_EFFORT_COLUMNS, "official", "moves")
    context = ("objective name", "settings", "sha256")
    curves = ("outcomes", "convergence", "time to target")
    columns = ("instance", "method", *figures, *context, *curves, "failure")
    rows: list[dict[str, Cell]] = [
        _cells(group)
        | {
            "settings": _described(group.settings),
            "sha256": group.source.sha256,
            "outcomes": "; ".join(f"{name}={runs}" for name, runs in outcomes(group).items()),
            "convergence": _pairs(convergence(group)),
            "time to target": _pairs(time_to_target([group])),
        }
        for group in groups
    ]
    rows += (
        {"instance": file, "method": methods, "status": kind, "runs": runs, "failure": cause}
        for file, methods, kind, runs, cause in _failure_rows(records)
        if kind != "crashed"
    )
    return Table.of("Benchmark", columns, rows)


def _pairs(curve: Curve) -> str:
    return "; ".join(f"{cell_text(duration(x))}={cell_text(rounded(y, 4))}" for x, y in curve)


def _cells(group: BenchGroup) -> dict[str, Cell]:
    return group_cells(group) | {
        "official": group.source.official_objective,
        "official plan": "valid" if group.source.official_valid else "invalid",
    }


def _table(
    title: str, groups: Sequence[BenchGroup], figures: Sequence[str], notes: Sequence[str] = ()
) -> Table:
    """A row for each group. A lone method is named once, in the title, to leave room."""
    methods = {group.method for group in groups}
    names = ("instance", "method") if len(methods) != 1 else ("instance",)
    title = title if len(methods) != 1 else f"{title}: {methods.pop()}"
    rows = [_cells(group) for group in groups]
    filled = (c for c in figures if c in SPREAD_COLUMNS or any(r[c] is not None for r in rows))
    return Table.of(title, (*names, *filled), rows, notes, name_columns=len(names))


def _per_instance(groups: Sequence[BenchGroup]) -> Iterator[Table]:
    objectives = ", ".join(sorted({group.source.objective or "" for group in groups}))
    if all(group.summary.runs == 1 for group in groups):
        invalid = [
            f"The best ant of {group.method} broke a rule on {group.instance}."
            for group in groups
            if group.summary.invalid
        ]
        yield _table(f"Runs ({objectives})", groups, _SINGLE_RUN_COLUMNS, invalid)
        return
    notes = list(summary_notes([group.summary for group in groups]))
    if infeasible := sorted({g.instance for g in groups if "infeasible" in outcomes(g)}):
        notes.append(f"Proven to have no plan: {', '.join(infeasible)}.")
    yield _table(f"Objective ({objectives})", groups, ("runs", *SPREAD_COLUMNS), notes)
    means = "Means over the runs with a plan; time to proof is over the proven runs."
    yield _table("Time and proof", groups, _EFFORT_COLUMNS, [means])


def _official_plans(groups: Sequence[BenchGroup]) -> Table:
    official = [group for group in groups if group.source.official_objective is not None]
    valid = {g.instance: g for g in official if g.source.official_valid}.values()
    improved = sum(
        group.target is not None and group.target < (group.source.official_objective or 0)
        for group in valid
    )
    note = f"Improved: {improved} of {counted(len(valid), 'valid official plan')}."
    return _table(
        "Official plans", official, ("official plan", "official", "best", "moves"), [note]
    )


def _totals(groups: Sequence[BenchGroup]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for method, own in by_method(groups).items() if len({g.instance for g in groups}) > 1 else ():
        runs = sum(group.summary.runs for group in own)
        results = [result for group in own for result in group.results]
        statuses = Counter(result.status for result in results)
        seconds = [result.seconds for result in results]
        counts = (statuses["optimal"], statuses["feasible"], statuses["infeasible"])
        no_plan = runs - sum(counts)
        times = (duration(median(seconds)), duration(max(seconds))) if seconds else (None, None)
        rows.append((method, runs, *counts, no_plan, percent(counts[0] + counts[2], runs), *times))
    columns = ("method", "runs", "optimal", "feasible", "infeasible", "no plan", "proven %")
    crashed = sum(group.crashed for group in groups)
    notes = (f"Times leave out the {counted(crashed, 'run')} that crashed.",) if crashed else ()
    return Table("All instances", (*columns, "median (s)", "slowest (s)"), tuple(rows), notes)


def _failure_rows(records: Sequence[Record]) -> list[tuple[str, str, str, int, str]]:
    methods: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for record in records:
        if failure := record.failure:
            first, *rest = failure.message.splitlines() or [""]
            cause = first.removeprefix(record.run.source.path).lstrip(":, ")
            cause += f" (and {len(rest)} more)" if rest else ""
            methods[record.run.source.name, failure.kind, cause].append(record.run.method)
    return [
        (file, ", ".join(sorted(set(runs), key=method_order)), kind, len(runs), cause)
        for (file, kind, cause), runs in sorted(methods.items())
    ]


def _failures(records: Sequence[Record]) -> Table:
    rows = tuple(
        (file, runs, f"{kind}: {cause}" if kind == "unreadable" else f"{methods} {kind}: {cause}")
        for file, methods, kind, runs, cause in _failure_rows(records)
    )
    return Table("Failures", ("file", "runs", "cause"), rows)


def _described(settings: Settings) -> str:
    parts = [f"{show(settings.time_limit)} s", counted(settings.workers, "core")]
    if settings.iterations is not None:
        parts.append(counted(settings.iterations, "iteration"))
    return ", ".join([*parts, *(f"{k}={v}" for k, v in sorted(settings.parameters.items()))])


def _conditions(records: Sequence[Record]) -> Table:
    numbers = settings_numbers(records)
    settings = {record.run.settings.key: record.run.settings for record in records}
    rows = [
        (f"settings ({number})" if len(numbers) > 1 else "settings", _described(settings[key]))
        for key, number in numbers.items()
    ]
    for record in (record for record in records if record.result):
        machine = record.hardware
        size = f"{machine.get('cores')} cores, {machine.get('memory_gb') or '?'} GB"
        rows.append(("hardware", f"{machine.get('processor')}, {size}, {machine.get('system')}"))
        rows.append(("software", ", ".join(f"{k} {v}" for k, v in record.versions.items())))
        if overrides := record.run.source.overrides:
            rows.append(("read with", ", ".join(f"{k}={v}" for k, v in overrides.items())))
    return Table("Conditions", ("what", "value"), tuple(dict.fromkeys(rows)))
