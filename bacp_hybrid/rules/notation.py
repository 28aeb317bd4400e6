"""The three ways in which files state a rule. Each format reads and writes all three."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.numbers import is_whole, show
from bacp_hybrid.domain.statement import Statement

# A course, the course or period that it lists, and the weight.
Item = tuple[str, Any, int]
Kind = Literal["flag", "whole", "amount", "word", "periods", "terms", "names", "condition"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Notation:
    """`field` holds the rule, under `key` in TOML and under `title` in a table."""

    field: str
    key: str
    title: str
    help: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Value(Notation):
    """One value. "whole" and "amount" lie from `least` to `most`, a "word" is one of `words`,
    "periods" and "terms" are sets, "names" is a tuple of texts, and a "condition" names courses."""

    kind: Kind = "whole"
    default: object = None
    least: int = 0
    most: int = capacity.MAX_NUMBER
    words: tuple[str, ...] = ()

    def wanted(self, value: Any, instance: Statement) -> str | None:
        """What the value should have been, if it is not."""
        last = instance.terms_per_year if self.kind == "terms" else capacity.MAX_PERIODS
        endless = self.most == capacity.MAX_NUMBER
        span = f"from {self.least}" + f" to {self.most:,}" * (not endless)
        match self.kind:
            case "whole" if not is_whole(value, self.least, inf if endless else self.most):
                return f"a whole number {span}, not {value}"
            case "amount" if not self.least <= value <= self.most:
                return f"a number {span}, not {show(value)}"
            case "word" if value not in self.words:
                return f"{' or '.join(self.words)}, not {value!r}"
            case "periods" | "terms" if not all(is_whole(each, 1, last) for each in value):
                return f"within terms 1 to {last}"
            case "names" if not all(isinstance(each, str) and each for each in value):
                return "a list of names"
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting(Value):
    """A field of the instance. A dotted `key` is inside a TOML table."""

    needs_official_plan: bool = False

    def faults(self, instance: Statement) -> Iterator[str]:
        if (value := getattr(instance, self.field)) != self.default:
            if wanted := self.wanted(value, instance):
                yield f"{self.field} must be {wanted}"
            if self.needs_official_plan and instance.official_plan is None:
                yield f"{self.field} needs an official plan, and there is none"


@dataclass(frozen=True, eq=False, kw_only=True)
class Column(Notation):
    """What each course states. `role` names the column, whatever its header."""

    role: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Attribute(Column, Value):
    """A field of `Course`."""

    def faults(self, instance: Statement) -> Iterator[str]:
        for course in instance.courses:
            value = getattr(course, self.field)
            if value != self.default and (wanted := self.wanted(value, instance)):
                yield f"`{self.field}` of course {course.id} must be {wanted}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Listing(Column):
    """Courses or periods that a course lists. `entry` makes the field's entry from an item.

    Periods can be given as terms of every year under `yearly_key`. A `mutual` item means the
    same from either end.
    """

    noun: str
    target: Literal["course", "period"]
    entry: Callable[[str, Any, int], object]
    items: Callable[[Statement], Iterable[Item]]
    weighted: bool = False
    mutual: bool = False
    yearly_key: str = ""

    @property
    def most(self) -> int:
        """The limit on its items."""
        return capacity.MAX_SOFT_RULES if self.weighted else capacity.MAX_REQUISITES

    def weights(self, instance: Statement) -> dict[tuple[str, Any], int]:
        """The weight of each item, summed over its repeats."""
        weights: dict[tuple[str, Any], int] = {}
        for course, target, weight in self.items(instance):
            mirrored = self.mutual and (target, course) in weights
            key = (target, course) if mirrored else (course, target)
            weights[key] = weights.get(key, 0) + weight
        return weights

    def faults(self, instance: Statement) -> Iterator[str]:
        known = instance.by_id
        for course, target, weight in self.items(instance):
            for named in (course, target) if self.target == "course" else (course,):
                if named not in known:
                    yield f"one of the {self.noun} names unknown course {named}"
            if self.target == "period" and not is_whole(target, 1, capacity.MAX_PERIODS):
                yield f"one of the {self.noun} is outside 1 to {capacity.MAX_PERIODS}"
            if self.mutual and course == target:
                yield f"one of the {self.noun} pairs course {course} with itself"
            if self.weighted and not is_whole(weight, 0, most := capacity.MAX_WEIGHT):
                yield f"a weight must be a whole number from 0 to {most:,}, not {weight}"
