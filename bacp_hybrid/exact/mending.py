"""The warm start of a pattern search: most of an ant's plan stays, and CP-SAT mends the part
that the duals say is wasteful. What it refutes is no bound."""

from collections.abc import Callable

import numpy as np

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.component_bounds import Component, ComponentBounds
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.placement import OutOfTime
from bacp_hybrid.exact.cpsat.running import BRIEF, LEAN, WITHOUT_LP, run
from bacp_hybrid.exact.reduced import REDUCED_COST_LIMIT, ReducedProblem
from bacp_hybrid.problem.compiled import Mask, Plan
from bacp_hybrid.problem.regions import Regions, weighted_choice
from bacp_hybrid.problem.scoring import score

FIRST_PLACEMENTS, WIDENING, NARROWING = 600.0, 1.25, 0.75
FIRST_SECONDS, PATIENCE_GROWTH = 0.3, 1.01
MISSES_TO_HALVE = 20
GRAFT_SHARE = 0.6


class Mending:
    """`reduced_for` gives what a target leaves of the component, and `grafts` plans that are
    better in one place but may be worse or invalid around it."""

    def __init__(
        self,
        bounds: ComponentBounds,
        component: Component,
        seed: int,
        reduced_for: Callable[[int], ReducedProblem],
        grafts: Callable[[], list[Plan]],
    ) -> None:
        self._bounds, self._component = bounds, component
        self._reduced_for, self._grafts = reduced_for, grafts
        self._random, self._regions = np.random.default_rng(seed), Regions(component.problem)
        self._reached = self._misses = 0
        # Both by whether the target is the bound, which leaves far fewer patterns.
        self._listed: dict[bool, tuple[int, ReducedProblem]] = {}
        self._placements = dict.fromkeys((False, True), FIRST_PLACEMENTS)

    def weight(self) -> float:
        return MISSES_TO_HALVE / (MISSES_TO_HALVE + self._misses)

    def step(self) -> None:
        """Seek a plan at the bound, or any better one. A part that is searched to the end is
        followed by a larger one."""
        component = self._component
        best, reached = self._bounds.best_known(component)
        self._misses = self._misses + 1 if reached == self._reached else 0
        self._reached, bold = reached, bool(self._random.integers(2))
        target = component.bound if bold else reached - 1
        if bold not in self._listed or self._listed[bold][0] != target:
            self._listed[bold] = target, self._reduced_for(target)
        reduced, placements, plan = self._listed[bold][1], self._placements[bold], self._start(best)
        exhausted = self._search(plan, target, reduced, self._freed(plan, reduced, placements))
        placements *= WIDENING if exhausted else NARROWING
        self._placements[bold] = min(placements, component.problem.allowed.size)

    def _search(self, plan: Plan, target: int, reduced: ReducedProblem, freed: Mask) -> bool:
        bounds, component = self._bounds, self._component
        problem = narrowed(component.problem, reduced.allowed & freed)
        if problem is None or (left := reduced.within(problem)) is None:
            return True
        seconds = FIRST_SECONDS * PATIENCE_GROWTH ** min(self._misses, 10 * MISSES_TO_HALVE)
        budget = component.budget.portion(seconds)
        try:
            model = PlanModel(
                problem,
                budget,
                hint=plan,
                floor=component.bound,
                cutoff=target,
                reduced=left,
                floors=bounds.floors(component),
            )
        except OutOfTime:
            return False
        outcome = run(model, budget, tuning={**LEAN, **WITHOUT_LP, **BRIEF})
        if outcome.plan is not None:
            bounds.offer(component, outcome.plan, "neighbourhoods")
        return outcome.exhausted

    def _start(self, best: Plan) -> Plan:
        """A graft, or the better of two of the ants' plans. The best one alone is soon worn out."""
        random = self._random
        if (grafts := self._grafts()) and random.random() < GRAFT_SHARE:
            return grafts[random.integers(len(grafts))]
        plans = {each.tobytes(): each for each in (best, *self._bounds.recent(self._component))}
        drawn = random.choice(list(plans.values()), 2)
        start: Plan = min(drawn, key=lambda plan: score(self._component.problem, plan) or 0)
        return start

    def _freed(self, plan: Plan, reduced: ReducedProblem, placements: float) -> Mask:
        """The plan's own placements, and any exchange between some periods in some curricula."""
        problem, random = self._component.problem, self._random
        waste = np.full((len(problem.curricula), problem.periods), REDUCED_COST_LIMIT / 100)
        for cell in reduced.cells:
            waste[cell.curricula, cell.period] += cell.reduced_cost(plan) / len(cell.curricula)
        seed = weighted_choice(waste.sum(axis=1), random)
        count = int(random.integers(problem.periods // 2, problem.periods)) + 1
        courses = self._regions.grown(seed, int(placements * problem.periods / count**2), random)
        # With Gumbel noise, the highest few are a weighted draw without replacement.
        odds = np.log(waste[seed]) / 2 + random.gumbel(size=problem.periods)
        periods = odds >= np.sort(odds)[-count]
        held = plan[:, None] == np.arange(problem.periods)
        freed: Mask = held | (courses & periods[plan])[:, None] & periods
        return freed
