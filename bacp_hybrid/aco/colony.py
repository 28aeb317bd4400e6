"""The tuned Best-Worst Ant System."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bacp_hybrid.aco.data import new_ant, problem_data, static_heuristic
from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.bundles import UNLIMITED, Schedule
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.aco.pheromone import Pheromone
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.problem.compiled import NO_PERIOD, Floats, Ints, Plan
from bacp_hybrid.problem.regions import Regions, weighted_choice
from bacp_hybrid.problem.scoring import curriculum_costs
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import run_together

# Annealing steps per course. Many short searches beat a few long ones, but not everywhere, so
# every so many iterations get a multiple.
FIRST_SWEEPS, USUAL_SWEEPS = 40, 150
LONG_ITERATIONS = ((128, 16), (16, 4))
POLISH_SWEEPS, MOST_POLISH_STEPS = 150, 300_000
STEPS_WORTH_A_THREAD = 8_000
HEATS = (0.25, 1.0)
REGION_GROWTH = 1.2  # a region has up to e to this power times the courses of a curriculum
GUIDE_WEIGHT = 50.0
NOMINAL_ITERATIONS = 200
LAST_PARTITION_ITERATION = 128


@dataclass
class Walk:
    """One ant's construction and local search: their inputs, and then the plan found."""

    base: Plan | None
    courses: Ints  # those it places anew, in order
    log_weights: Floats  # by course and period: α ln τ plus the static heuristic
    schedule: Schedule
    seed: int
    halt: Ints
    plan: Plan | None = None
    rank: tuple[int, int] = (0, 0)  # infeasibility, then score


