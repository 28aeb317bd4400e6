"""Prerequisites with alternatives: any nesting of "and" and "or" over course IDs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Concurrent:
    """A course that may also be taken in the same period as the one that needs it."""

    course: str


@dataclass(frozen=True, slots=True, init=False)
class _Joined:
    parts: tuple["Condition", ...]

    def __init__(self, *parts: "Condition") -> None:
        object.__setattr__(self, "parts", parts)


class AnyOf(_Joined):
    """Met when one of its parts is."""


class AllOf(_Joined):
    """Met when each of its parts is."""


# A bare ID is met by that course in an earlier period.
Condition = str | Concurrent | AnyOf | AllOf


def courses_in(condition: Condition) -> Iterator[str]:
    """Every ID that the condition names, whether or not a course has it."""
    if isinstance(condition, AnyOf | AllOf):
        yield from (course for part in condition.parts for course in courses_in(part))
    else:
        yield condition.course if isinstance(condition, Concurrent) else condition


def renamed(condition: Condition, ids: Mapping[str, str]) -> Condition:
    """The condition with those IDs replaced that `ids` has."""
    if isinstance(condition, AnyOf | AllOf):
        return type(condition)(*(renamed(part, ids) for part in condition.parts))
    course = next(courses_in(condition))
    return type(condition)(ids.get(course, course))


def holds(condition: Condition, is_met: Callable[[str, bool], bool]) -> bool:
    """Whether it is met, given that answer for each course and whether it may be concurrent."""
    if isinstance(condition, AnyOf | AllOf):
        answers = (holds(part, is_met) for part in condition.parts)
        return any(answers) if isinstance(condition, AnyOf) else all(answers)
    concurrent = isinstance(condition, Concurrent)
    return is_met(next(courses_in(condition)), concurrent)


def condition_text(condition: Condition, label: Callable[[str], str] = str) -> str:
    """'A or (B and C)', as a catalogue writes it."""
    if isinstance(condition, str):
        return label(condition)
    if isinstance(condition, Concurrent):
        return f"{label(condition.course)} (may be taken concurrently)"
    texts = [(part, condition_text(part, label)) for part in condition.parts]
    word = " or " if isinstance(condition, AnyOf) else " and "
    return word.join(f"({text})" if isinstance(part, _Joined) else text for part, text in texts)
