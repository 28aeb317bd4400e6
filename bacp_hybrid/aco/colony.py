"""The tuned Best-Worst Ant System."""

from collections import deque
from dataclasses import replace
from functools import cached_property
from threading import Lock

import numpy as np

from bacp_hybrid.aco.data import problem_data, static_heuristic
from bacp_hybrid.aco.kernels.bundles import UNLIMITED
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.aco.pheromone import Pheromone
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.aco.scope import Scope
from bacp_hybrid.aco.scopes import HEATS, Scopes
from bacp_hybrid.aco.walk import Walk
from bacp_hybrid.aco.weighting import Weighting
from bacp_hybrid.problem.compiled import NO_PERIOD, Floats, Plan
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import brisk_threads, run_together

# Annealing steps per course. Many short searches beat a few long ones, but not everywhere, so
# every so many iterations get a multiple.
FIRST_SWEEPS, USUAL_SWEEPS = 40, 150
LONG_ITERATIONS = ((128, 16), (16, 4))
POLISH_SWEEPS, MOST_POLISH_STEPS = 150, 300_000
STEPS_WORTH_A_THREAD = 8_000
PREFERENCE_PULL, WIDE_PREFERENCE_PULL = 1.5, 0.5  # the most that an ant feels while it anneals
MASTER_QUALITY = 0.5  # its solution deposits as much as the best plan
GUIDE_WEIGHT = 50.0
NOMINAL_ITERATIONS = 200
LAST_PARTITION_ITERATION = 64
# So many values nearly always split evenly, so the partition bound can wait for CP-SAT's first try.
VARIED_CREDITS, LATE_PARTITION_ITERATION = 8, 4


