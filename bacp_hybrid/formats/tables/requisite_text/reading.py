"""What a cell of prerequisites was found to say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

Timing = Literal["before", "may-be-concurrent", "must-be-concurrent"]
Cause = Literal["name", "ambiguous", "unnamed", "words", "exclusion", "choice", "limit"]


class Lookup(Protocol):
    """The courses of a table."""

    def matches(self, text: str) -> Sequence[str]:
        """The IDs of the courses whose code, ID or name is this text, loosely."""


class Course(NamedTuple):
    """A course's ID or, if it is `outside` the table, its code. With no `timing`, the text states
    none, and that of the column holds."""

    id: str
    timing: Timing | None = None
    outside: bool = False


@dataclass(frozen=True, slots=True)
class AllOf:
    """Two or more requisites that are all needed."""

    parts: tuple["Tree", ...]


@dataclass(frozen=True, slots=True)
class AnyOf:
    """Two or more alternatives."""

    parts: tuple["Tree", ...]


Tree = Course | AllOf | AnyOf


class Standing(NamedTuple):
    """The least credits earned and year of study (0 for any), and whether all else comes first."""

    credits: int = 0
    year: int = 0
    after_all: bool = False


class Unclear(NamedTuple):
    """Words that might affect a plan and were not understood, or not wholly.

    "name": no word is known, so it may be a misspelt or outside title. "ambiguous": it names
    several courses. "unnamed": it asks for prior study but names no course, as "a year of
    physics" does. "exclusion": it forbids something. "choice": an alternative that the tree
    cannot hold. "limit": too long or too deeply nested. "words": anything else.
    """

    text: str
    cause: Cause


class Reading(NamedTuple):
    """`notes` cannot affect a plan, but for the course in those that are `provisos`, such as
    "A with a grade of C". `guesses` are texts that could be read in another way."""

    tree: Tree | None = None
    standing: Standing = Standing()
    notes: tuple[str, ...] = ()
    unclear: tuple[Unclear, ...] = ()
    guesses: tuple[str, ...] = ()
    provisos: tuple[str, ...] = ()

    def courses(self) -> Iterator[Course]:
        """The leaves of the tree, in order."""
        return leaves(self.tree)

    def __str__(self) -> str:
        """The tree, with brackets wherever "and" and "or" meet."""
        return _spell(self.tree, "{}") if self.tree else ""


def leaves(tree: Tree | None) -> Iterator[Course]:
    """The courses of a tree, in order."""
    if isinstance(tree, Course):
        yield tree
    elif tree:
        for part in tree.parts:
            yield from leaves(part)


def _spell(tree: Tree, frame: str) -> str:
    if isinstance(tree, Course):
        return f"{tree.id} [{tree.timing.replace('-', ' ')}]" if tree.timing else tree.id
    word = " and " if isinstance(tree, AllOf) else " or "
    return frame.format(word.join(_spell(part, "({})") for part in tree.parts))
