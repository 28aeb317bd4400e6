"""How phrases combine. This module loads lark, so it is imported only for prose."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, combinations
from typing import Any, NamedTuple, cast

import lark

from bacp_hybrid.formats.tables.requisite_text.phrases import MAX_DEPTH, Mark, Phrase, sense_of
from bacp_hybrid.formats.tables.requisite_text.reading import (
    AllOf,
    AnyOf,
    Course,
    Reading,
    Standing,
    Tree,
    Unclear,
)

# From the loosest join to the tightest. TIGHT is "/", "A (or B)" and the "and" of "both".
_GRAMMAR = """
?text:     sentence (STOP sentence)*
?sentence: clause (SEMICOLON clause)*
?clause:   run (COMMA run)*
?run:      choice (WORD choice)*
?choice:   tight | count
count:     (ONE_OF | TWO_OF) tight (LIST tight)*
?tight:    term (TIGHT term)*
term:      (PHRASE | OPEN text CLOSE)+
%declare STOP SEMICOLON COMMA WORD ONE_OF TWO_OF LIST TIGHT PHRASE OPEN CLOSE
"""
_MOST_OPTIONS_FOR_TWO = 8


class _Need(NamedTuple):
    """What a part of the text requires.

    `last` is the word of a run with no brackets: "and", "or", or "or else" before a note.
    """

    tree: Tree | None = None
    standing: Standing = Standing()
    last: str | None = None

    def __bool__(self) -> bool:
        return self.tree is not None or any(self.standing)


class _Given(lark.lexer.Lexer):
    """Hands lark the phrases and marks as they are."""

    def __init__(self, _: object) -> None:
        pass

    def lex(self, items: Any) -> Any:  # type: ignore[override]
        return (lark.Token(item.type, item) for item in items)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="text", parser="lalr", lexer=_Given)


def parse(text: str, items: Sequence[Phrase | Mark]) -> Reading:
    """The reading of a text from its phrases and marks."""
    depths = accumulate((item.type == "OPEN") - (item.type == "CLOSE") for item in items)
    if max(depths, default=0) > MAX_DEPTH:
        return Reading(unclear=(Unclear(text, "limit"),))
    try:
        parsed = _parser().parse(cast(str, items))
    except lark.UnexpectedInput:
        return Reading(unclear=(Unclear(text, "words"),))
    return _Interpreter(text).read(parsed)


class _Interpreter:
    def __init__(self, text: str) -> None:
        self._text = text
        self._notes: list[str] = []
        self._unclear: list[Unclear] = []
        self._guesses: list[str] = []
        self._provisos: list[str] = []

    def read(self, parsed: Any) -> Reading:
        need = self._need(parsed)
        # "Freshman standing" is an upper limit, if any.
        if need.standing.year == 1 or not (need or self._notes or self._unclear):
            self._unclear.append(Unclear(self._text, "words"))
        unclear = tuple(dict.fromkeys(self._unclear))
        notes, guesses = (tuple(dict.fromkeys(texts)) for texts in (self._notes, self._guesses))
        return Reading(need.tree, need.standing, notes, unclear, guesses, tuple(self._provisos))

    def _need(self, node: Any) -> _Need:
        if isinstance(node, lark.Token):
            return self._phrase(node.value) if node.type == "PHRASE" else _Need()
        if node.data == "term":
            parts = [need for need in map(self._need, node.children) if need]
            whole = _all(parts)
            if parts and all(whole != part._replace(last=None) for part in parts):
                self._guesses.append(self._source(node))  # "A (B)"
            return whole
        if node.data == "count":
            return self._count(node)
        needs: list[_Need] = []
        joins: list[Mark] = []
        passed: list[Mark] = []  # the joins since the last part that requires something
        for at in range(0, len(node.children), 2):
            shown = len(self._unclear)
            passed += [node.children[at - 1].value] if needs else []
            if need := self._need(node.children[at]):
                joins += [join for join in passed if join.word == "and"][:1] or passed[-1:]
                needs.append(need)
                passed = []
            elif needs and needs[-1].tree and passed[-1].word == "or":
                self._accept_substitutes(shown)
        is_open_list = node.data == "clause" and joins and not joins[-1].word
        if is_open_list and passed and passed[0].word == "or" and needs[-1].tree and needs[-2].tree:
            self._guesses.append(self._source(node))  # "A, B, or consent"
        if joins:
            return self._series(node, needs, joins)
        is_waived = node.data == "run" and passed and passed[0].word == "or"
        return needs[0]._replace(last="or else" if is_waived else None) if needs else _Need()

    def _accept_substitutes(self, start: int) -> None:
        """After a course, "or another calculus course" says no more than "or equivalent"."""
        if all(each.cause == "unnamed" for each in self._unclear[start:]):
            self._notes += [each.text for each in self._unclear[start:]]
            del self._unclear[start:]

    def _phrase(self, phrase: Phrase) -> _Need:
        sense = sense_of(phrase)
        if sense.shown_as == "note":
            self._notes.append(phrase.text)
            self._provisos += [phrase.text] if sense.courses or sense.standing else []
        elif sense.shown_as:
            self._unclear.append(Unclear(phrase.text, sense.shown_as))
        return _Need(_combine(AllOf, sense.courses), sense.standing or Standing())

    def _source(self, node: Any) -> str:
        phrases = [t.value for t in node.scan_values(lambda t: t.type == "PHRASE")]
        text = self._text[phrases[0].tokens[0].start : phrases[-1].tokens[-1].end]
        return text + ")" * (text.count("(") - text.count(")"))

    def _count(self, node: Any) -> _Need:
        options = [need for need in map(self._need, node.children[1::2]) if need]
        if len(options) == 1 and options[0].tree and not isinstance(options[0].tree, Course):
            options = [_Need(part) for part in options[0].tree.parts]  # "one of (A, B, C)"
        if node.children[0].type == "TWO_OF":
            if not 2 <= len(options) <= _MOST_OPTIONS_FOR_TWO:
                self._unclear.append(Unclear(self._source(node), "choice"))
                return _Need()
            options = [_all(pair) for pair in combinations(options, 2)]
        return self._any(node, options)

    def _series(self, node: Any, needs: list[_Need], joins: list[Mark]) -> _Need:
        """A bare comma means the word that ends its list: "A, B, or C" and "A, B or C"."""
        word: str = "and"
        is_open_list = node.data == "clause" and not joins[-1].word
        is_guess = is_open_list and len(needs) > 2 and needs[-1].last == "or else"
        if is_open_list and needs[-1].last == "or":
            is_guess = True
            word = "and" if needs[-2].last else "or"
        words: list[str] = []
        for join in reversed(joins):
            word = join.word or ("and" if node.data == "text" else word)
            is_guess |= node.data == "sentence" and word == "or" and not join.word
            words.insert(0, word)
        if len(set(words)) == 1:
            whole = _all(needs) if word == "and" else self._any(node, needs)
        else:
            # In prose "or" binds the tighter, but for "A and B or C and D"; & binds tighter than |.
            is_guess = True
            bundles = _split(needs, words, "or")
            if min(map(len, bundles)) > 1 or all(j.is_symbol and j.type == "WORD" for j in joins):
                whole = self._any(node, [_all(bundle) for bundle in bundles])
            else:
                whole = _all([self._any(node, each) for each in _split(needs, words, "and")])
        if is_guess and whole.tree:
            self._guesses.append(self._source(node))
        return whole._replace(last=word if node.data == "run" else None)

    def _any(self, node: Any, needs: list[_Need]) -> _Need:
        """Standing is no leaf of the tree, so as an alternative to courses it is only shown."""
        standings = [need.standing for need in needs]
        trees = [need.tree for need in needs]
        kinds = {each if any(trees) else tuple(map(bool, each)) for each in standings}
        if len(kinds) > 1 or (any(trees) and not all(trees)):
            self._unclear.append(Unclear(self._source(node), "choice"))
        least = Standing(*map(min, zip(*standings, strict=True)))
        return _Need(_combine(AnyOf, trees), least)


def _split(needs: list[_Need], words: list[str], at: str) -> list[list[_Need]]:
    groups = [[needs[0]]]
    for word, need in zip(words, needs[1:], strict=True):
        groups.append([need]) if word == at else groups[-1].append(need)
    return groups


def _all(needs: Sequence[_Need]) -> _Need:
    most = map(max, zip(*(need.standing for need in needs), strict=True))
    return _Need(_combine(AllOf, (n.tree for n in needs)), Standing(*most))


def _combine(kind: type[AllOf] | type[AnyOf], trees: Iterable[Tree | None]) -> Tree | None:
    parts: dict[Tree, None] = {}
    for tree in filter(None, trees):
        parts.update(dict.fromkeys(tree.parts if isinstance(tree, kind) else [tree]))
    if kind is AnyOf:
        # "A, or concurrent registration in A" is one requisite.
        for course in [part for part in parts if isinstance(part, Course) and part.timing]:
            if (earlier := course._replace(timing=None)) in parts:
                del parts[earlier], parts[course]
                parts[course._replace(timing="may-be-concurrent")] = None
    return kind(tuple(parts)) if len(parts) > 1 else next(iter(parts), None)
