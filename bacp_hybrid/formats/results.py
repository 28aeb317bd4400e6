"""A result as JSON, and back."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from typing import Any, get_args

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.problem.assumptions import KINDS
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.problem.result import Assumption, Certificate, Milestone, Price, Result, Status

FORMAT_VERSION = 1
_Test = Callable[[Any], bool]


def result_to_json(result: Result) -> dict[str, Any]:
    """Every field of the result as plain JSON values, with `format_version` and `gap`."""
    long_values: dict[str, Any] = {
        "certificate": result.certificate and asdict(result.certificate),
        "assignment": None if result.assignment is None else dict(result.assignment),
        "assignments": result.assignments,
        "warnings": list(result.warnings),
        "assumed": [asdict(each) for each in result.assumed],
        "prices": [asdict(each) | {"without": list(each.without)} for each in result.prices],
        "history": [asdict(milestone) for milestone in result.history],
        "curricula": result.curricula
        and {k: result_to_json(r) for k, r in result.curricula.items()},
    }
    values = {f.name: getattr(result, f.name) for f in fields(result) if f.name not in long_values}
    return {"format_version": FORMAT_VERSION, **values, "gap": result.gap, **long_values}


def result_from_json(document: Mapping[str, Any]) -> Result:
    """The result that `result_to_json` wrote. Keys that it does not know are passed over."""
    if not isinstance(document, Mapping):
        raise InputError("a result must be a JSON object")
    if cause := version_fault(document.get("format_version", FORMAT_VERSION), FORMAT_VERSION):
        raise InputError(cause)
    values = {"objective": None, "lower_bound": None, "seconds": 0.0}
    values |= {name: document[name] for name in _FIELDS if name in document}
    causes = [
        f'"{name}" must be {wanted}' if name in values else f'the result has no "{name}"'
        for name, (wanted, test) in _FIELDS.items()
        if (not test(values[name]) if name in values else name in ("status", "assignment"))
    ]
    if causes:
        raise InputError(map(Fault, causes))
    return _result(values)


def version_fault(version: object, supported: int) -> str | None:
    """Why a stored file of this `format_version` cannot be read, if it cannot."""
    if type(version) is not int or not 1 <= version < 10**9:
        return f"format_version must be a whole number, such as {supported}"
    if version > supported:
        return (
            f"format_version {version} is newer than this bacp-hybrid reads ({supported}); "
            "upgrade bacp-hybrid"
        )
    return None


def _result(values: dict[str, Any]) -> Result:
    if stored := values.get("certificate"):
        values["certificate"] = Certificate(
            stored["kind"], stored["sentence"], stored.get("data", {})
        )
    values["history"] = tuple(
        Milestone(step["seconds"], step.get("objective"), step.get("lower_bound"))
        for step in values.get("history", ())
    )
    values["warnings"] = tuple(values.get("warnings", ()))
    values["assumed"] = tuple(
        Assumption(each["name"], each["sentence"], each.get("value"))
        for each in values.get("assumed", ())
    )
    values["prices"] = tuple(
        Price(tuple(each["without"]), each["objective"], each.get("proven") is True)
        for each in values.get("prices", ())
    )
    if parts := values.get("curricula"):
        values["curricula"] = {name: result_from_json(part) for name, part in parts.items()}
    return Result(**values)


def _is(kind: type) -> _Test:
    return lambda value: type(value) is kind


def _optional(test: _Test) -> _Test:
    return lambda value: value is None or test(value)


def _number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def _whole(value: Any) -> bool:
    return type(value) is int and abs(value) < 2**64


def _sentences(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is(str), value))


def _assignment(value: Any) -> bool:
    return isinstance(value, dict) and all(map(_whole, value.values()))


def _assignments(value: Any) -> bool:
    return isinstance(value, dict) and all(map(_assignment, value.values()))


def _curricula(value: Any) -> bool:
    parts = value.values() if isinstance(value, dict) else [None]
    return all(isinstance(part, dict) and not part.get("curricula") for part in parts)


def _certificate(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and all(isinstance(value.get(key), str) for key in ("kind", "sentence"))
        and isinstance(value.get("data", {}), dict)
    )


def _history(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(step, dict)
        and _number(step.get("seconds"))
        and all(_optional(_number)(step.get(key)) for key in ("objective", "lower_bound"))
        for step in value
    )


def _assumed(value: Any) -> bool:
    return (
        isinstance(value, list)
        and len(value) <= len(KINDS)
        and all(
            isinstance(each, dict)
            and each.get("name") in tuple(KINDS)
            and isinstance(each.get("sentence"), str)
            and _optional(lambda shift: _whole(shift) and shift >= 0)(each.get("value"))
            for each in value
        )
    )


def _prices(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(each, dict)
        and isinstance(each.get("without"), list)
        and all(name in tuple(KINDS) for name in each["without"])
        and _number(each.get("objective"))
        for each in value
    )


_FIELDS: dict[str, tuple[str, _Test]] = {
    name: (wanted, test)
    for names, wanted, test in (
        ("status", f"one of {', '.join(get_args(Status))}", get_args(Status).__contains__),
        ("objective_name", f"one of {', '.join(OBJECTIVES)}", OBJECTIVES.__contains__),
        ("assignment", "null, or a whole term for each course", _optional(_assignment)),
        ("assignments", "null, or an assignment for each curriculum", _optional(_assignments)),
        ("curricula", "null, or a result for each curriculum", _optional(_curricula)),
        ("certificate", "null, or hold a kind and a sentence", _optional(_certificate)),
        ("history", "a list of seconds, objectives and bounds", _history),
        ("warnings", "a list of sentences", _sentences),
        ("assumed", f"a list of names and sentences, from {', '.join(KINDS)}", _assumed),
        ("prices", "a list of assumptions lifted and objectives", _prices),
        ("seconds", "a number", _number),
        ("objective lower_bound time_to_best time_to_proof", "a number", _optional(_number)),
        ("seed", "a whole number", lambda value: type(value) is int and _number(value)),
        ("workers", "a whole number", _whole),
        ("iterations iteration_of_best moves", "a whole number", _optional(_whole)),
        ("method", "text", _is(str)),
        ("found_by proved_by", "text", _optional(_is(str))),
        ("moves_proven invalid interrupted", "true or false", _is(bool)),
    )
    for name in names.split()
}
