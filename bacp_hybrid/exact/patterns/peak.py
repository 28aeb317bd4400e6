"""The pattern bound for the peak: a cap is out of reach if every plan must overshoot it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bacp_hybrid.exact.patterns.hierarchy import can_relax, relaxations
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent


def bound_peak(incumbent: Incumbent, budget: Budget) -> Iterator[None]:
    """Refute the highest cap that patterns can, yielding between steps. Needs a plan."""
    assert incumbent.score is not None
    step = incumbent.problem.step
    cap = incumbent.score - step
    while can_relax(incumbent.problem) and cap >= incumbent.bound and not budget.spent:
        for refuted in _refutations(incumbent, cap, budget):
            if refuted:
                incumbent.raise_bound(cap + step, "lagrangian")
                return
            yield
        cap = (incumbent.bound + cap - 1) // 2 // step * step


def _refutations(incumbent: Incumbent, cap: int, budget: Budget) -> Iterator[bool]:
    problem, plan = incumbent.problem, incumbent.plan
    overshoot = replace(
        problem,
        goal="cost",
        ceilings={},
        band=np.tile([0, cap], (len(problem.curricula), 1)),
        power=1,
        balance_weight=1,
        penalty=np.zeros_like(problem.penalty),
        penalty_offset=0,
        apart=problem.apart[:0],
    )
    assert plan is not None
    cost = score(overshoot, plan)
    assert cost is not None
    floors = np.zeros_like(problem.copies)
    for relaxation in relaxations(overshoot, lambda: (plan, cost), budget, floors) if cost else ():
        yield relaxation is not None and relaxation.best.bound > 0
