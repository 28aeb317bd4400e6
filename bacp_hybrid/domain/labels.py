"""How courses and periods are named in sentences."""

from collections import Counter
from collections.abc import Iterable, Sequence

from bacp_hybrid.domain.statement import Statement


def course_labels(instance: Statement) -> dict[str, str]:
    """Each course's name by its ID, with the ID added where names repeat."""
    courses = [(course.id, course.name, course.plain_id) for course in instance.courses]
    uses = Counter(name for name, _ in {each[1:] for each in courses})
    return {
        key: known if not name else name if uses[name] == 1 else f"{name} ({known})"
        for key, name, known in courses
    }


def placed_in_curriculum(instance: Statement, sentence: str, courses: Iterable[str]) -> str:
    """The sentence, and whose courses these are if their labels do not tell."""
    homes = {instance.homes.get(course) for course in courses}
    home = homes.pop() if len(homes) == 1 and len(instance.curricula) > 1 else None
    where = f"curriculum {home}"
    return sentence if home is None or where in sentence else f"{sentence}, in {where}"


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
