"""Proves one independent part optimal: ever tighter pattern bounds, then CP-SAT on the rest."""

from collections.abc import Iterator
from itertools import count

from bacp_hybrid.exact.grouping import Grouping, group_curricula
from bacp_hybrid.exact.ledger import Ledger, Part
from bacp_hybrid.exact.model import PlanModel
from bacp_hybrid.exact.patterns import Cell, Group, TooManyPatterns
from bacp_hybrid.exact.placement import OutOfTime
from bacp_hybrid.exact.relaxation import Relaxation
from bacp_hybrid.exact.running import Tuning, run
from bacp_hybrid.exact.whole import MOST_BOOLEANS_WITH_A_PLAN, TUNINGS, whole_search_jobs
from bacp_hybrid.problem.compiled import Problem
from bacp_hybrid.problem.windows import narrowed, never_together
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Job

# Rungs of (most curricula in a group, least overlap, refined classes), each slower than the last.
LADDER = (
    (5, 0.6, False),
    (8, 0.6, False),
    (10, 0.35, False),
    (8, 0.6, True),
    (16, 0.1, False),
    (16, 0.1, True),
)
MOST_PLACEMENTS_RELAXED = 20_000
FIRST_PATTERNS_PER_GROUP, MOST_PATTERNS_PER_GROUP = 5_000, 40_000
FIRST_SECONDS, PATIENCE_GROWTH = 0.7, 1.5
ROUNDS_BEFORE_CLOSING = 30


def bounding_jobs(incumbent: Incumbent, seed: int, workers: int) -> list[Job]:
    """The jobs that raise the incumbent's bound."""
    separable = incumbent.problem.separable
    jobs = whole_search_jobs(incumbent, seed, workers, only_without_plan=separable)
    if separable:
        ledger = Ledger(incumbent)
        jobs += [job for part in ledger.parts for job in PartProver(ledger, part, seed).jobs()]
    return jobs


class PartProver:
    def __init__(self, ledger: Ledger, part: Part, seed: int) -> None:
        self._ledger, self._part, self._seed = ledger, part, seed
        problem = part.problem
        self._placements = int(problem.allowed.sum())
        relaxable = problem.balance_weight > 0 and self._placements <= MOST_PLACEMENTS_RELAXED
        self._climbing = relaxable and bool(problem.curricula)
        self._relaxation: Relaxation | None = None

    def jobs(self) -> list[Job]:
        def job(steps: Iterator[None], climbs: bool) -> Job:
            def weight() -> float:
                if climbs:
                    return 2.0 * (self._climbing and self._ledger.is_open(self._part))
                ready = self._relaxation is not None or not self._climbing
                affordable = self._placements <= MOST_BOOLEANS_WITH_A_PLAN
                return float(self._ledger.is_open(self._part) and ready and affordable)

            return Job(lambda: next(steps, None), weight, proves=True)

        return [job(self._climb(), True), *(job(self._close(tuning), False) for tuning in TUNINGS)]

    def _climb(self) -> Iterator[None]:
        """Work up the ladder. A group that proves too hard is kept apart from then on."""
        tried: set[tuple[Grouping, bool]] = set()
        too_hard: dict[bool, set[frozenset[int]]] = {False: set(), True: set()}
        for largest, overlap, refine in LADDER:
            while not self._part.budget.spent:
                hard = too_hard[False] | too_hard[refine]
                grouping = group_curricula(self._part.problem, largest, overlap, hard)
                if (grouping, refine) in tried:
                    break
                tried.add((grouping, refine))
                try:
                    yield from self._relax(grouping, refine)
                except TooManyPatterns as failure:
                    too_hard[refine].add(failure.curricula)
                yield
        self._climbing = False

    def _relax(self, grouping: Grouping, refine: bool) -> Iterator[None]:
        part = self._part
        plan, reached = self._ledger.standing(part)
        ordered = never_together(part.problem)
        groups = [Group(part.problem, each, ordered, reached, refine=refine) for each in grouping]
        relaxation = Relaxation(part.problem, groups, plan, part.budget)
        for number in count():
            self._ledger.raise_bound(part, relaxation.best.bound, "lagrangian")
            mature = relaxation.converged or number >= ROUNDS_BEFORE_CLOSING
            if mature and (
                self._relaxation is None
                or relaxation.best.value > self._relaxation.best.value + 0.01
            ):
                self._relaxation = relaxation
            if relaxation.finished:
                return
            yield
            relaxation.improve(part.budget)

    def _close(self, tuning: Tuning) -> Iterator[None]:
        """Ask CP-SAT for a plan at or just above the bound: either answer narrows the gap.

        The lower the target, the fewer patterns and placements survive reduced-cost fixing.
        """
        part, seconds, stride, patterns = self._part, FIRST_SECONDS, 1, FIRST_PATTERNS_PER_GROUP
        for attempt in count():
            _, reached = self._ledger.standing(part)
            target = reached - 1
            if self._relaxation is not None:
                target = min(part.bound + stride - 1, target)
            budget = part.budget.portion(seconds)
            if self._search(target, patterns, budget, attempt, tuning):
                stride *= 2
            elif stride > 1:
                stride = max(1, stride // 4)
            else:
                seconds *= PATIENCE_GROWTH
                patterns = min(int(patterns * PATIENCE_GROWTH), MOST_PATTERNS_PER_GROUP)
            yield

    def _search(
        self, target: int, patterns: int, budget: Budget, attempt: int, tuning: Tuning
    ) -> bool:
        """True if it was settled whether a plan scores at most `target`."""
        part, ledger = self._part, self._ledger
        problem, cells = self._within(target, patterns, budget)
        if problem is None:
            ledger.raise_bound(part, target + 1, "lagrangian")
            return True
        try:
            model = PlanModel(problem, budget, floor=part.bound, cutoff=target, cells=cells)
        except OutOfTime:
            return False
        outcome = run(model, budget, seed=self._seed + attempt, tuning=tuning)
        if outcome.plan is not None:
            ledger.offer(part, outcome.plan)
        ledger.raise_bound(part, outcome.bound, "cp-sat")
        return outcome.exhausted

    def _within(
        self, target: int, patterns: int, budget: Budget
    ) -> tuple[Problem | None, list[Cell]]:
        if self._relaxation is None:
            return self._part.problem, []
        allowed, cells = self._relaxation.within(target, patterns, budget)
        return narrowed(self._part.problem, allowed), cells
