"""Says whether variants of an instance have a plan, within one budget of time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Event
from time import perf_counter
from typing import TypeVar

from bacp_hybrid.bounds.arithmetic import arithmetic_bound
from bacp_hybrid.bounds.windows import earliest_periods
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.explanations.variants import with_peak_at_most
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.compiled import compile_problem, to_assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import SETTINGS

# One hard question must leave time for the others.
_SHARE_PER_SEARCH = 0.4
# Beyond this, ants find a plan much sooner than CP-SAT alone.
_MOST_COURSES_FOR_CP_SAT = 150

Item = TypeVar("Item")


def earliest_plan(instance: Instance) -> dict[str, int] | None:
    """Each course as early as requisites and allowed periods permit; None if they permit none."""
    problem = compile_problem(instance, "max-load")
    earliest = earliest_periods(problem.allowed, problem.arcs)
    if earliest is None:
        return None
    return to_assignment(instance, earliest)


@dataclass
class Judge:
    """Answers yes with a checked plan, no with a proof, and otherwise None.

    With a `peak_cap`, only plans that keep every load within it count.
    """

    deadline: float
    stop: Event | None = None
    peak_cap: Exact | None = None
    unanswered: int = 0
    _last_plan: dict[str, int] | None = None

    def out_of_time(self) -> bool:
        """Whether no more questions will be answered."""
        return perf_counter() >= self.deadline or (self.stop is not None and self.stop.is_set())

    def has_plan(self, variant: Callable[[], Instance], *, search: bool = True) -> bool | None:
        """Whether the variant has a plan. Without `search`, only arithmetic is tried."""
        answer = None if self.out_of_time() else self._decide(variant, search)
        self.unanswered += answer is None
        return answer

    def _decide(self, variant: Callable[[], Instance], search: bool) -> bool | None:
        try:
            instance = variant()
            if self.peak_cap is not None:
                instance = with_peak_at_most(instance, self.peak_cap)
        except InputError:  # a minimum above a maximum
            return False
        if (earliest := earliest_plan(instance)) is None:
            return False
        guesses = (earliest, self._last_plan)
        if any(plan is not None and check(instance, plan).valid for plan in guesses):
            return True
        if arithmetic_bound(instance, "max-load")[0] is None:
            return False
        return self._search(instance) if search else None

    def _search(self, instance: Instance) -> bool | None:
        from bacp_hybrid.exact.cpsat.feasibility import find_plan
        from bacp_hybrid.preparation import needs_compiling
        from bacp_hybrid.solving import solve

        seconds = max((self.deadline - perf_counter()) * _SHARE_PER_SEARCH, 0.001)
        if len(instance.courses) > _MOST_COURSES_FOR_CP_SAT and not needs_compiling("hybrid"):
            bound = any(
                getattr(instance, s.field) != s.default for s in SETTINGS if s.needs_official_plan
            )
            fresh = instance if bound else instance.without_official_plan()
            result = solve(fresh, objective="max-load", time_limit=seconds, gap=1, stop=self.stop)
            status, plan = result.status, result.assignment
        else:
            status, plan = find_plan(instance, time_limit=seconds, stop=self.stop)
        if plan is not None and check(instance, plan).valid:
            self._last_plan = plan
            return True
        return False if status == "infeasible" else None

    def minimal_subset(
        self, items: Sequence[Item], suffices: Callable[[list[Item]], bool]
    ) -> list[Item]:
        """QuickXplain (Junker, 2004): shrink `items`, which suffice, until each is needed.

        An item goes only when the rest are shown to suffice, so the answer suffices even when
        questions go unanswered.
        """

        def needed(base: list[Item], base_grew: bool, candidates: list[Item]) -> list[Item]:
            if base_grew and suffices(base):
                return []
            if len(candidates) == 1:
                return candidates
            if self.out_of_time():
                self.unanswered += 1
                return candidates
            half = len(candidates) // 2
            second = needed(base + candidates[:half], True, candidates[half:])
            return needed(base + second, bool(second), candidates[:half]) + second

        return needed([], True, list(items)) if items else []
