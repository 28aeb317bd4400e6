"""Ever stronger proofs about one piece: counting, then prices for larger groups, then trees."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from bacp_hybrid.bounds.windows import never_together, without_implied_arcs
from bacp_hybrid.certifying.branching import Counterexample, closing_tree, crowded_tree
from bacp_hybrid.certifying.cases import first_case
from bacp_hybrid.certifying.crowding import Crowding
from bacp_hybrid.certifying.groups import Group, TooHard
from bacp_hybrid.certifying.pieces import LOG, Piece, Stored
from bacp_hybrid.certifying.pricing import Priced, Pricer
from bacp_hybrid.exact.patterns.grouping import LEVELS, Grouping, group_curricula
from bacp_hybrid.problem.compiled import Ints, Plan, Problem
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget

MOST_PLACEMENTS, MOST_COURSES, MOST_LINKS = 30_000, 3_000, 100_000
MOST_COUNTING_STEPS = 300
SHARE_FOR_SEARCH = 0.7  # of the time left; the rest is for verifying what was found


def attempts(
    piece: Piece,
    target: int,
    reached: int,
    floors: Ints,
    plan: Plan | None,
    budget: Budget,
    on_plan: Callable[[Plan], None] | None,
) -> Iterator[Stored]:
    """Parts with bounds up to the target, where `reached` is proven already. `on_plan` gets any
    plan that a tree finds below the target; without it, no tree is tried."""
    if budget.spent or not _is_within_reach(piece.problem):
        return
    ordered = never_together(piece.problem)
    piece = replace(piece, problem=(problem := without_implied_arcs(piece.problem)))
    if (root := first_case(problem, target, floors)) is None:
        yield piece.part(target, ["empty"])
        return
    if problem.goal != "cost" and Crowding.suits(problem):
        brief = budget.portion(budget.left / 4)
        yield from filter(None, [crowded_tree(piece, root, target, MOST_COUNTING_STEPS, brief)])

    summed = problem.goal == "cost"
    found: list[tuple[Pricer, Priced]] = []
    early = budget.portion(budget.left * SHARE_FOR_SEARCH)
    too_hard: dict[bool, set[frozenset[int]]] = {False: set(), True: set()}
    for grouping, refine in _groupings(problem, too_hard):
        try:
            groups = [Group(problem, each, ordered, refine=refine) for each in grouping]
            pricer = Pricer(piece, groups, root, plan)
            priced, _ = pricer.price(root, None, early, thorough=summed)
        except TooHard as failure:
            too_hard[refine].add(failure.curricula)
            LOG.debug("too many patterns for %s", sorted(failure.curricula))
            continue
        LOG.debug("groups of %s give %.2f of %d", list(map(len, grouping)), priced.value, target)
        found.append((pricer, priced))
        if priced.bound > root.budget or summed:
            bound = target if priced.bound > root.budget else priced.bound
            yield piece.part(bound, ["prices 0"], groups, [pricer.stored(root, priced)])
        if early.spent:
            break
    if not (found and on_plan):
        return

    pricer, priced = max(reversed(found), key=lambda each: round(each[1].value, 1))
    reached, stride = max(priced.bound, reached), 0
    with suppress(TooHard):
        while reached < target and not budget.spent:
            # First the target at one go. If that takes too long, ever longer steps towards it.
            bound = min(reached + stride, target) if stride else target
            last_try = problem.goal == "peak" or stride or bound == reached + 1
            search = budget.portion(budget.left * SHARE_FOR_SEARCH * (1 if last_try else 0.5))
            case = first_case(problem, bound, floors)
            assert case is not None
            try:
                part = closing_tree(pricer, case, bound, priced, search)
            except Counterexample as example:
                on_plan(example.plan)
                target = 0 if problem.goal == "peak" else score(problem, example.plan) or 0
                continue
            LOG.debug("the tree for %d has %s steps", bound, part and len(part["tree"]))
            if part:
                yield part
                reached = bound
            elif last_try:
                return
            stride = max(1, 4 * stride)


def _is_within_reach(problem: Problem) -> bool:
    sized = problem.allowed.size <= MOST_PLACEMENTS and problem.size <= MOST_COURSES
    return sized and len(problem.memberships[0]) * problem.periods <= MOST_LINKS


def _groupings(
    problem: Problem, too_hard: dict[bool, set[frozenset[int]]]
) -> Iterator[tuple[Grouping, bool]]:
    """Ever larger groups and finer classes. A level is tried again without a group too hard."""
    tried = set()
    for largest, overlap, refine in LEVELS:
        while True:
            hard = too_hard[False] | too_hard[refine]
            grouping = group_curricula(problem, largest, overlap, hard) if problem.curricula else ()
            if (grouping, refine) in tried:
                break
            tried.add((grouping, refine))
            yield grouping, refine
