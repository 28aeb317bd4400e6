"""Walks each part's tree, and adds the parts up."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.proofs.verifier import counting
from bacp_hybrid.proofs.verifier.cases import Case
from bacp_hybrid.proofs.verifier.document import (
    STEPS,
    Line,
    Part,
    Refusal,
    Work,
    require,
    require_among,
)
from bacp_hybrid.proofs.verifier.model import Model
from bacp_hybrid.proofs.verifier.prices import Pricing, ordered_courses


def is_floor(part: Part) -> bool:
    """Whether it is about one curriculum's loads alone. Later parts may build on it."""
    return len(part.curricula) == 1 and not part.courses


class Verifier:
    def __init__(
        self, instance: Statement, objective: str | None, courses: Sequence[str], work: Work
    ) -> None:
        self.model = model = Model(instance, objective, courses, work)
        self.courses, self.work = courses, work
        self._floors = [0] * len(model.curricula)
        anything = Case(model, work, model.windows, sum(model.credits), 0, frozenset(), {}, {}, {})
        self.root = anything.within(enumerate(model.windows))

    def verify(self, parts: Sequence[Part]) -> Fraction | None:
        """The bound that no plan scores below, or None if there is no plan. Else a `Refusal`."""
        total = self.total(parts)
        for number, part in enumerate(parts, 1):
            try:
                self.confirm(part)
            except Refusal as refusal:
                raise Refusal(f"in part {number}, {refusal}") from None
        return total

    def confirm(self, part: Part) -> None:
        """Return only if no valid plan costs the part less than its bound."""
        if (root := self.first_case(part)) is not None:
            pricing = Pricing(part, root, self._ordered if part.groups else [])
            cases: list[Case | None] = [root]
            for number, step in enumerate(part.tree, 1):
                require(cases, "the tree has steps after its last case")
                case = cases.pop()
                if case is None or case.overspent:
                    cases += [None] * STEPS[step[0]][0]
                elif (remaining := remaining_cases(case, step, pricing)) is not None:
                    cases += reversed(remaining)
                else:
                    raise Refusal(f"step {number} ({step[0]}) does not close its case")
            require(not cases, "the tree leaves a case open")
        if is_floor(part) and self.model.objective != "max-load":
            self._floors[part.curricula[0]] = max(self._floors[part.curricula[0]], part.bound)

    def first_case(self, part: Part) -> Case | None:
        """The valid plans that would refute the part."""
        model, root = self.model, self.root
        require_among(part.curricula, len(model.curricula), "curriculum")
        require_among(part.courses, len(model.credits), "course")
        if root is None or part.bound <= 0:
            return None
        # Under max-load the bound is a cap on every load, and nothing has a cost.
        capped = model.objective == "max-load"
        peak, budget = (part.bound - 1, 0) if capped else (root.peak, part.bound - 1)
        floors = {curriculum: self._floors[curriculum] for curriculum in part.curricula}
        return Case(
            model, self.work, root.windows, peak, budget, frozenset(part.courses), floors, {}, {}
        )

    def total(self, parts: Sequence[Part]) -> Fraction | None:
        """What the parts come to, if each of them holds."""
        model, highest = self.model, max((part.bound for part in parts), default=0)
        if model.objective is None:
            require(highest > 0, "it does not say that there is no plan")
            return None
        if model.objective == "max-load":
            return Fraction(max(highest, 0), model.denominator)
        summed = [part for part in parts if not is_floor(part)]
        curricula = tuple(each for part in summed for each in part.curricula)
        require_among(curricula, len(model.curricula), "curriculum")
        require_among(
            tuple(c for part in summed for c in part.courses), len(model.credits), "course"
        )
        floors: dict[int, int] = {}
        for part in filter(is_floor, parts):
            floors[part.curricula[0]] = max(floors.get(part.curricula[0], 0), part.bound)
        total = sum(part.bound for part in summed) + model.offset
        total += sum(floors[curriculum] for curriculum in floors.keys() - set(curricula))
        return Fraction(max(total, 0), model.denominator)

    @cached_property
    def _ordered(self) -> list[int]:
        return ordered_courses(self.root) if self.root else []


def remaining_cases(case: Case, step: Line, pricing: Pricing) -> Sequence[Case | None] | None:
    """The cases that the step leaves of this one. None if it claims to close it and does not."""
    word, numbers = step
    match word:
        case "window" | "count" | "cost" | "lightest":
            return case.split(word, numbers)
        case "narrow":
            return [pricing.narrowed(case, *numbers)]
        case "prices":
            closed = pricing.narrowed(case, *numbers) is None
        case "blocks":
            closed = counting.blocks(case, *numbers)
        case "pigeonhole":
            closed = counting.pigeonhole(case, *numbers)
        case "minimum":
            closed = counting.minimum(case, *numbers)
        case "partition":
            closed = counting.partition(case, *numbers)
        case _:
            closed = False  # "empty", of a case that is not
    return [] if closed else None
