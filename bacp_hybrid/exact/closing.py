"""Asks CP-SAT for a plan at or just above a component's bound: either answer narrows the gap."""

from collections.abc import Callable, Iterator, Sequence

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.component_bounds import Component, ComponentBounds
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.placement import OutOfTime
from bacp_hybrid.exact.cpsat.running import BRIEF, LEAN, Tuning, run
from bacp_hybrid.exact.patterns.relaxation import Relaxation
from bacp_hybrid.exact.reduced import ReducedProblem
from bacp_hybrid.search.budget import Budget

FIRST_PATTERNS_PER_GROUP, MOST_PATTERNS_PER_GROUP = 12_000, 60_000
FIRST_SECONDS, PATIENCE_GROWTH = 0.85, 4.0
# A search that is begun again repeats its own steps. One with every pattern listed, and the plan
# near, is likely to end in a proof, so its second try is a long one.
LISTED_SECONDS, NEAR_UNITS = 15.0, 10


class Closing:
    """`relaxations` are the best so far. A search `stalls` if it times out at the bound itself."""

    def __init__(
        self, bounds: ComponentBounds, component: Component, seed: int, patient: Callable[[], bool]
    ) -> None:
        self._patient = patient
        self._bounds, self._component, self._seed = bounds, component, seed
        self.relaxations: Sequence[Relaxation] = ()
        self.stalls = 0
        self.timed_out = self.retried = False

    def searches(self, tuning: Tuning) -> Iterator[None]:
        """The lower the target, the fewer patterns and placements survive reduced-cost fixing."""
        component = self._component
        seconds, stride, patterns = FIRST_SECONDS, 1, FIRST_PATTERNS_PER_GROUP
        while True:
            _, reached = self._bounds.best_known(component)
            target = reached - 1
            if self.relaxations:
                target = min(component.bound + stride - 1, target)
            reduced = self.reduced_problem(target, patterns) if self.relaxations else None
            self.retried = self.stalls > 0
            settings = {**LEAN, **tuning, **({} if self.retried else BRIEF)}
            settled = self._search(target, reduced, component.budget.portion(seconds), settings)
            self.timed_out |= not settled
            if settled:
                stride = max(1, min(2 * stride, (reached - component.bound) // 3))
            elif stride > 1:
                stride = max(1, stride // 4)
            else:
                self.stalls += 1
                listed = reduced is not None and reduced.covered == len(component.curricula)
                near = self._patient() and reached - component.bound <= NEAR_UNITS
                seconds = max(seconds * PATIENCE_GROWTH, LISTED_SECONDS * (listed and near))
                patterns = min(int(patterns * PATIENCE_GROWTH), MOST_PATTERNS_PER_GROUP)
            yield

    def reduced_problem(self, target: int, most: int = FIRST_PATTERNS_PER_GROUP) -> ReducedProblem:
        """The smallest on offer. A tighter relaxation often has many more patterns to search."""
        budget = self._component.budget
        return min(
            (each.reduced_problem(target, most, budget) for each in self.relaxations),
            key=lambda offer: (-offer.covered, sum(len(cell.costs) for cell in offer.cells)),
        )

    def _search(
        self, target: int, reduced: ReducedProblem | None, budget: Budget, tuning: Tuning
    ) -> bool:
        """True if it was settled whether a plan scores at most `target`."""
        component, bounds = self._component, self._bounds
        problem = narrowed(component.problem, reduced.allowed) if reduced else component.problem
        if problem is None:
            bounds.raise_bound(component, target + 1, "lagrangian")
            return True
        try:
            model = PlanModel(
                problem,
                budget,
                floor=component.bound,
                cutoff=target,
                reduced=reduced,
                floors=bounds.floors(component),
            )
        except OutOfTime:
            return False
        outcome = run(model, budget, seed=self._seed + self.stalls, tuning=tuning)
        if outcome.plan is not None:
            bounds.offer(component, outcome.plan)
        bounds.raise_bound(component, outcome.bound, "cp-sat")
        return outcome.exhausted
