"""Splits a case until prices close every leaf."""

from dataclasses import replace

import numpy as np

from bacp_hybrid.certifying.cases import Case, Count
from bacp_hybrid.certifying.crowding import Crowding
from bacp_hybrid.certifying.pieces import Piece, Stored, text
from bacp_hybrid.certifying.pricing import Priced, Pricer
from bacp_hybrid.problem.compiled import Floats, Ints, Plan
from bacp_hybrid.problem.scoring import score, tally
from bacp_hybrid.proofs.verifier.document import MOST_OPEN_CASES
from bacp_hybrid.search.budget import Budget

MOST_CHARACTERS = 15_000_000
FIRST_CASES = 60
FRACTION = 1e-4
WORTH_NARROWING = 0.95  # the most placements that may be left, as a share

Split = tuple[str, Case | None, Case | None]


class Counterexample(Exception):
    """A valid plan of the piece that scores below the bound to be proven."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


class _TooManyCases(Exception):
    pass


def crowded_tree(
    piece: Piece, root: Case, bound: int, most_steps: int, budget: Budget
) -> Stored | None:
    """The part that proves the bound by windows and counting alone, if it is short."""
    crowding, tree = Crowding(root.problem), []
    cases: list[Case | None] = [root]
    while cases:
        if (case := cases.pop()) is None:
            tree.append("empty")
        elif leaf := crowding.leaf(case, piece.curricula):
            tree.append(leaf)
        elif len(tree) > most_steps or budget.spent:
            return None
        elif split := _by_lightest(piece, case) or (
            (best := crowding.best_split(case)) and _by_count(piece, case, best[0])
        ):
            tree.append(split[0])
            cases += [split[2], split[1]]
        else:
            return None
    return piece.part(bound, tree)


def closing_tree(
    pricer: Pricer, root: Case, bound: int, start: Priced, budget: Budget
) -> Stored | None:
    """The part that proves the bound, or None if time or room runs out.

    A tree's size turns on its first splits, and neither way of choosing them is always better.
    So they take turns, with ever more cases allowed.
    """
    ways: list[Crowding | None] = [None]
    if Crowding.suits(root.problem):
        ways.insert(0, Crowding(root.problem))
    if root.problem.goal == "cost" and len(root.problem.curricula) > 1:
        ways.reverse()
    most_priced = FIRST_CASES if len(ways) > 1 else MOST_CHARACTERS
    while ways and not budget.spent:
        for crowding in list(ways):
            try:
                if part := _tree(pricer, root, bound, start, crowding, most_priced, budget):
                    return part
                ways.remove(crowding)
            except _TooManyCases:
                continue
        most_priced *= 3
    return None


def _tree(
    pricer: Pricer,
    root: Case,
    bound: int,
    start: Priced,
    crowding: Crowding | None,
    most_priced: int,
    budget: Budget,
) -> Stored | None:
    piece, characters = pricer.piece, 0
    tree: list[str] = []
    tables: list[Stored] = []
    cases: list[tuple[Case | None, Priced]] = [(root, start)]
    while cases:
        if budget.spent or characters > MOST_CHARACTERS or len(cases) >= MOST_OPEN_CASES:
            return None
        case, priced = cases.pop()
        if case is None or case.floors.sum() > case.budget:
            tree.append("empty")
            continue
        if crowding and (leaf := crowding.leaf(case, piece.curricula)):
            tree.append(leaf)
            continue
        crowded, closes = (crowding and crowding.best_split(case)) or (None, False)
        if crowded and closes:
            split: Split | None = _by_count(piece, case, crowded)
        elif (most_priced := most_priced - 1) < 0:
            raise _TooManyCases
        else:
            priced, solution = pricer.price(case, priced, budget)
            closed, affordable = priced.bound > case.budget, priced.affordable(case.budget)
            if closed or (
                root.problem.goal == "cost"
                and affordable.sum() < WORTH_NARROWING * case.allowed.sum()
            ):
                tree.append(f"{'prices' if closed else 'narrow'} {len(tables)}")
                tables.append(pricer.stored(case, priced))
                characters += len(str(tables[-1]))
                if not closed:
                    cases.append((case.within(affordable), priced))
                continue
            split = solution and _split(pricer, case, solution.shares, bound, crowded)
        if not split:
            return None
        tree.append(split[0])
        cases += [(split[2], priced), (split[1], priced)]
    return piece.part(bound, tree, pricer.groups, tables)


def _split(
    pricer: Pricer, case: Case, shares: Floats, bound: int, crowded: Count | None
) -> Split | None:
    problem, named = case.problem, pricer.piece.curricula
    if split := _by_lightest(pricer.piece, case):
        return split
    if count := _most_fractional(pricer, shares):
        return _by_count(pricer.piece, case, crowded or count)
    plan = shares.argmax(axis=1)
    reached = score(problem, plan)
    if reached is not None and reached < bound:
        raise Counterexample(plan)
    if reached is not None and problem.goal == "range":
        costs = np.ptp(tally(problem, plan)[0][:, problem.measured], axis=1) * problem.copies
        k = int((costs - case.floors).argmax())
        if case.floors[k] < costs[k] <= case.ceilings[k]:
            cheap = replace(case, ceilings=_changed(case.ceilings, k, costs[k] - 1))
            dear = replace(case, floors=_changed(case.floors, k, costs[k]))
            return f"cost {named[k]} {costs[k] - 1}", cheap, dear
    # The plan pays for something that the master does not see, such as a pair to keep apart.
    paying = problem.apart[plan[problem.apart[:, 0]] == plan[problem.apart[:, 1]], :2]
    for course in (*paying.ravel().tolist(), *range(problem.size)):
        if case.allowed[course].sum() > 1:
            return _by_count(pricer.piece, case, Count((course,), plan[course], plan[course], 0))
    return None


def _by_lightest(piece: Piece, case: Case) -> Split | None:
    """Under the range, loads have no limits of their own until the lightest one is known."""
    open_loads = np.flatnonzero(case.lightest[:, 0] < case.lightest[:, 1])
    if case.problem.goal != "range" or not len(open_loads):
        return None
    k = int(open_loads[0])
    middle = int(case.lightest[k].sum()) // 2
    light = replace(case, lightest=_changed(case.lightest, (k, 1), middle))
    heavy = replace(case, lightest=_changed(case.lightest, (k, 0), middle + 1))
    return f"lightest {piece.curricula[k]} {middle}", light, heavy


def _changed(values: Ints, place: int | tuple[int, int], value: int) -> Ints:
    values = values.copy()
    values[place] = value
    return values


def _by_count(piece: Piece, case: Case, count: Count) -> Split:
    courses, terms = piece.courses[list(count.courses)], (count.first, count.last)
    few, more = case.counting(count), case.counting(count._replace(more=True))
    if len(courses) == 1:
        return f"window {text(courses, terms)}", more, few
    return f"count {text(terms, [count.number], courses)}", few, more


def _most_fractional(pricer: Pricer, shares: Floats) -> Count | None:
    """How many of a class, or whether a course, is in a term or by a term."""
    problem = pricer.piece.problem
    owners = np.bincount(problem.memberships[1], minlength=problem.size)
    links = np.bincount(problem.arcs[:, :2].ravel(), minlength=problem.size)
    weights = (problem.credits / problem.scale + 1) * (owners + 0.1)
    sets = [(each, 1.0) for group in pricer.groups for each in group.classes]
    sets += [(np.array([course]), 0.01 + (links[course] > 0)) for course in range(problem.size)]
    best, found = 0.0, None
    for courses, favour in sets:
        inside = shares[courses].sum(axis=0)
        for cumulative, amounts in ((True, inside.cumsum()), (False, inside)):
            doubt = np.abs(amounts - np.rint(amounts))
            term = int(doubt.argmax())
            merit = doubt[term] * favour * weights[courses[0]]
            if doubt[term] > FRACTION and merit > best:
                best = merit
                found = Count(
                    tuple(courses.tolist()), 0 if cumulative else term, term, int(amounts[term])
                )
    return found
