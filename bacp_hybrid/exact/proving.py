"""Proves one component optimal: ever tighter pattern bounds, then CP-SAT on the rest."""

from collections.abc import Iterator
from itertools import count

from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.exact.component_bounds import Component, ComponentBounds
from bacp_hybrid.exact.cpsat.model import PlanModel
from bacp_hybrid.exact.cpsat.placement import OutOfTime
from bacp_hybrid.exact.cpsat.running import LEAN, WITH_LP, WITHOUT_LP, Tuning, run
from bacp_hybrid.exact.cpsat.whole import MOST_BOOLEANS_WITH_A_PLAN, whole_search_jobs
from bacp_hybrid.exact.patterns.hierarchy import can_relax, relaxations
from bacp_hybrid.exact.patterns.peak import bound_peak
from bacp_hybrid.exact.patterns.relaxation import Relaxation
from bacp_hybrid.exact.reduced import ReducedProblem
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Job

FIRST_PATTERNS_PER_GROUP, MOST_PATTERNS_PER_GROUP = 12_000, 60_000
FIRST_SECONDS, PATIENCE_GROWTH = 0.7, 2.0
ROUNDS_BEFORE_CLOSING, RELAXATIONS_KEPT = 30, 3


def bounding_jobs(incumbent: Incumbent, seed: int, workers: int) -> list[Job]:
    """The jobs that raise the incumbent's bound."""
    problem = incumbent.problem
    separable = problem.separable
    # Patterns add most where curricula overlap, and they do not see pairs to keep apart.
    patterns_suffice = separable and len(problem.curricula) > 1 and not len(problem.apart)
    jobs = whole_search_jobs(incumbent, seed, workers, only_without_plan=patterns_suffice)
    if separable:
        bounds = ComponentBounds(incumbent)
        jobs += [
            job
            for component in bounds.components
            for job in ComponentProver(bounds, component, seed).jobs()
        ]
    elif problem.goal == "peak":
        jobs.append(_peak_job(incumbent))
    return jobs


def _peak_job(incumbent: Incumbent) -> Job:
    """Bounds the peak once for each score that the plan reaches."""
    exhausted_at: list[int | None] = [None]

    def steps() -> Iterator[None]:
        while True:
            reached = incumbent.score
            yield from bound_peak(incumbent, incumbent.budget)
            exhausted_at[0] = reached
            yield

    running = steps()
    return Job(
        lambda: next(running), lambda: float(incumbent.score != exhausted_at[0]), proves=True
    )


class ComponentProver:
    def __init__(self, bounds: ComponentBounds, component: Component, seed: int) -> None:
        self._bounds, self._component, self._seed = bounds, component, seed
        problem = component.problem
        self._placements = int(problem.allowed.sum())
        self._generating = problem.balance_weight > 0 and can_relax(problem)
        self._relaxations: list[Relaxation] = []

    def jobs(self) -> list[Job]:
        def is_open() -> bool:
            return self._bounds.is_open(self._component)

        def closer(tuning: Tuning, weight: float) -> Job:
            steps = self._close(tuning)
            return Job(lambda: next(steps), lambda: weight * (is_open() and self._can_close), True)

        rounds = self._generate_columns()
        generator = Job(
            lambda: next(rounds, None), lambda: 1.5 * (self._generating and is_open()), True
        )
        return [generator, closer(WITHOUT_LP, 1.0), closer(WITH_LP, 0.3)]

    @property
    def _can_close(self) -> bool:
        ready = bool(self._relaxations) or not self._generating
        return ready and self._placements <= MOST_BOOLEANS_WITH_A_PLAN

    def _generate_columns(self) -> Iterator[None]:
        component, bounds = self._component, self._bounds
        for relaxation in relaxations(
            component.problem, lambda: bounds.best_known(component), component.budget
        ):
            if relaxation is not None:
                bounds.raise_bound(component, relaxation.best.bound, "lagrangian")
                mature = relaxation.converged or relaxation.rounds >= ROUNDS_BEFORE_CLOSING
                if mature and relaxation not in self._relaxations:
                    ranked = sorted([*self._relaxations, relaxation], key=lambda r: -r.best.bound)
                    self._relaxations = ranked[:RELAXATIONS_KEPT]
            yield
        self._generating = False

    def _close(self, tuning: Tuning) -> Iterator[None]:
        """Ask CP-SAT for a plan at or just above the bound: either answer narrows the gap.

        The lower the target, the fewer patterns and placements survive reduced-cost fixing.
        """
        component, seconds, stride, patterns = (
            self._component,
            FIRST_SECONDS,
            1,
            FIRST_PATTERNS_PER_GROUP,
        )
        for attempt in count():
            _, reached = self._bounds.best_known(component)
            target = reached - 1
            if self._relaxations:
                target = min(component.bound + stride - 1, target)
            reduced = self._reduced_problem(target, patterns)
            if self._search(target, reduced, component.budget.portion(seconds), attempt, tuning):
                stride *= 2
            elif stride > 1:
                stride = max(1, stride // 4)
            else:
                seconds *= PATIENCE_GROWTH
                patterns = min(int(patterns * PATIENCE_GROWTH), MOST_PATTERNS_PER_GROUP)
            yield

    def _reduced_problem(self, target: int, patterns: int) -> ReducedProblem | None:
        """The smallest on offer. A tighter relaxation often has many more patterns to search."""

        def length(reduced: ReducedProblem) -> tuple[int, int]:
            covered = sum(len(cell.curricula) for cell in reduced.cells)
            return -covered, sum(len(cell.costs) for cell in reduced.cells)

        offers = [
            each.reduced_problem(target, patterns, self._component.budget)
            for each in self._relaxations
        ]
        return min(offers, key=length, default=None)

    def _search(
        self,
        target: int,
        reduced: ReducedProblem | None,
        budget: Budget,
        attempt: int,
        tuning: Tuning,
    ) -> bool:
        """True if it was settled whether a plan scores at most `target`."""
        component, bounds = self._component, self._bounds
        problem = narrowed(component.problem, reduced.allowed) if reduced else component.problem
        if problem is None:
            bounds.raise_bound(component, target + 1, "lagrangian")
            return True
        try:
            model = PlanModel(
                problem, budget, floor=component.bound, cutoff=target, reduced=reduced
            )
        except OutOfTime:
            return False
        outcome = run(model, budget, seed=self._seed + attempt, tuning={**LEAN, **tuning})
        if outcome.plan is not None:
            bounds.offer(component, outcome.plan)
        bounds.raise_bound(component, outcome.bound, "cp-sat")
        return outcome.exhausted
