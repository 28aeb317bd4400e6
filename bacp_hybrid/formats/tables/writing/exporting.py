"""Any instance as a plain course table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent, Condition, condition_text
from bacp_hybrid.domain.statement import Assignment, Requisite
from bacp_hybrid.formats.tables.codecs import CODECS
from bacp_hybrid.formats.tables.headers import COLUMN_ATTRIBUTES, IDLE_ROLES, role_of
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.reading.sample import GIVEN
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.values import amount_text
from bacp_hybrid.formats.tables.writing.editing import courses_by_row
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import LISTINGS, SETTINGS
from bacp_hybrid.rules.notation import Attribute, Listing

_ALWAYS_WRITTEN = ("Code", "Credits", "Prerequisites")


def course_rows(instance: Instance, terms: Assignment) -> list[list[str]]:
    """A header and a row for each course, with a column for each kind of rule in use."""
    courses = instance.courses
    columns = {
        "Code": [c.plain_id for c in courses],
        "Catalogue number": [c.code * (not c.id.startswith(c.code)) for c in courses],
        "Name": [c.name for c in courses],
        "Credits": [amount_text(c.credits) for c in courses],
        "Term": [str(terms.get(c.id, "")) for c in courses],
        **{each.title: _listed(instance, each) for each in LISTINGS if not each.weighted},
        **{each.title: _attribute(instance, each) for each in COLUMN_ATTRIBUTES},
        **{each.title: _listed(instance, each) for each in LISTINGS if each.weighted},
        "Programme": _programmes(instance),
    }
    kept = [[t, *cells] for t, cells in columns.items() if t in _ALWAYS_WRITTEN or any(cells)]
    return [list(row) for row in zip(*kept, strict=True)]


def with_other_columns(rows: list[list[str]], instance: Instance, source: Table) -> list[list[str]]:
    """The rows, followed by the cells of the source's columns that were not read."""
    others: dict[str, dict[str, str]] = defaultdict(dict)
    for ids, entry in zip(courses_by_row(source, instance), source.layout.entries, strict=True):
        for column, why in entry.header.reasons.items():
            title = entry.header.name(column)
            # Under a header that we know, or one that was to be ignored, they would be read.
            is_idle = role_of(title) in (None, *IDLE_ROLES) and why != GIVEN
            if is_idle and not entry.header.role(column) and (cell := entry.row.text(column)):
                others[title] |= dict.fromkeys(ids, cell)
    added = [
        [title, *(cells.get(c.id, "") for c in instance.courses)] for title, cells in others.items()
    ]
    return [[*row, *rest] for row, *rest in zip(rows, *added, strict=True)]


def with_settings(
    rows: Sequence[Sequence[str]], settings: Sequence[Sequence[str]]
) -> list[list[str]]:
    """Settings as two more columns, so that the header stays on the first line."""
    pairs = zip_longest(rows, [("Setting", "Value"), *settings])
    return [[*(row or [""] * len(rows[0])), *(setting or ("", ""))] for row, setting in pairs]


def _attribute(instance: Instance, attribute: Attribute) -> list[str]:
    values = (getattr(course, attribute.field) for course in instance.courses)
    return [
        "" if value == attribute.default else CODECS[attribute.kind].text(value) for value in values
    ]


def _clauses(condition: Condition | None) -> list[Condition]:
    if isinstance(condition, AllOf) or (isinstance(condition, AnyOf) and not condition.parts[1:]):
        return [clause for part in condition.parts for clause in _clauses(part)]
    return [condition] if condition else []


def _listed(instance: Instance, listing: Listing) -> list[str]:
    def label(target: str) -> str:
        return instance.course(target).plain_id if target in instance.by_id else str(target)

    items = defaultdict(list)
    for (course, target), weight in listing.weights(instance).items():
        # Not "3:2", which a spreadsheet would make a time of day. An ID may end like a weight.
        bare = not listing.weighted or (weight == 1 and listing.target == "period")
        items[course].append(label(target) if bare else f"{label(target)} ({weight})")
    for each in instance.courses if listing.role == "prerequisite" else ():
        items[each.id] += (condition_text(clause, label) for clause in _clauses(each.requires))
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
        "course codes": [(c.id, c.copy_of) for c in courses],
        "credits": [c.credits for c in courses],
        "official plan": instance.official_plan,
        "curricula": sorted(sorted(c.courses) for c in instance.curricula),
        "number of terms": (instance.periods, instance.terms_per_year),
        "limits": [instance.limits_in(period + 1) for period in range(instance.periods)],
        **{each.title: getattr(instance, each.field) for each in SETTINGS},
        **{each.title: [getattr(c, each.field) for c in courses] for each in COLUMN_ATTRIBUTES},
        "requisites": _requisites(instance),
        **{
            each.title: {
                frozenset(key) if each.mutual else key: weight
                for key, weight in each.weights(instance).items()
            }
            for each in LISTINGS
            if each.field != "requisites"
        },
    }


def _requisites(instance: Instance) -> set[object]:
    """One form, whether a plain requisite is stated as such or inside a condition."""

    def plain(condition: Condition) -> object:
        if isinstance(condition, str | Concurrent):
            return condition
        kind = type(condition)
        parts: set[object] = set()
        for part in map(plain, condition.parts):
            parts |= part[1] if isinstance(part, tuple) and part[0] is kind else {part}
        return (kind, frozenset(parts)) if len(parts) > 1 else parts.pop()

    found: set[object] = set(instance.requisites)
    for course in instance.courses:
        for clause in map(plain, _clauses(course.requires)):
            if isinstance(clause, Concurrent):
                found.add(Requisite(clause.course, course.id, "corequisite"))
            else:
                found.add(
                    Requisite(clause, course.id) if isinstance(clause, str) else (course.id, clause)
                )
    return found
