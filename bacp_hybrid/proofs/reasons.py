"""What a verified proof says, in a sentence. A short one about one degree names its courses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from bacp_hybrid.domain.labels import course_labels, listed, period_range
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.proofs.verifier.cases import Case, run_of
from bacp_hybrid.proofs.verifier.counting import confined
from bacp_hybrid.proofs.verifier.document import STEPS, Line, Part, Work
from bacp_hybrid.proofs.verifier.verifying import Verifier, is_floor

_MOST_STEPS, _MOST_NAMED, _MOST_FACTS = 7, 6, 4


def reason(instance: Statement, verifier: Verifier, parts: Sequence[Part]) -> str:
    """The parts must have been confirmed."""
    model, total = verifier.model, verifier.total(parts)
    claim = "no plan meets every rule" if total is None else f"no plan scores below {show(total)}"
    if model.objective == "max-load" and total is not None:
        claim = f"no plan keeps every term under {counted(total, 'credit')}"
    if not parts:
        return claim
    last = parts[-1]
    alone = len(model.curricula) == 1 and last.bound > 0 and verifier.total([last]) == total
    if alone and (why := _Words(instance, verifier, parts).why()):
        return f"{claim}: {why}"
    cases = sum(STEPS[word][0] == 0 for part in parts for word, _ in part.tree)
    return f"{claim}, by a proof of {counted(cases, 'case')} that needs no solver"


class _Words:
    def __init__(self, instance: Statement, verifier: Verifier, parts: Sequence[Part]) -> None:
        *earlier, part = parts
        self._instance, self._model, self._part = instance, verifier.model, part
        root, labels = verifier.first_case(part), course_labels(instance)
        # The case as it was before the part itself was confirmed.
        costed = verifier.model.objective != "max-load"
        floor = max([0, *(each.bound for each in earlier if costed and is_floor(each))])
        floors = dict.fromkeys(part.curricula, floor)
        self._root = root and replace(root, work=Work(instance), floors=floors)
        names = (labels[course_id] for course_id in verifier.courses)
        self._names = [f"course {name}" if name.isdecimal() else name for name in names]

    def why(self) -> str:
        tree, words = self._part.tree, {word for word, _ in self._part.tree}
        if self._root is None or self._root.overspent:
            return ""
        if "partition" in words and words <= {"partition", "lightest"}:
            return self._partition()
        if tree == (("prices", (0,)),):
            return self._prices(self._root)
        if len(tree) <= _MOST_STEPS and words <= {"window", "blocks", "empty"}:
            return "; ".join(self._cases(self._root, iter(tree), []))
        return ""

    def _cases(self, case: Case | None, steps: Iterator[Line], given: list[str]) -> Iterator[str]:
        word, numbers = next(steps)
        if word == "window":
            for each in case.split(word, numbers) if case else (None, None):
                where = self._terms(each.windows[numbers[0]] if each else 0)
                yield from self._cases(
                    each, steps, [*given, f"{self._names[numbers[0]]} is in {where}"]
                )
        elif word == "blocks" and case:
            curriculum, first, last, size = numbers
            courses = confined(case, curriculum, first, last)
            credits = [self._model.credits[course] for course in courses]
            rooms = [room.most_load for room in case.rooms(curriculum)[first : last + 1]]
            amount, held = self._credits(sum(credits)), self._number(sum(rooms))
            if sum(credits) <= sum(rooms):
                amount = f"{sum(c // size for c in credits)} whole blocks of {self._credits(size)}"
                held = str(sum(room // size for room in rooms))
            where = self._terms(run_of(self._model, first, last))
            text = f"{self._listed(courses)} must be in {where}, which is {amount} where {held} fit"
            yield f"if {' and '.join(given)}, then {text}" if given else text

    def _partition(self) -> str:
        alike = defaultdict(list)
        for course in sorted(self._model.curricula[0]):
            alike[self._model.credits[course]].append(course)
        kinds: list[str] = []
        for value, own in sorted(alike.items(), key=lambda item: -len(item[1])):
            names = [self._names[c] for c in own] if len(own) <= 2 else [f"{len(own)} courses"]
            kinds += (f"{name} of {self._credits(value)}" for name in names if value)
        terms = counted(sum(self._model.measured), "term")
        how = "" if self._model.objective is None else " more evenly"
        return f"{listed(kinds, 12)} cannot be divided among {terms}{how} under the rules"

    def _prices(self, root: Case) -> str:
        """The windows that keep courses from their cheapest terms, and the dearest requisites."""
        names, table, terms = self._names, self._part.prices[0], range(self._model.terms)
        stakes: dict[int, int] = {}
        for group, prices in zip(self._part.groups, table.prices, strict=True):
            for index, courses in enumerate(group.classes):
                own = prices[index :: len(group.classes)]
                for course in courses:
                    inside = (own[term] for term in terms if root.windows[course] >> term & 1)
                    stakes[course] = min(inside) - min(own)
        held = defaultdict(list)
        for course in sorted(stakes, key=lambda c: (-stakes[c], root.windows[c].bit_count())):
            fixed = root.windows[course].bit_count() == 1 and self._model.credits[course]
            if stakes[course] > 0 or fixed:
                held[root.windows[course]].append(course)
        facts = [
            f"{self._listed(courses, 4)} must be in {self._terms(window)}"
            for window, courses in sorted(list(held.items())[:_MOST_FACTS])
        ]
        rows = sorted((numbers for word, numbers in table.rows if word == "need"), reverse=True)
        pairs = dict.fromkeys(
            f"{names[row[1]]} needs {' or '.join(names[course] for course in row[3::2])}"
            for row in rows
            if names[row[1]] != names[row[3]]
        )
        if not (facts := [*facts, *list(pairs)[:_MOST_FACTS]]):
            return ""
        start = "the sets of courses that such terms could hold do not add up to the degree"
        return f"{start}, where among other rules {'; '.join(facts)}"

    def _listed(self, courses: Sequence[int], most: int = _MOST_NAMED) -> str:
        return listed([self._names[course] for course in courses], most)

    def _terms(self, mask: int) -> str:
        terms = (term + 1 for term in range(self._model.terms) if mask >> term & 1)
        return period_range(terms, self._instance)

    def _number(self, amount: int) -> str:
        return show(Fraction(amount, self._model.scale))

    def _credits(self, amount: int) -> str:
        return counted(Fraction(amount, self._model.scale), "credit")
