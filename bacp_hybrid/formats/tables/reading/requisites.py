"""What each course needs: plain requisites, choices and standing."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from bacp_hybrid.domain import conditions
from bacp_hybrid.domain.capacity import MAX_CREDITS
from bacp_hybrid.domain.conditions import Concurrent, Condition
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.statement import REQUISITE_GAPS, Course, Requisite, RequisiteKind
from bacp_hybrid.formats.tables import requisite_text as text
from bacp_hybrid.formats.tables.reading.references import Catalogue
from bacp_hybrid.formats.tables.reading.table import Table
from bacp_hybrid.formats.tables.requisite_text import AllOf, AnyOf, Reading, Tree, Unclear
from bacp_hybrid.formats.tables.requisite_text.reading import leaves
from bacp_hybrid.formats.tables.sheet import Findings, quoted
from bacp_hybrid.formats.tables.values import NO_VALUE, is_nothing

_KINDS: dict[object, RequisiteKind] = {
    "may-be-concurrent": "corequisite",
    "must-be-concurrent": "strict-corequisite",
}
_NOT_UNDERSTOOD = {
    "unnamed": "names no course, so it is ignored",
    "exclusion": "forbids something, which is ignored",
    "choice": "is a choice that cannot be planned as it stands",
    "words": "is not wholly understood",
}
_NO_EFFECT = "cannot affect a plan"
_OPTION = "--outside-courses met"
_MANY = 6

# From a course's ID in the table to the one that a given course means by it.
Resolver = Callable[[str, str], str | None]


class _Unknown(NamedTuple):
    """A requisite that is not in the table, and the cell that has it."""

    line: int
    title: str
    name: str
    cell: str = ""


class Requisites:
    """Gathers the cells of one table. `resolve` matters where programmes have their own copies."""

    def __init__(
        self, table: Table, catalogue: Catalogue, resolve: Resolver, findings: Findings
    ) -> None:
        self._catalogue, self._resolve, self.findings = catalogue, resolve, findings
        self._reader = text.RequisiteReader(catalogue, table.languages)
        self._entries = table.layout.entries
        self._is_analytics = table.layout.is_analytics
        stated = table.choices.outside_courses or table.settings.values.get("outside_courses")
        self._outside_is_met = stated == "met"
        self.plain: list[Requisite] = []
        self.copies: dict[str, dict[str, None]] = defaultdict(dict)  # IDs by the table's ID
        self._choices: dict[str, dict[Condition, None]] = defaultdict(dict)
        self._standing: dict[str, list[text.Standing]] = defaultdict(list)
        self._unknown: list[_Unknown] = []
        self._unlisted: dict[str, None] = {}
        self._titles_in_use: set[str] = set()

    def add(self, course: str, cell: str, kind: RequisiteKind, line: int, title: str) -> None:
        """Read a cell of a course's requisites."""
        if (ids := self._catalogue.exact_list(cell)) is None and self._is_analytics:
            ids = self._catalogue.with_comma_restored(cell, line)
        if ids is None and NO_VALUE.fullmatch(cell):
            self.findings.warn_once(cell, line, f"{title}: {quoted(cell)} is taken to mean none")
            return
        if (
            ids is None
            and "/" in cell
            and not self._catalogue.matches(cell)
            and (items := self._slashed(cell))
        ):
            ids, word = (items, "and") if self._slash_means_and else (None, "or")
            cause = f'{title}: the slash in {quoted(cell)} is read as "{word}"'
            self.findings.warn_once("/", line, f'{cause}; write "and" or "or" to settle it')
        if ids is None and (ids := self._catalogue.run_together(cell)):
            self.findings.warn_once(
                "run", line, f"{title}: {quoted(cell)} is read as {listed(ids)}"
            )
        if ids is not None:
            self._titles_in_use.add(title)
            for needed in ids:
                self.require(needed, course, kind, line)
            return
        if "(" in cell and (item := self._catalogue.contradiction(cell)):
            cause = f"{quoted(item)} names two courses: join them with and, or with or"
            self.findings.cell_fault(line, title, cause)
        reading = self._reader.read(cell)
        if any(not leaf.outside for leaf in reading.courses()):
            self._titles_in_use.add(title)
        for clause in _conjuncts(reading.tree):
            self._add_clause(course, clause, kind, line, title)
        if reading.standing != text.Standing():
            self._standing[course].append(reading.standing)
        self._show(reading, cell, line, title)

    def _slashed(self, cell: str) -> list[str] | None:
        """The courses of a cell that has nothing else but slashes."""
        found = [self._catalogue.matches(item.strip()) for item in cell.split("/")]
        return [ids[0] for ids in found] if {*map(len, found)} == {1} else None

    @cached_property
    def _slash_means_and(self) -> bool:
        """It does if several cells have one, and none joins two needs in another way."""
        rows = [entry.texts("prerequisite") for entry in self._entries]
        others = {cell for row in rows for cell in row if not self._slashed(cell)}
        return sum("/" in "".join(row) for row in rows if {*row} - others) > 2 and not (
            any(row[1:] for row in rows)
            or any(isinstance(self._reader.read(cell).tree, AllOf) for cell in others)
        )

    def add_reversed(self, course: str, cell: str, line: int, title: str) -> None:
        """Read a cell of the courses that need this one."""
        reading = self._reader.read(cell)
        for leaf in reading.courses():
            if leaf.outside:
                self._unlisted[leaf.id] = None
            elif later := self._resolve(leaf.id, course):
                self.plain.append(Requisite(course, later))
        for unclear in reading.unclear:
            self.findings.warn(line, f"{title}: {quoted(unclear.text)} is not understood")

    def require(
        self, needed: str, course: str, kind: RequisiteKind = "prerequisite", line: int = 0
    ) -> None:
        """Add one plain requisite."""
        if before := self._resolve(needed, course):
            self.plain.append(Requisite(before, course, kind))
            if before == course and REQUISITE_GAPS[kind][0]:
                cause = "is its own prerequisite, so no plan can hold it until that is corrected"
                self.findings.warn(line, f"{quoted(needed)} {cause}")
        else:
            cause = f"{quoted(needed)} is only in other programmes, so it counts as met"
            self.findings.warn_once("programme", line, cause)

    def _add_clause(
        self, course: str, clause: Tree, kind: RequisiteKind, line: int, title: str
    ) -> None:
        if isinstance(clause, text.Course) and not clause.outside:
            self.require(clause.id, course, _KINDS.get(clause.timing, kind), line)
            return
        outside = [leaf.id for leaf in leaves(clause) if leaf.outside]
        is_possible = _can_be_met(clause)
        if not is_possible:
            self._unknown.append(_Unknown(line, title, " or ".join(outside)))
        else:
            self._unlisted |= dict.fromkeys(outside)
        if is_possible and not any(self._resolve(leaf.id, course) for leaf in leaves(clause)):
            self.require(next(leaves(clause)).id, course, kind, line)
        elif is_possible and kind in ("prerequisite", "corequisite"):
            self._choices[course][self._condition(clause, course, kind)] = None
            if any(leaf.timing == "must-be-concurrent" for leaf in leaves(clause)):
                choice = quoted(" or ".join(leaf.id for leaf in leaves(clause)))
                cause = f"a choice cannot demand the same term, so {choice} may also come earlier"
                self.findings.warn_once("choice", line, f"{title}: {cause}")
        elif (rest := _without_outside(clause)) == clause:
            cause = "a choice is possible only among prerequisites and corequisites"
            self.findings.cell_fault(line, title, cause)
        else:
            for part in _conjuncts(rest):
                self._add_clause(course, part, kind, line, title)

    def _condition(self, tree: Tree, course: str, kind: RequisiteKind) -> Condition:
        if isinstance(tree, text.Course):
            needed = tree.id if tree.outside else self._resolve(tree.id, course) or tree.id
            is_before = _KINDS.get(tree.timing, kind) == "prerequisite"
            return needed if is_before else Concurrent(needed)
        joined = conditions.AnyOf if isinstance(tree, AnyOf) else conditions.AllOf
        return joined(*(self._condition(part, course, kind) for part in tree.parts))

    def _show(self, reading: Reading, cell: str, line: int, title: str) -> None:
        findings = self.findings
        for unclear in reading.unclear:
            self._show_unclear(unclear, cell, line, title)
        if reading.guesses or (
            " | " in cell.replace("|", " | ") and "||" not in cell and "&" not in cell
        ):
            meant = f"{title}: {quoted(cell)} is read as {quoted(str(reading))}"
            findings.warn_once("|" if "|" in cell else "guess", line, meant)
        for note in reading.notes:
            effect = (
                "counts only for its course or standing" if note in reading.provisos else _NO_EFFECT
            )
            findings.remarks.append((line, f"{title}: {quoted(note)} {effect}"))

    def _show_unclear(self, unclear: Unclear, cell: str, line: int, title: str) -> None:
        words, reading = quoted(unclear.text), self._reader.read(cell)
        if unclear.cause == "name":
            self._unknown.append(_Unknown(line, title, unclear.text, cell))
        elif unclear.cause == "ambiguous":
            which = listed(self._catalogue.matches(unclear.text)[:9]) or "several courses"
            cause = f"{words} could be any of {which}: use a code that is unique"
            self.findings.cell_fault(line, title, cause)
        elif unclear.cause == "limit":
            cause = f"{words} is too long or too deeply nested: list courses with semicolons"
            self.findings.cell_fault(line, title, cause)
        else:
            rest = f"; the cell is read as {quoted(str(reading))}" if reading.tree else ""
            self.findings.warn(line, f"{title}: {words} {_NOT_UNDERSTOOD[unclear.cause]}{rest}")

    def report(self) -> None:
        """Refuse or list the courses that are not in the table."""
        findings = self.findings
        if self._unlisted:
            some = listed(list(self._unlisted), 6)
            findings.warn(None, f"alternatives that are not in the table cannot be chosen: {some}")
        unknown, self._unknown, self._unlisted = self._unknown, [], {}
        if none := self._word_for_none(unknown):
            findings.warn(none.line, f"{none.title}: {quoted(none.cell)} is taken to mean none")
            unknown = [each for each in unknown if each.cell != none.cell]
        names = list(dict.fromkeys(each.name for each in unknown))
        some = listed([quoted(name) for name in names], 12)
        if not unknown:
            return
        if self._outside_is_met:
            findings.warn(None, f"requisites that are not in the table count as met: {some}")
            findings.further += (
                (each.line, f"{each.title}: {quoted(each.name)} counts as met") for each in unknown
            )
            return
        advice = f"; {_OPTION} accepts requisites that are not in the table"
        line, title, name, _ = unknown[0]
        if len(unknown) >= _MANY and not self._titles_in_use:
            cause = f"{title}: no cell names a course of the table, starting with {quoted(name)}"
            advice = f"--column HEADER=code says which column they refer to{advice}"
            findings.refuse(line, f"{cause}; {advice}")
        if len(names) > 2 * _MANY:
            cause = f"{len(names):,} requisites are not in the table: {some}"
            findings.fault(line, f"{title}: {cause}; {_OPTION} accepts them, and lists them all")
            return
        for line, title, name, _ in unknown:
            what = "none of these is in the table:" if " or " in name else "unknown course"
            cause = f"{title}: {what} {quoted(name)}{self._catalogue.hint(name)}{advice}"
            findings.fault(line, cause.replace("?;", "?"))
            advice = ""

    def _word_for_none(self, unknown: Sequence[_Unknown]) -> _Unknown | None:
        """Some course needs no other. So a cell that is no code means "none" in words that we
        lack, if the first course shares it with others, or many do and none is left empty."""
        uses = Counter(cell for _, cell in {(each.line, each.cell) for each in unknown})
        is_full = not any(is_nothing(entry.text("prerequisite")) for entry in self._entries)
        for each in unknown:
            is_first = each.line == self._entries[0].row.line and not each.cell.isdigit()
            if uses[each.cell] > (1 if is_first else _MANY if is_full else len(unknown)):
                is_code = re.search(r"\d", each.cell) and not each.cell.isdigit()
                if each.cell and not is_code and not self._reader.read(each.cell).tree:
                    return each
        return None

    def completed(self, course: Course) -> Course:
        """The course with the choices and the standing that its cells state."""
        changes: dict[str, Any] = {}
        if choices := list(self._choices.get(course.id, ())):
            changes["requires"] = conditions.AllOf(*choices) if choices[1:] else choices[0]
        if stated := self._standing.get(course.id):
            credits = min(MAX_CREDITS, max(each.credits for each in stated))
            changes["credits_required"] = max(course.credits_required, credits)
            changes["year_of_study"] = max(course.year_of_study, *(each.year for each in stated))
            changes["after_all"] = course.after_all or any(each.after_all for each in stated)
        return replace(course, **changes) if changes else course


def _conjuncts(tree: Tree | None) -> Iterator[Tree]:
    if isinstance(tree, AllOf):
        yield from (clause for part in tree.parts for clause in _conjuncts(part))
    elif tree:
        yield tree


def _can_be_met(tree: Tree) -> bool:
    if isinstance(tree, text.Course):
        return not tree.outside
    return (any if isinstance(tree, AnyOf) else all)(map(_can_be_met, tree.parts))


def _without_outside(tree: Tree) -> Tree | None:
    if isinstance(tree, text.Course):
        return None if tree.outside else tree
    parts = tuple(filter(None, map(_without_outside, tree.parts)))
    return type(tree)(parts) if parts[1:] else next(iter(parts), None)