class Colony:
    """Works on an incumbent. In `run`, its course depends on the seed alone, never on the workers.
    In `step`, no ant waits for another."""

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
        self._random = np.random.default_rng(seed)
        self.pheromone = Pheromone(problem.size, problem.periods, parameters.evaporation)
        self._static_heuristic = static_heuristic(problem)
        self._log_trails = self.pheromone.log_trails(parameters.alpha)
        self._everything = np.arange(problem.size)
        self._owners = np.maximum(np.diff(self._data.owner_start), 1)
        self._several = len(problem.curricula) > 1
        self._lock = Lock()
        self._paused: deque[Walk] = deque()
        self._returned: list[Walk] = []
        self._sent = self._learned = self._last_change = 0
        self._seen_score: int | None = None
        self.steps = 0
        # With one curriculum the ants often meet the arithmetic bound at once, so they go first.
        if self._several or not problem.small:
            incumbent.refine_partition(int(self._several))

    @cached_property
    def _scopes(self) -> Scopes:
        return Scopes(self._incumbent, self._random)

    def run(self, budget: Budget, workers: int, iterations: int) -> None:
        """Go on to this many iterations, each of which waits for all its ants."""
        while not budget.spent and self._learned < iterations:
            self.iterate(budget, workers, iterations)

    def roam(self, budget: Budget, workers: int, seconds: float = float("inf")) -> None:
        """Keep every worker busy until the budget is spent, or for that long and one iteration."""
        spell = budget.portion(seconds)

        def work() -> None:
            while not budget.spent and not (spell.spent and self._learned):
                self.step(budget)

        with brisk_threads():
            run_together([work] * workers, budget)

    def iterate(self, budget: Budget, workers: int = 1, horizon: int = NOMINAL_ITERATIONS) -> None:
        walks = [self._next_walk() for _ in range(self._parameters.ants)]
        walks.sort(key=lambda walk: -walk.schedule.steps)  # so that the cores finish together
        walks = sorted(self._run_ants(walks, budget, workers), key=lambda walk: walk.rank)
        for walk in walks:
            self._offer(walk)
        if walks and not budget.spent:
            self._learn(walks, horizon)
            self._refine_partition(self._learned)

    def step(self, budget: Budget) -> None:
        """Take one ant a stretch further. Several threads may call this at once."""
        with self._lock:
            walk = self._paused.popleft() if self._paused else self._next_walk(0.8 * budget.left)
        with budget.interrupting(lambda: walk.halt.fill(1)):
            steps = walk.advance()
        reached = self._incumbent.score
        if walk.finished or reached is None or walk.rank[1] < reached:
            self._offer(walk)
        with self._lock:
            (self._returned if walk.finished else self._paused).append(walk)
            self.steps += steps
            if len(self._returned) < self._parameters.ants:
                return
            walks, self._returned = sorted(self._returned, key=lambda each: each.rank), []
            self._learn(walks, NOMINAL_ITERATIONS)
            iteration = self._learned
        self._refine_partition(iteration)

    def polish(self, budget: Budget) -> None:
        """One brief, cool search from the incumbent's plan."""
        plan, sweeps = self._incumbent.plan, MOST_POLISH_STEPS // max(1, self._problem.size)
        assert plan is not None
        scope = Scope(plan, self._everything, min(POLISH_SWEEPS, sweeps), 0.5)
        walk = self._new_walk(scope, self._following(plan))
        for each in self._run_ants([walk], budget, 1):
            self._offer(each)

    def _next_walk(self, seconds: float = float("inf")) -> Walk:
        iteration, ant = divmod(self._sent, self._parameters.ants)
        iteration, random = iteration + 1, self._random
        self._sent += 1
        self._incumbent.iterations += not ant
        sweeps = min(FIRST_SWEEPS * iteration, USUAL_SWEEPS)
        sweeps *= next((times for every, times in LONG_ITERATIONS if iteration % every == 0), 1)
        plan = self._incumbent.plan
        if self._guide is not None and ant % 2 == 0 and (self._data.tracks_moves or iteration <= 2):
            heat = 0.0 if iteration == 1 else random.uniform(0, 0.7)
            scope = Scope(plan, self._everything, sweeps, heat)
            return self._new_walk(scope, self._following(self._guide))
        log_weights = self._log_trails + self._static_heuristic
        if not self._several:
            scope = Scope(plan, self._everything, sweeps, random.uniform(*HEATS))
            return self._new_walk(scope, log_weights)
        scope = self._scopes.draw(sweeps, self._log_trails)
        walk = self._new_walk(scope, log_weights)
        if scope.weighted:
            walk.weighting = Weighting(self._problem, self._data, self._incumbent.floors)
        # Preferences are small beside the balance, and would go unfelt until the plan is too
        # cold to change.
        pull = random.uniform(0, WIDE_PREFERENCE_PULL if scope.wide else PREFERENCE_PULL)
        walk.attraction, walk.seconds = -pull * self._schedules.dislike, max(seconds, 1e-3)
        return walk

    def _following(self, plan: Plan) -> Floats:
        distance = np.abs(np.arange(self._problem.periods) - plan[:, None])
        return np.where(plan[:, None] == NO_PERIOD, 0.0, -GUIDE_WEIGHT * distance)

    def _new_walk(self, scope: Scope, log_weights: Floats) -> Walk:
        problem, data, random, region = self._problem, self._data, self._random, scope.courses
        earliest, latest = problem.windows
        # Heavy, widely shared and tightly bound courses go first, while there is still room.
        priority = ((problem.credits + 1) * self._owners / (latest - earliest + 1))[region]
        offset = problem.penalty_offset if problem.goal == "cost" else 0
        target = min(self._incumbent.good_enough - offset, UNLIMITED - 1)
        if scope.allowed is not None:
            problem = replace(problem, allowed=scope.allowed)
            data = data._replace(allowed=np.ascontiguousarray(scope.allowed))
        order = np.argsort(-priority * random.random(len(region)), kind="stable")
        return Walk(
            problem=problem,
            data=data,
            scope=replace(scope, courses=region[order]),
            log_weights=log_weights,
            beta=self._parameters.beta,
            schedule=self._schedules.draw(scope.sweeps * len(region), scope.heat, target, random),
            seed=int(random.integers(2**63)),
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
                while not walk.finished:
                    walk.advance()
                if walk.succeeded:
                    cancel(position + 1)

        worthwhile = max(walk.schedule.steps for walk in walks) >= STEPS_WORTH_A_THREAD
        with budget.interrupting(cancel):
            run_together([work] * (min(workers, len(walks)) if worthwhile else 1), budget)
        self.steps += sum(walk.steps for walk in walks)
        finished = [walk for walk in walks if walk.plan is not None]
        return [walk for walk in finished if walk.succeeded][:1] or finished

    def _offer(self, walk: Walk) -> None:
        if walk.plan is None or walk.rank[0]:
            return
        self._incumbent.offer_changes(walk.scope.base, walk.plan, "ants")
        self._incumbent.recent.append(walk.plan)
        if walk.scope.followed and walk.finished:
            self._scopes.pivots.take_back(walk.scope, walk.plan)

    def _learn(self, walks: list[Walk], horizon: int) -> None:
        """The Best-Worst rules, for an iteration's ants from best to worst."""
        self._learned += 1
        best = self._incumbent.plan if self._incumbent.plan is not None else walks[0].plan
        worst = walks[-1].plan
        assert best is not None and worst is not None
        for place, walk in enumerate(walks):
            assert walk.plan is not None
            self.pheromone.deposit(walk.plan, walk.scope.courses, 0.25 / (place + 1))
        self.pheromone.evaporate()
        self.pheromone.deposit(best, self._everything, 0.5)
        if self._incumbent.advice is not None:
            self.pheromone.deposit_shares(self._incumbent.advice, MASTER_QUALITY)
        self.pheromone.evaporate_worst(worst, best)
        self._mutate_or_restart(best, horizon)
        self._log_trails = self.pheromone.log_trails(self._parameters.alpha)

    def _mutate_or_restart(self, best: Plan, horizon: int) -> None:
        if self._incumbent.score != self._seen_score:
            self._seen_score, self._last_change = self._incumbent.score, self._learned
        parameters = self._parameters
        stagnation = (self._learned - self._last_change) / max(
            1, parameters.restart_share * horizon
        )
        if stagnation >= 1:
            self.pheromone.restart()
            self._last_change = self._learned
        else:
            power = parameters.mutation_power * stagnation
            self.pheromone.mutate(best, parameters.mutation_probability, power, self._random)

    def _refine_partition(self, iteration: int) -> None:
        problem = self._problem
        varied = problem.goal == "peak" and len(set(problem.credits.tolist())) >= VARIED_CREDITS
        first = LATE_PARTITION_ITERATION if varied and problem.small else 1
        if iteration.bit_count() == 1 and first <= iteration <= LAST_PARTITION_ITERATION:
            self._incumbent.refine_partition(2 * iteration)
