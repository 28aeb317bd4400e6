"""Any instance as a plain course table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from bacp_hybrid.domain.conditions import condition_text
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.formats.tables.cells import amount_text
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.year import periods_text
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import ATTRIBUTES, LISTINGS, SETTINGS
from bacp_hybrid.rules.notation import Attribute, Listing

_ALWAYS_WRITTEN = ("Code", "Credits", "Prerequisites")


def course_rows(instance: Instance, terms: Assignment) -> list[list[str]]:
    """A header and a row for each course, with a column for each kind of rule in use."""
    courses = instance.courses
    columns = {
        "Code": [c.id for c in courses],
        "Name": [c.name for c in courses],
        "Credits": [amount_text(c.credits) for c in courses],
        "Term": [str(terms.get(c.id, "")) for c in courses],
        **{each.title: _listed(instance, each) for each in LISTINGS if not each.weighted},
        **{a.title: [_cell(a, getattr(c, a.field)) for c in courses] for a in ATTRIBUTES},
        **{each.title: _listed(instance, each) for each in LISTINGS if each.weighted},
        "Programme": _programmes(instance),
    }
    kept = [[t, *cells] for t, cells in columns.items() if t in _ALWAYS_WRITTEN or any(cells)]
    return [list(row) for row in zip(*kept, strict=True)]


def with_settings(
    rows: Sequence[Sequence[str]], settings: Sequence[Sequence[str]]
) -> list[list[str]]:
    """Settings as two more columns, so that the header stays on the first line."""
    pairs = zip_longest(rows, [("Setting", "Value"), *settings])
    return [[*(row or [""] * len(rows[0])), *(setting or ("", ""))] for row, setting in pairs]


def _cell(attribute: Attribute, value: Any) -> str:
    if value == attribute.default:
        return ""
    if attribute.kind == "flag":
        return "yes"
    if attribute.kind not in ("periods", "terms"):
        return condition_text(value) if attribute.kind == "condition" else str(value)
    return (
        periods_text(value) if attribute.kind == "periods" else "; ".join(map(str, sorted(value)))
    )


def _listed(instance: Instance, listing: Listing) -> list[str]:
    items = defaultdict(list)
    for (course, target), weight in listing.weights(instance).items():
        # Not "3:2", which a spreadsheet would make a time of day. An ID may end like a weight.
        bare = not listing.weighted or (weight == 1 and listing.target == "period")
        items[course].append(str(target) if bare else f"{target} ({weight})")
    return ["; ".join(items[course.id]) for course in instance.courses]


def _programmes(instance: Instance) -> list[str]:
    names = defaultdict(list)
    uses: Counter[str] = Counter()
    for number, curriculum in enumerate(instance.curricula, 1):
        name = " ".join(curriculum.name.split()) or f"Programme {number}"
        uses[loose(name)] += 1
        copy = uses[loose(name)]
        for course in curriculum.courses:
            names[course].append(name if copy == 1 else f"{name} #{copy}")
    cells = ("; ".join(names[c.id]) or "none" * bool(instance.curricula) for c in instance.courses)
    # A semicolon tells the reader that commas are part of the names.
    return [cell + ";" * ("," in cell) for cell in cells]


def differences(instance: Instance, other: Instance) -> list[str]:
    """The names of the rules in which two instances differ."""
    ours, theirs = _meaning(instance), _meaning(other)
    return [name.lower() for name in ours if ours[name] != theirs[name]]


def _meaning(instance: Instance) -> dict[str, object]:
    courses = instance.courses
    return {
        "course codes": [c.id for c in courses],
        "credits": [c.credits for c in courses],
        "official plan": instance.official_plan,
        "curricula": sorted(sorted(c.courses) for c in instance.curricula),
        "number of terms": (instance.periods, instance.terms_per_year),
        "limits": [instance.limits_in(period + 1) for period in range(instance.periods)],
        **{each.title: getattr(instance, each.field) for each in SETTINGS},
        **{each.title: [getattr(c, each.field) for c in courses] for each in ATTRIBUTES},
        **{
            each.title: {
                frozenset(key) if each.mutual else key: weight
                for key, weight in each.weights(instance).items()
            }
            for each in LISTINGS
        },
    }