class Colony:
    """Works on an incumbent. Its course depends on the seed alone, never on the workers."""

    def __init__(
        self,
        incumbent: Incumbent,
        parameters: ColonyParameters,
        seed: int,
        guide: Plan | None = None,
    ) -> None:
        """`guide` is a plan, perhaps partial or invalid, that some ants follow closely."""
        problem = self._problem = incumbent.problem
        self._incumbent, self._parameters, self._guide = incumbent, parameters, guide
        self._data = problem_data(problem)
        self._schedules = Schedules(problem)
        self._regions = Regions(problem)
        self._random = np.random.default_rng(seed)
        self.pheromone = Pheromone(problem.size, problem.periods, parameters.evaporation)
        self._static_heuristic = static_heuristic(problem)
        self._everything = np.arange(problem.size)
        self._iteration = self._last_change = 0
        self._seen_score: int | None = None
        self.steps = 0

    def run(self, budget: Budget, workers: int, iterations: int | None) -> None:
        while not budget.spent and (iterations is None or self._iteration < iterations):
            self.iterate(budget, workers, iterations or NOMINAL_ITERATIONS)

    def iterate(self, budget: Budget, workers: int = 1, horizon: int = NOMINAL_ITERATIONS) -> None:
        self._iteration += 1
        self._incumbent.iterations += 1
        # The ants often meet the arithmetic bound at once, so they go first unless that is dear.
        if self._iteration == 1 and len(self._problem.curricula) > 1:
            self._incumbent.refine_partition()
        walks = self._construct_and_search(budget, workers)
        self._update_global_best(walks)
        if self._iteration.bit_count() == 1 and self._iteration <= LAST_PARTITION_ITERATION:
            self._incumbent.refine_partition(2 * self._iteration)
        if budget.spent or not walks:
            return
        best = self._incumbent.plan if self._incumbent.plan is not None else walks[0].plan
        worst = walks[-1].plan
        assert best is not None and worst is not None
        self._deposit(walks)
        self.pheromone.evaporate()
        self.pheromone.deposit(best, self._everything, 0.5)
        self.pheromone.evaporate_worst(worst, best)
        self._mutate_or_restart(best, horizon)

    def polish(self, budget: Budget) -> None:
        """One brief, cool search from the incumbent's plan."""
        steps = min(POLISH_SWEEPS * self._problem.size, MOST_POLISH_STEPS)
        assert self._incumbent.plan is not None
        walk = self._new_walk(self._everything, self._following(self._incumbent.plan), steps, 0.5)
        self._run_ants([walk], budget, 1)
        self._update_global_best([walk])

    def _construct_and_search(self, budget: Budget, workers: int) -> list[Walk]:
        """The ants that finished, best first."""
        log_weights = self.pheromone.log_trails(self._parameters.alpha) + self._static_heuristic
        sweeps = min(FIRST_SWEEPS * self._iteration, USUAL_SWEEPS)
        sweeps *= next(
            (times for every, times in LONG_ITERATIONS if self._iteration % every == 0), 1
        )
        walks = []
        for ant in range(self._parameters.ants):
            if self._guide is not None and self._follows_guide(ant):
                region, weights = self._everything, self._following(self._guide)
                heat = 0.0 if self._iteration == 1 else self._random.uniform(0, 0.7)
            else:
                region, weights, heat = self._region(), log_weights, self._random.uniform(*HEATS)
            walks.append(self._new_walk(region, weights, sweeps * len(region), heat))
        walks.sort(key=lambda walk: -walk.schedule.steps)  # so that the cores finish together
        return sorted(self._run_ants(walks, budget, workers), key=lambda walk: walk.rank)

    def _follows_guide(self, ant: int) -> bool:
        return ant % 2 == 0 and (self._data.tracks_moves or self._iteration <= 2)

    def _following(self, plan: Plan) -> Floats:
        distance = np.abs(np.arange(self._problem.periods) - plan[:, None])
        return np.where(plan[:, None] == NO_PERIOD, 0.0, -GUIDE_WEIGHT * distance)

    def _region(self) -> Ints:
        """All courses, or once there is a plan, those of a few curricula that overlap."""
        problem, incumbent = self._problem, self._incumbent
        unsettled = ~incumbent.settled
        open_curricula = self._regions.share_within(unsettled)
        if len(problem.curricula) == 1 or incumbent.plan is None or not open_curricula.any():
            return self._everything
        if self._iteration <= 3 or self._random.random() < 0.02:
            return np.flatnonzero(unsettled)
        costs = curriculum_costs(problem, incumbent.plan)
        seed = weighted_choice(
            open_curricula * np.sqrt(1 + 4 * costs / max(costs.mean(), 1e-9)), self._random
        )
        size = len(problem.curricula[seed]) * np.exp(self._random.uniform(0, REGION_GROWTH))
        return np.flatnonzero(self._regions.grown(seed, int(size), self._random))

    def _new_walk(self, region: Ints, log_weights: Floats, steps: int, heat: float) -> Walk:
        problem, random = self._problem, self._random
        earliest, latest = problem.windows
        # Heavy and tightly bound courses go first, while there is still room for them.
        priority = (problem.credits[region] + 1) / (latest[region] - earliest[region] + 1)
        offset = problem.penalty_offset if problem.goal == "cost" else 0
        target = min(self._incumbent.good_enough - offset, UNLIMITED - 1)
        return Walk(
            base=self._incumbent.plan,
            courses=region[np.argsort(-priority * random.random(len(region)), kind="stable")],
            log_weights=log_weights,
            schedule=self._schedules.draw(steps, heat, target, random),
            seed=int(random.integers(2**63)),
            halt=np.zeros(1, np.int64),
        )

    def _run_ants(self, walks: list[Walk], budget: Budget, workers: int) -> list[Walk]:
        """Run the ants. One that reaches the target cancels those after it, never those before,
        so the first to succeed is the same on any number of workers."""
        waiting = list(enumerate(walks))[::-1]

        def cancel(first: int = 0) -> None:
            for walk in walks[first:]:
                walk.halt[0] = 1

        def work() -> None:
            while not budget.spent:
                try:
                    position, walk = waiting.pop()
                except IndexError:
                    return
                if not walk.halt[0] and self._walk(walk):
                    cancel(position + 1)

        worthwhile = max(walk.schedule.steps for walk in walks) >= STEPS_WORTH_A_THREAD
        tasks: list[Callable[[], None]] = [work] * (min(workers, len(walks)) if worthwhile else 1)
        with budget.interrupting(cancel):
            run_together(tasks, budget)
        finished = [walk for walk in walks if walk.plan is not None]
        return [walk for walk in finished if self._succeeded(walk)][:1] or finished

    def _walk(self, walk: Walk) -> bool:
        plan = np.full(self._problem.size, NO_PERIOD) if walk.base is None else walk.base.copy()
        plan[walk.courses] = NO_PERIOD
        ant = new_ant(self._problem, plan, walk.seed, walk.halt)
        construct(self._data, ant, walk.courses, walk.log_weights, self._parameters.beta)
        infeasibility, score, steps = anneal(self._data, ant, walk.courses, walk.schedule)
        walk.plan, walk.rank = ant.best, (infeasibility, score)
        self.steps += steps
        return self._succeeded(walk)

    @staticmethod
    def _succeeded(walk: Walk) -> bool:
        return walk.rank <= (0, walk.schedule.target)

    def _update_global_best(self, walks: list[Walk]) -> None:
        for walk in walks:
            if walk.plan is not None and not walk.rank[0]:
                self._incumbent.offer_changes(walk.base, walk.plan, "ants")

    def _deposit(self, walks: list[Walk]) -> None:
        for place, walk in enumerate(walks):
            assert walk.plan is not None
            self.pheromone.deposit(walk.plan, walk.courses, 0.25 / (place + 1))

    def _mutate_or_restart(self, best: Plan, horizon: int) -> None:
        if self._incumbent.score != self._seen_score:
            self._seen_score, self._last_change = self._incumbent.score, self._iteration
        parameters = self._parameters
        stagnation = (self._iteration - self._last_change) / max(
            1, parameters.restart_share * horizon
        )
        if stagnation >= 1:
            self.pheromone.restart()
            self._last_change = self._iteration
        else:
            power = parameters.mutation_power * stagnation
            self.pheromone.mutate(best, parameters.mutation_probability, power, self._random)
