"""From a path or a name to an instance, whatever the format."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.statement import Shared
from bacp_hybrid.formats.benchmarks.minizinc import read_minizinc
from bacp_hybrid.formats.benchmarks.opl import read_opl
from bacp_hybrid.formats.benchmarks.pycsp3 import read_pycsp3
from bacp_hybrid.formats.benchmarks.udine import read_gbac
from bacp_hybrid.formats.common.cache import download_dir
from bacp_hybrid.formats.common.draft import SETTING_NAMES, Draft, Overrides, setting
from bacp_hybrid.formats.common.findings import Findings
from bacp_hybrid.formats.common.text import PathLike, read_text
from bacp_hybrid.formats.common.values import Numeral
from bacp_hybrid.formats.toml.reader import RulesFile, read_toml
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import RULES
from bacp_hybrid.rules.sharing import unshared

if TYPE_CHECKING:
    from bacp_hybrid.formats.tables.reading.account import Account

_READERS: dict[str, Callable[[Draft], None]] = {
    ".toml": read_toml,
    ".dat": read_opl,
    ".mzn": read_minizinc,
    ".dzn": read_minizinc,
    ".json": read_pycsp3,
    ".gbac": read_gbac,
}
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
READABLE_TABLE_SUFFIXES = (*TABLE_SUFFIXES, ".xls", ".ods", ".md")
INSTANCE_SUFFIXES = (*_READERS, *TABLE_SUFFIXES, ".xls", ".ods")

# What marks each format near the start of a file whose name does not tell.
_MARKS = {
    ".json": r'"(?:courseLoads|nYears)"',
    ".gbac": r"(?i:NUM_COURSES|PERIODS_PER_YEAR)[ \t]*+:",
    ".toml": r"\[courses[\].]|format_version[ \t]*+=",
    ".dzn": r"(?:n_periods|n_courses|course_load)[ \t]*+=",
    ".dat": r"courses\s*+=\s*+\{",
}
OUTSIDE_COURSES = ("met", "refused")
_Choices = dict[str, Any]
_Amount = int | float | Decimal | Fraction | None


def read(
    path_or_name: PathLike,
    *,
    periods: int | None = None,
    min_credits: _Amount = None,
    max_credits: _Amount = None,
    min_courses: int | None = None,
    max_courses: int | None = None,
    rules: PathLike | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    outside_courses: str | None = None,
    requisites: PathLike | None = None,
    shared: Shared | None = None,
) -> Instance:
    """Read a file, a bundled example or a downloaded benchmark.

    `rules` is a TOML file of rules to add. The periods and limits given here replace those of
    both files. For a table, `columns` gives roles by header, `outside_courses="met"` accepts
    requisites that it lacks, and `requisites` is a table of pairs to join. With `shared` as "term"
    or "free", each curriculum gets its own copy of a course that is in several.
    Raises an `InputError` that lists every fault.
    """
    path = locate(path_or_name)
    given = _checked(periods, min_credits, max_credits, min_courses, max_courses)
    if outside_courses not in (None, *OUTSIDE_COURSES):
        raise InputError(f"--outside-courses is met or refused, not {outside_courses!r}")
    if shared not in (None, *get_args(Shared)):
        raise InputError(f"--shared is period, term or free, not {shared!r}")
    choices: _Choices = {
        "shared": shared,
        "encoding": encoding,
        "columns": [columns] if isinstance(columns, str) else columns or (),
        "outside_courses": outside_courses,
        "requisites": None if requisites is None else locate(requisites),
    }
    if rules is None:
        return _finished(_read_file(path, given, choices), shared)
    rules_file = RulesFile(rules, given, encoding)
    try:
        instance = _read_file(path, rules_file.overrides, choices)
    except InputError:
        # A faulty limit in the rules would otherwise be blamed on the instance.
        rules_file.raise_faults()
        raise
    return _finished(rules_file.apply(instance), shared)


def _finished(instance: Instance, shared: Shared | None) -> Instance:
    if shared and shared != instance.shared:
        instance = unshared(instance, shared)
    cautions = [caution for rule in RULES for caution in rule.cautions(instance)]
    return replace(instance, warnings=(*instance.warnings, *cautions)) if cautions else instance


def table_account(instance: Instance) -> "Account | None":
    """How the instance's table was understood, if it came from one."""
    return getattr(instance.source, "account", None)


