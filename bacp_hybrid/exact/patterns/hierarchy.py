"""Pattern relaxations of one problem, each tighter and slower than the last."""

from collections.abc import Callable, Iterator

from bacp_hybrid.bounds.windows import never_together
from bacp_hybrid.exact.patterns.grouping import LEVELS, Grouping, group_curricula
from bacp_hybrid.exact.patterns.patterns import Group, TooManyPatterns
from bacp_hybrid.exact.patterns.relaxation import Relaxation
from bacp_hybrid.problem.compiled import Ints, Plan, Problem
from bacp_hybrid.search.budget import Budget

MOST_LINKS = 100_000


def can_relax(problem: Problem) -> bool:
    """Whether the problem has loads to balance and its master is small enough to solve."""
    return not problem.huge and 0 < problem.cells <= MOST_LINKS


def relaxations(
    problem: Problem, best_known: Callable[[], tuple[Plan, int]], budget: Budget, floors: Ints
) -> Iterator[Relaxation | None]:
    """Yield the relaxation under way after each round, or None after a false start.

    `best_known` gives a valid plan and its cost, and `floors` what each curriculum costs at
    least. A group that proves too hard is kept apart.
    """
    ordered = never_together(problem)
    tried: set[tuple[Grouping, bool]] = set()
    too_hard: dict[bool, set[frozenset[int]]] = {False: set(), True: set()}
    best: Relaxation | None = None
    for largest, overlap, refine in LEVELS:
        while not budget.spent:
            grouping = group_curricula(
                problem, largest, overlap, too_hard[False] | too_hard[refine]
            )
            if (grouping, refine) in tried:
                break
            tried.add((grouping, refine))
            plan, cost = best_known()
            try:
                groups = [
                    Group(
                        problem,
                        each,
                        ordered,
                        cost - int(floors.sum() - floors[list(each)].max()),
                        refine=refine,
                    )
                    for each in grouping
                ]
                relaxation = Relaxation(problem, groups, plan, budget, floors, best)
                yield relaxation
                while not relaxation.finished:
                    relaxation.improve(budget, best_known()[1])
                    yield relaxation
                best = max(best or relaxation, relaxation, key=lambda each: each.best.value)
            except TooManyPatterns as failure:
                too_hard[refine].add(failure.curricula)
                yield None
