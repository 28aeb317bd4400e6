"""How courses and periods are named in sentences."""

from collections import Counter
from collections.abc import Iterable, Sequence

from bacp_hybrid.domain.statement import Statement


def course_labels(instance: Statement) -> dict[str, str]:
    """Each course's name by its ID, with the ID added where names repeat."""
    uses = Counter(course.name for course in instance.courses)
    return {
        c.id: c.id if not c.name else c.name if uses[c.name] == 1 else f"{c.name} ({c.id})"
        for c in instance.courses
    }


def listed(items: Sequence[str], most: int = 8) -> str:
    """'a, b and c', cut short after `most` items."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(part for part in (", ".join(items[:-1]), *items[-1:]) if part)


def period_range(periods: Iterable[int], named_by: Statement | None = None) -> str:
    """'term 2', 'terms 1 to 3', 'terms 1, 3 and 5'."""
    ordered = sorted(periods)
    if not ordered:
        return "no term"
    noun, names = "term " if len(ordered) == 1 else "terms ", list(map(str, ordered))
    if named_by and named_by.calendar:
        noun, names = "", list(map(named_by.period_name, ordered))
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{noun}{names[0]} to {names[-1]}"
    return noun + listed(names)