def locate(path_or_name: PathLike) -> Path:
    """The file at a path; else the bundled example, or the downloaded benchmark, of that name."""
    path, name = Path(path_or_name), os.fspath(path_or_name)
    # os.path answers False where pathlib raises, as for a name that is too long.
    is_folder = os.path.isdir(path)  # noqa: PTH112
    if os.path.exists(path) and not is_folder:  # noqa: PTH110
        return path
    named = [*_files_in(_examples_dir()), *_files_in(download_dir())] if path.name == name else []
    for file in named:
        if name.casefold() in (file.name.casefold(), file.stem.casefold()):
            return file
    if is_folder:
        raise InputError(Fault("this is a folder, not a file", name))
    nearby = [str(file) for file in _files_in(path.parent)[:5000]]
    hint = Findings(name).did_you_mean(name, [*nearby, *(file.stem for file in named)])
    if not hint and named and not path.suffix:
        hint = (
            f"; the bundled examples are {', '.join(example_names())}, "
            "and 'bacp download' fetches the public benchmarks"
        )
    raise InputError(Fault(f"no such file{hint}", name))


def example_names() -> tuple[str, ...]:
    """The names of the bundled examples."""
    return tuple(file.stem for file in _files_in(_examples_dir()))


def _examples_dir() -> Path:
    package = Path(__file__).resolve().parents[1]
    # A wheel carries the examples inside the package, a source checkout beside it.
    inside = package / "instances"
    return inside if inside.is_dir() else package.parent / "instances"


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.suffix in INSTANCE_SUFFIXES)
    except (OSError, ValueError):
        return []


def _checked(*values: _Amount) -> Overrides:
    findings = Findings("")
    given = {
        name: setting(findings, name, _as_written(value), f"--{name.replace('_', '-')}", None)
        for name, value in zip(SETTING_NAMES, values, strict=True)
        if value is not None
    }
    overrides = {name: value for name, value in given.items() if value is not None}
    Draft(findings, overrides).check_limits()
    findings.raise_faults()
    return overrides


def _as_written(value: _Amount) -> object:
    """0.1 is a tenth, not the nearest binary fraction."""
    return value if isinstance(value, int | Fraction) else Numeral(str(value))


def _read_file(path: Path, overrides: Overrides, choices: _Choices) -> Instance:
    suffix = path.suffix.lower()
    if suffix in READABLE_TABLE_SUFFIXES:
        return _read_table(path, overrides, choices)
    decoded = read_text(path, choices["encoding"])
    findings = Findings(str(path), decoded.text)
    if not decoded.text or decoded.text.isspace():
        findings.fatal("the file is empty")
    if suffix not in _READERS:
        start = decoded.text[: 2**16]
        suffix = next((each for each, mark in _MARKS.items() if re.search(mark, start)), suffix)
    if suffix == ".txt":  # what a spreadsheet calls its tab-separated text
        return _read_table(path, overrides, choices)
    if suffix not in _READERS:
        findings.fatal(f"cannot tell the format; the known ones are {', '.join(INSTANCE_SUFFIXES)}")
    if choices["columns"] or choices["requisites"]:
        findings.fatal("--column and --requisites are for tables, and this is none")
    draft = Draft(findings, overrides, warnings=decoded.warnings)
    _READERS[suffix](draft)
    return draft.build()


def _read_table(path: Path, overrides: Overrides, choices: _Choices) -> Instance:
    from bacp_hybrid.formats.tables import read_table

    periods = int(overrides["periods"]) if "periods" in overrides else None
    instance = read_table(path, periods=periods, **choices)
    if overrides.keys() <= {"periods"}:
        return instance
    return Draft.of(instance, Findings(str(path)), overrides).build()
