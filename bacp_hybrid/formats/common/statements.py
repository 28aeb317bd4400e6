"""The syntax that OPL and MiniZinc data share: statements `name = value;`."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, NoReturn

from bacp_hybrid.domain import capacity
from bacp_hybrid.formats.common.comments import NEXT_STATEMENT, STRING, without_comments
from bacp_hybrid.formats.common.findings import Findings, shortened

_STRING_OR_END = re.compile(f"{STRING}|;")
_BOUNDARY = re.compile(rf'"[^"\n]*+"|;|{NEXT_STATEMENT.pattern}')
_WORD = r"[^\s\[\]{}<>(),;=|:.\"]"
_TOKEN = re.compile(rf"\s*+({STRING}|\.\.|{_WORD}++(?:\.{_WORD}++){{0,50}}|\S|$)")
_PUNCTUATION = frozenset([*'[]{}<>(),;=|:."', "..", ""])
_CLOSERS = {"[": "]", "{": "}", "<": ">", "(": ")"}
_DEEPEST = 6
_FEW_VALUES = 100


class Node(NamedTuple):
    """A word; or with `items`, a list named by its opening bracket, a call, or a range ".."."""

    text: str
    at: int
    items: "list[Node] | None" = None


class Budget(NamedTuple):
    """The most entries that a key's list may hold, and the values in one entry."""

    what: str
    most: int
    width: int = 1


COURSES = Budget("courses", capacity.MAX_COURSES)
REQUISITES = Budget("requisites", capacity.MAX_REQUISITES, 2)


class BadStatement(Exception):
    """A statement has a syntax error, which has been noted."""


