"""A proof as it is stored, the limits on it, and its reader, which checks nothing but form."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from bacp_hybrid.domain.statement import Statement

VERSION = 1
MOST_NUMBERS, MOST_LINES, MOST_DIGITS = 8_000_000, 500_000, 30
MOST_OPEN_CASES = 1_000
# A unit of work is about one addition and one comparison.
# A place is one course of one curriculum in one term.
LEAST_WORK, WORK_PER_PLACE, MOST_WORK = 10_000_000, 200_000, 1_000_000_000
MOST_HELD = 10_000_000  # the numbers in one search's tables

# Each step's word: the cases that it leaves open, and the fewest and the most numbers after it.
STEPS = {
    "window": (2, 3, 3),
    "count": (2, 4, MOST_LINES),
    "cost": (2, 2, 2),
    "lightest": (2, 2, 2),
    "narrow": (1, 1, 1),
    "empty": (0, 0, 0),
    "blocks": (0, 4, 4),
    "pigeonhole": (0, 4, 4),
    "minimum": (0, 3, 3),
    "partition": (0, 1, 1),
    "prices": (0, 1, 1),
}
ROWS = {"need": (0, 5, MOST_LINES), "case": (0, 2, 2), "moves": (0, 1, 1)}
_NUMBER = re.compile(rf"-?[0-9]{{1,{MOST_DIGITS}}}")

Numbers = tuple[int, ...]
Line = tuple[str, Numbers]


class Refusal(Exception):
    """The proof is malformed, is beyond a limit, or does not show what it claims."""


class Group(NamedTuple):
    curricula: Numbers
    classes: tuple[Numbers, ...]


class Prices(NamedTuple):
    """All in parts of 1 ÷ `unit`. `weights` and `prices` have an entry for each group."""

    unit: int
    weights: tuple[Numbers, ...]  # then by curriculum
    prices: tuple[Numbers, ...]  # then by term and class
    rows: tuple[Line, ...]


class Part(NamedTuple):
    """In every plan, these curricula's loads and these courses' penalties cost `bound` or more."""

    curricula: Numbers
    courses: Numbers
    bound: int
    groups: tuple[Group, ...]
    prices: tuple[Prices, ...]
    tree: tuple[Line, ...]


class Proof(NamedTuple):
    objective: str | None  # None: there is no plan
    courses: tuple[str, ...]
    parts: tuple[Part, ...]


class Work:
    """Counts the verifier's work, so that every proof gets an answer. `halted` calls it off."""

    def __init__(self, instance: Statement, halted: Callable[[], bool] = lambda: False) -> None:
        courses = max(len(instance.courses), sum(len(each.courses) for each in instance.curricula))
        most = min(LEAST_WORK + WORK_PER_PLACE * courses * instance.periods, MOST_WORK)
        self.done, self.most, self._allowed, self._halted = 0, most, most, halted

    def allow(self, units: int | None) -> None:
        """Allow only so much more from now on; or with None, all that is left."""
        self._allowed = self.most if units is None else min(self.done + units, self.most)

    def spend(self, units: int, held: int = 0) -> None:
        """Call before the work. `held` is the size of the tables that it needs."""
        require(held <= MOST_HELD, f"a step needs tables of more than {MOST_HELD:,} numbers")
        if self.done + units > self._allowed or self._halted():
            raise Refusal(f"it needs more than the {self.most:,} units of work that it may have")
        self.done += units


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Refusal(fault)


def require_among(numbers: Numbers, size: int, what: str) -> None:
    """The numbers are distinct, and from 0 to size - 1."""
    require(all(0 <= number < size for number in numbers), f"there is no such {what}")
    require(len(set(numbers)) == len(numbers), f"a {what} is counted twice")


class Reader:
    """Turns JSON values into a `Proof`. The format has a fixed depth: a tree is a flat list."""

    def __init__(self) -> None:
        self._numbers_read = self._lines = 0

    def proof(self, stored: object) -> Proof:
        version = self._field(stored, "version", int)
        require(version == VERSION, f"only version {VERSION} of the format is known here")
        assert isinstance(stored, dict)
        objective = stored.get("objective")
        require(objective is None or isinstance(objective, str), '"objective" must be text or null')
        courses = self._each(stored, "courses", self._text)
        return Proof(objective, courses, self._each(stored, "parts", self.part))

    def part(self, stored: object) -> Part:
        cases = 1

        def step(text: object) -> Line:
            nonlocal cases
            require(cases, "the tree has steps after its last case")
            line = self._line(text, STEPS)
            cases += STEPS[line[0]][0] - 1
            require(cases <= MOST_OPEN_CASES, f"the tree is over {MOST_OPEN_CASES:,} cases deep")
            return line

        tree = self._each(stored, "tree", step)
        require(not cases, "the tree leaves a case open")
        return Part(
            self._numbers(self._field(stored, "curricula", str)),
            self._numbers(self._field(stored, "courses", str)),
            self._field(stored, "bound", int),
            self._each(stored, "groups", self._group),
            self._each(stored, "prices", self._prices),
            tree,
        )

    def _group(self, stored: object) -> Group:
        curricula = self._numbers(self._field(stored, "curricula", str))
        return Group(curricula, self._each(stored, "classes", self._numbers))

    def _prices(self, stored: object) -> Prices:
        return Prices(
            self._field(stored, "unit", int),
            self._each(stored, "weights", self._numbers),
            self._each(stored, "prices", self._numbers),
            self._each(stored, "rows", lambda text: self._line(text, ROWS)),
        )

    def _field(self, stored: object, key: str, kind: type) -> Any:
        value: Any = stored.get(key) if isinstance(stored, dict) else None
        name = {int: "a whole number", str: "text", list: "a list"}[kind]
        require(type(value) is kind, f'"{key}" must be {name}')
        require(kind is not int or abs(value) < 10**MOST_DIGITS, f'"{key}" has too many digits')
        return value

    def _each(self, stored: object, key: str, read: Callable[[object], Any]) -> tuple[Any, ...]:
        values = self._field(stored, key, list)
        self._lines += len(values)
        require(self._lines <= MOST_LINES, f"it has more than {MOST_LINES:,} entries")
        return tuple(map(read, values))

    def _text(self, stored: object) -> str:
        if not isinstance(stored, str):
            raise Refusal("an entry that must be text is not")
        return stored

    def _numbers(self, stored: object) -> Numbers:
        text = self._text(stored)
        self._numbers_read += text.count(" ") + 1
        require(self._numbers_read <= MOST_NUMBERS, f"it has more than {MOST_NUMBERS:,} numbers")
        words = text.split(" ") if text else []
        fault = f"a list holds something other than whole numbers of up to {MOST_DIGITS} digits"
        require(all(map(_NUMBER.fullmatch, words)), fault)
        return tuple(map(int, words))

    def _line(self, stored: object, words: dict[str, tuple[int, int, int]]) -> Line:
        word, _, rest = stored.partition(" ") if isinstance(stored, str) else ("", "", "")
        require(word in words, f"a line must start with one of {', '.join(words)}")
        numbers = self._numbers(rest)
        require(words[word][1] <= len(numbers) <= words[word][2], f'"{word}" has the wrong length')
        return word, numbers
