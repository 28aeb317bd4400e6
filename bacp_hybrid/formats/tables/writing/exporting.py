"""Any instance as a plain course table."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest

from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.formats.tables.cells import amount_text
from bacp_hybrid.formats.tables.reading.references import loose
from bacp_hybrid.formats.tables.year import periods_text
from bacp_hybrid.problem.instance import Instance

_REQUISITE_TITLES = {
    "prerequisite": "Prerequisites",
    "corequisite": "Corequisites",
    "strict-corequisite": "Strict corequisites",
    "consecutive": "Directly after",
}
_ALWAYS_WRITTEN = ("Code", "Credits", "Prerequisites")


def course_rows(instance: Instance, terms: Assignment) -> list[list[str]]:
    """A header and a row for each course, with a column for each kind of rule in use."""
    lists = _lists(instance)

    def listing(title: str, empty: str = "") -> Callable[[Course], str]:
        return lambda course: "; ".join(lists[title].get(course.id, ())) or empty

    programmes = listing("Programme", "none" if instance.curricula else "")
    columns: dict[str, Callable[[Course], str]] = {
        "Code": lambda c: c.id,
        "Name": lambda c: c.name,
        "Credits": lambda c: amount_text(c.credits),
        "Term": lambda c: str(terms.get(c.id, "")),
        **{title: listing(title) for title in _REQUISITE_TITLES.values()},
        "Offered": lambda c: "; ".join(map(str, sorted(c.offered or ()))),
        "Allowed terms": lambda c: periods_text(c.periods or ()),
        "Completed": lambda c: "yes" if c.completed else "",
        "Keep apart": listing("Keep apart"),
        "Undesired terms": listing("Undesired terms"),
        # A semicolon tells the reader that commas are part of the names.
        "Programme": lambda c: programmes(c) + ";" * ("," in programmes(c)),
    }
    filled = [[title, *map(cell, instance.courses)] for title, cell in columns.items()]
    kept = [column for column in filled if column[0] in _ALWAYS_WRITTEN or any(column[1:])]
    return [list(row) for row in zip(*kept, strict=True)]


def with_settings(
    rows: Sequence[Sequence[str]], settings: Sequence[Sequence[str]]
) -> list[list[str]]:
    """Settings as two more columns, so that the header stays on the first line."""
    pairs = zip_longest(rows, [("Setting", "Value"), *settings])
    return [[*(row or [""] * len(rows[0])), *(setting or ("", ""))] for row, setting in pairs]


def _lists(instance: Instance) -> Mapping[str, Mapping[str, list[str]]]:
    lists: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for requisite in instance.requisites:
        lists[_REQUISITE_TITLES[requisite.kind]][requisite.after].append(requisite.before)
    for (first, second), weight in _apart_weights(instance).items():
        lists["Keep apart"][first].append(f"{second} ({weight})")
    for (course, period), weight in _undesired_weights(instance).items():
        # Not "3:2", which a spreadsheet would make a time of day.
        lists["Undesired terms"][course].append(f"{period} ({weight})".removesuffix(" (1)"))
    uses: Counter[str] = Counter()
    for number, curriculum in enumerate(instance.curricula, 1):
        name = " ".join(curriculum.name.split()) or f"Programme {number}"
        uses[loose(name)] += 1
        copy = uses[loose(name)]
        for course in curriculum.courses:
            lists["Programme"][course].append(name if copy == 1 else f"{name} #{copy}")
    return lists


def _apart_weights(instance: Instance) -> Counter[tuple[str, str]]:
    weights: Counter[tuple[str, str]] = Counter()
    for pair in instance.apart:
        mirrored = pair.second, pair.first
        weights[mirrored if mirrored in weights else (pair.first, pair.second)] += pair.weight
    return weights


def _undesired_weights(instance: Instance) -> Counter[tuple[str, int]]:
    weights: Counter[tuple[str, int]] = Counter()
    for each in instance.undesired:
        weights[each.course, each.period] += each.weight
    return weights


_RULES: Mapping[str, Callable[[Instance], object]] = {
    "course IDs": lambda i: [c.id for c in i.courses],
    "credits": lambda i: [c.credits for c in i.courses],
    "official plan": lambda i: i.official_plan,
    "pinned terms": lambda i: [c.periods for c in i.courses],
    "offered terms": lambda i: [c.offered for c in i.courses],
    "completed courses": lambda i: [c.completed for c in i.courses],
    "requisites": lambda i: set(i.requisites),
    "curricula": lambda i: sorted(sorted(c.courses) for c in i.curricula),
    "number of terms": lambda i: (i.periods, i.terms_per_year),
    "limits": lambda i: [i.limits_in(period + 1) for period in range(i.periods)],
    "undesired terms": _undesired_weights,
    "pairs to keep apart": lambda i: {frozenset(k): w for k, w in _apart_weights(i).items()},
    "weights": lambda i: (i.balance_weight, i.closeness_weight),
    "cap on moves": lambda i: i.max_moves,
}


def differences(instance: Instance, other: Instance) -> Iterator[str]:
    """The names of the rules in which two instances differ."""
    return (name for name, rule in _RULES.items() if rule(instance) != rule(other))