class Statements:
    """A cursor over a text's tokens. A faulty statement is noted and the next one is read."""

    def __init__(
        self, findings: Findings, budgets: Mapping[str, Budget], *, optional_commas: bool
    ) -> None:
        self.findings, self.budgets, self.optional_commas = findings, budgets, optional_commas
        self.text = without_comments(findings)
        self.values: dict[str, Node] = {}
        self.faulty: set[str] = set()
        self._budget, self._allowance = COURSES, 0
        self._ignored = 0
        self._refuse_long_lists()
        self.token, self.at, self.end = "", 0, 0
        self.seek(0)

    def seek(self, offset: int) -> None:
        """Move to the first token at or after the offset."""
        self._previous_end = self.end = offset
        self._tokens = _TOKEN.finditer(self.text, offset)
        self.advance()

    def advance(self) -> None:
        """Move to the next token. At the end of the text it is empty."""
        self._previous_end = self.end
        if match := next(self._tokens, None):
            self.token = match[1]
            self.at, self.end = match.span(1)

    def skip_statement(self) -> None:
        """Move past the next semicolon."""
        marks = _STRING_OR_END.finditer(self.text, self.at)
        self.seek(next((mark.end() for mark in marks if mark[0] == ";"), len(self.text)))

    def recover(self) -> None:
        """After a syntax error, move to where the next statement seems to start."""
        for mark in _BOUNDARY.finditer(self.text, self._previous_end):
            if mark[0][0] != '"':
                return self.seek(mark.start() + 1)
        return self.seek(len(self.text))

    def expect(self, token: str, where: str) -> None:
        """Step over a token that must come next."""
        if self.token != token and not (token == ";" and not self.token):
            self._fail(f"'{token}' {where}", self._previous_end)
        self.advance()

    def read_assignment(self, known: Collection[str]) -> None:
        """Read `name = value;` into `values`. A name outside `known` is passed over."""
        key, at = self.token, self.at
        if not key.isidentifier():
            self.advance()
            found = f"found {shortened(key)!r}"
            self.findings.fault(f"syntax error: expected a name and '=', {found}", at)
            raise BadStatement
        repeated = key in self.values
        self.faulty.add(key)
        self.advance()
        self.expect("=", f"after {shortened(key)}")
        if key not in known:
            self._pass_over(key, at, known)
            return
        value = self.read_value(self.budgets.get(key, Budget(f"values for {key}", 1)))
        if repeated:
            self.findings.fault(f"{key} is given twice", at)
        self.values.setdefault(key, value._replace(at=at))
        self.faulty.discard(key)
        self.expect(";", f"after the value of {key}")

    def read_value(self, budget: Budget) -> Node:
        """Read one value, however nested, within the budget."""
        self._budget, self._allowance = budget, budget.most * (budget.width + 1) + _FEW_VALUES
        return self._value(0)

    def stated(self, key: str) -> bool:
        """Whether the file has a statement for the key, sound or not."""
        return key in self.values or key in self.faulty

    def words(self, node: Node, what: str) -> list[Node]:
        """The entries of a flat list."""
        if node.items is None or node.text not in _CLOSERS:
            self.findings.fault(f"{what} must be a list in brackets", node.at)
            return []
        return node.items

    def _pass_over(self, key: str, at: int, known: Collection[str]) -> None:
        hint = self.findings.did_you_mean(key, [each for each in known if not self.stated(each)])
        if hint:
            self.findings.fault(f"unknown name {shortened(key)}{hint}", at)
        else:
            self.findings.warn(f"{shortened(key)} is not part of this format and is ignored", at)
        self._ignored += 1
        self.findings.refuse_over(self._ignored, _FEW_VALUES, "unknown names", at)
        self.recover()

    def _value(self, depth: int) -> Node:
        token, at = self.token, self.at
        self._allowance -= 1
        if self._allowance < 0:
            self.findings.fatal(
                f"too many {self._budget.what}: the limit is {self._budget.most:,}", at
            )
        if depth > _DEEPEST:
            self.findings.fatal("brackets are nested too deeply", at)
        if token in _CLOSERS:
            return Node(token, at, self._items(depth))
        if token in _PUNCTUATION:
            self._fail("a value", at)
        self.advance()
        if self.token == "(":
            return Node(token, at, self._items(depth))
        if self.token == "..":
            self.advance()
            return Node("..", at, [Node(token, at), self._value(depth + 1)])
        return Node(token, at)

    def _items(self, depth: int) -> list[Node]:
        closer = _CLOSERS[self.token]
        self.advance()
        items: list[Node] = []
        row_start = 0
        while self.token != closer:
            if self.token == "|":  # MiniZinc's [| a, b | c, d |] becomes a list of rows
                if row := items[row_start:]:
                    items[row_start:] = [Node("[", row[0].at, row)]
                row_start = len(items)
                self.advance()
                continue
            if self.token in (";", "", "="):
                self._fail(f"'{closer}' to close the list", self._previous_end)
            items.append(self._value(depth + 1))
            if self.token == ",":
                self.advance()
            elif self.token not in (closer, "|", ";", "") and not self.optional_commas:
                self._fail(f"',' or '{closer}'", self.at)
        self.advance()
        return items

    def _fail(self, wanted: str, at: int) -> NoReturn:
        found = repr(shortened(self.token)) if self.token else "the end of the file"
        place = at if self.token else self._previous_end
        self.findings.fault(f"syntax error: expected {wanted}, found {found}", place)
        raise BadStatement

    def _refuse_long_lists(self) -> None:
        """Counting commas takes milliseconds where reading the values would take seconds."""
        if len(self.text) < 2**20:
            return
        for key, (what, most, width) in self.budgets.items():
            if start := re.search(rf"{key}(?<!\w{key})\s*+=", self.text):
                end = self.text.find(";", start.end())
                span = (start.end(), len(self.text) if end < 0 else end)
                entries = self.text.count("<", *span) or self.text.count("|", *span) - 1
                values = self.text.count(",", *span) - 3
                # Quoted names may hold commas of their own.
                quoted = self.text.count('"', *span) // 2
                size = (quoted or values) // width
                self.findings.refuse_over(max(size, 0 if quoted else entries), most, what, span[0])


def pairs_in(statements: Statements, items: Sequence[Node], key: str) -> list[Sequence[Node]]:
    """The pairs in a list of pairs, or in a flat list taken two at a time."""
    if all(item.items is None for item in items):
        if len(items) % 2:
            cause = f"{key} must hold pairs, but has an odd number of values ({len(items)})"
            statements.findings.fault(cause, items[-1].at)
        return [items[index : index + 2] for index in range(0, len(items) - 1, 2)]
    pairs: list[Sequence[Node]] = []
    for item in items:
        if item.text in _CLOSERS and item.items and len(item.items) == 2:
            pairs.append(item.items)
        else:
            statements.findings.fault(f"each entry of {key} must be a pair", item.at)
    return pairs
