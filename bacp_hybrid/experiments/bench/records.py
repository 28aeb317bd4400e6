"""One run of a benchmark: what was asked, what came of it, and its line in a results file."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from types import GenericAlias
from typing import Any, TypeVar

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.results import result_from_json, result_to_json, version_fault
from bacp_hybrid.problem.result import Result

FORMAT = "bacp-bench"
FORMAT_VERSION = 1

Part = TypeVar("Part")


@dataclass(frozen=True, kw_only=True)
class SourceFile:
    """The problem that was run: a file, and the options that changed how it was read.

    `sha256` is the hash of the file's bytes. The official plan's figures are None without one.
    """

    name: str
    path: str
    sha256: str | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    objective: str | None = None
    official_objective: int | float | None = None
    official_valid: bool | None = None

    @property
    def key(self) -> str:
        """Equal for the same problem, wherever its file lies."""
        identity = [self.name, self.sha256 or self.path, self.overrides, self.objective]
        return json.dumps(identity, sort_keys=True)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a method is given besides the problem and the seed."""

    time_limit: int | float = 60.0
    workers: int = 1
    iterations: int | None = None
    parameters: dict[str, float] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Equal for equal settings."""
        return json.dumps({**asdict(self), "time_limit": float(self.time_limit)}, sort_keys=True)


@dataclass(frozen=True)
class Run:
    """One cell of instances × methods × seeds."""

    source: SourceFile
    method: str
    seed: int
    settings: Settings

    @property
    def key(self) -> tuple[str, str, int, str]:
        """A run whose key is in the results file is not run again."""
        return self.source.key, self.method, self.seed, self.settings.key


@dataclass(frozen=True)
class Failure:
    """Why a run has no result. `kind` is "unreadable", "refused", "crashed" or "interrupted"."""

    kind: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Record:
    """A finished run, with either a result or a failure, and the machine that ran it."""

    run: Run
    result: Result | None = None
    failure: Failure | None = None
    finished: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    hardware: dict[str, Any] = field(default_factory=dict)


def record_to_json(record: Record) -> dict[str, Any]:
    """The record as plain JSON values."""
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "instance": asdict(record.run.source),
        "method": record.run.method,
        "seed": record.run.seed,
        "settings": asdict(record.run.settings),
        "finished": record.finished,
        "versions": record.versions,
        "hardware": record.hardware,
        "failure": record.failure and asdict(record.failure),
        "result": record.result and result_to_json(record.result),
    }


def record_from_json(document: object) -> Record:
    """The record that `record_to_json` wrote. Keys that it does not know are passed over."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a line of a bacp bench results file")
    if cause := version_fault(document.get("format_version"), FORMAT_VERSION):
        raise InputError(cause)
    result, failure = document.get("result"), document.get("failure")
    if (result is None) == (failure is None):
        raise InputError('a run must have either a "result" or a "failure"')
    for part in (result, document.get("instance"), document.get("settings")):
        for name, value in part.items() if isinstance(part, dict) else ():
            if isinstance(value, int | float) and not abs(value) < 1e100:
                raise InputError(f'"{name}" is not a usable number')
    parts = {
        **document,
        "source": _build(SourceFile, document.get("instance"), "instance"),
        "settings": _build(Settings, document.get("settings"), "settings"),
        "result": None if result is None else result_from_json(result),
        "failure": None if failure is None else _build(Failure, failure, "failure"),
    }
    return _build(Record, {**parts, "run": _build(Run, parts, "run")}, "run")


def _build(kind: type[Part], values: object, what: str) -> Part:
    """A dataclass from the values, each checked against the type of its field."""
    if not isinstance(values, Mapping):
        raise InputError(f'"{what}" must be a JSON object')
    known = fields(kind)  # type: ignore[arg-type]
    for each in known:
        wanted: Any = dict if isinstance(each.type, GenericAlias) else each.type
        if not isinstance(values.get(each.name), wanted):
            raise InputError(f'"{each.name}" of the {what} is missing or of the wrong type')
    return kind(**{each.name: values.get(each.name) for each in known})
