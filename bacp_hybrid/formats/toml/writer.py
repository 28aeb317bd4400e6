"""An instance as TOML, laid out as one would write it by hand: a line for each course."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from bacp_hybrid.domain.capacity import MAX_PERIODS, MAX_WEIGHT
from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import show
from bacp_hybrid.domain.statement import LIMIT_NAMES, Course, Limits
from bacp_hybrid.formats.toml.document import FORMAT_VERSION
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import ATTRIBUTES, LISTINGS, SETTINGS

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_SURROGATE = re.compile("[\ud800-\udfff]")


def toml_text(instance: Instance) -> str:
    """The instance with every rule."""
    top = {
        "format_version": FORMAT_VERSION,
        "name": instance.name,
        "periods": instance.periods,
        "terms_per_year": instance.terms_per_year,
    }
    weights: dict[str, Any] = {}
    for setting in SETTINGS:
        if (value := getattr(instance, setting.field)) != setting.default:
            key = setting.key.removeprefix("weights.")
            (top if key == setting.key else weights)[key] = value
    rules = _rules_by_course(instance)
    blocks = [
        _block(None, top),
        _block("[limits]", _limits(instance.limits)),
        *(
            _block(
                "[[period_limits]]",
                {
                    "periods": sorted(entry.periods) if entry.periods or not entry.terms else None,
                    "terms": sorted(entry.terms) or None,
                    **_limits(entry.limits),
                },
            )
            for entry in instance.period_limits
        ),
        _block("[weights]", weights),
        _block("[courses]", {c.id: _course(c) | rules.get(c.id, {}) for c in instance.courses}),
        *(
            _block("[[curricula]]", {"name": each.name, "courses": list(each.courses)})
            for each in instance.curricula
        ),
    ]
    return "\n".join(filter(None, blocks))


def _limits(limits: Limits) -> dict[str, Any]:
    return {name: getattr(limits, name) for name in LIMIT_NAMES}


def _course(course: Course) -> dict[str, Any]:
    stated: dict[str, Any] = {
        "name": course.name or None,
        "code": course.code or None,
        "copy_of": course.copy_of,
        "credits": course.credits,
        "official_period": course.official_period,
    }
    for attribute in ATTRIBUTES:
        if (value := getattr(course, attribute.field)) != attribute.default:
            value = sorted(value) if isinstance(value, frozenset) else value
            stated |= _periods(value) if attribute.key == "periods" else {attribute.key: value}
    return stated


def _periods(periods: list[int]) -> dict[str, Any]:
    if len(periods) < 3 or periods[-1] - periods[0] >= len(periods):
        return {"periods": periods[0] if len(periods) == 1 else periods}
    if periods[-1] == MAX_PERIODS:
        return {"earliest": periods[0]}
    return {"periods": f"{periods[0]}-{periods[-1]}"}


def _rules_by_course(instance: Instance) -> dict[str, dict[str, Any]]:
    rules: dict[str, dict[str, Any]] = defaultdict(dict)
    for listing in LISTINGS:
        for course, target, weight in listing.items(instance):
            rules[course].setdefault(listing.key, Counter())[target] += weight
            if rules[course][listing.key][target] > MAX_WEIGHT:
                raise InputError(f"a file cannot hold weights that add up to over {MAX_WEIGHT:,}")
    return rules


def _block(header: str | None, values: Mapping[str, Any]) -> str:
    lines = _assignments(values.items())
    return "".join(f"{line}\n" for line in (header, *lines) if line) if lines else ""


def _assignments(items: Iterable[tuple[Any, Any]]) -> list[str]:
    return [
        f"{key if _BARE_KEY.fullmatch(str(key)) else _value(key)} = {_value(value)}"
        for key, value in items
        if value is not None
    ]


def _value(value: Any) -> str:
    match value:
        case str():
            quoted = json.dumps(_SURROGATE.sub("\ufffd", value), ensure_ascii=False)
            return quoted.replace("\x7f", "\\u007f")
        case Fraction():
            return show(value) if Fraction(show(value)) == value else f'"{value}"'
        case Counter() if set(value.values()) == {1}:
            return _value(list(value))
        case dict():
            return f"{{ {', '.join(_assignments(value.items()))} }}"
        case Concurrent():
            return _value({"concurrent": value.course})
        case AnyOf() | AllOf():
            return _value({"any" if isinstance(value, AnyOf) else "all": value.parts})
        case list() | tuple():
            return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value)
