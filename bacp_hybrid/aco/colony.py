"""The tuned Best-Worst Ant System."""

from collections import deque
from threading import Lock

import numpy as np

from bacp_hybrid.aco.data import problem_data, static_heuristic
from bacp_hybrid.aco.kernels.bundles import UNLIMITED
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.aco.pheromone import Pheromone
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.aco.walk import Walk
from bacp_hybrid.problem.compiled import NO_PERIOD, Floats, Ints, Plan
from bacp_hybrid.problem.regions import Regions, weighted_choice
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import run_together

# Annealing steps per course. Many short searches beat a few long ones, but not everywhere, so
# every so many iterations get a multiple.
FIRST_SWEEPS, USUAL_SWEEPS = 40, 150
LONG_ITERATIONS = ((128, 16), (16, 4))
# With several curricula, the steps are shared between three scopes. The two wide ones get ever
# longer walks.
SHARES = {"region": 0.4, "open": 0.35, "whole": 0.25}
CLOSE_GAP, CLOSE_SHARES = 0.05, {"region": 0.75, "open": 0.2, "whole": 0.05}
WHOLE_GROWTH, MOST_WHOLE_SWEEPS = 3.5, 25_000
POLISH_SWEEPS, MOST_POLISH_STEPS = 150, 300_000
STEPS_WORTH_A_THREAD = 8_000
HEATS = (0.25, 1.0)
WHOLE_HEATS = (0.8, 1.0)
REGION_GROWTH = 1.2  # a region has up to e to this power times the courses of a curriculum
MOST_OUTSIDE_OWNERS = 30
COURSES_PER_REGION = 700  # a walk takes more regions where setting it up costs more
TRAIL_PULL, PREFERENCE_PULL = 0.1, 2.0  # the most that an ant feels while it anneals
WHOLE_TRAIL_PULL = 0.05
OWNERS_WITHOUT_FLARE = 20
SUGGESTION_PULL, MOST_UPSET = 8.0, 20
GUIDE_WEIGHT = 50.0
NOMINAL_ITERATIONS = 200
LAST_PARTITION_ITERATION = 64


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
        self._regions = Regions(problem)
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
        self._wide_sweeps = {"whole": float(FIRST_SWEEPS), "open": float(FIRST_SWEEPS)}
        self._charges = dict.fromkeys(SHARES, 0.0)
        self._seen_score: int | None = None
        self.steps = 0
        # With one curriculum the ants often meet the arithmetic bound at once, so they go first.
        if self._several or not problem.small:
            incumbent.refine_partition(int(self._several))

    def run(self, budget: Budget, workers: int, iterations: int) -> None:
        """Go on to this many iterations, each of which waits for all its ants."""
        while not budget.spent and self._learned < iterations:
            self.iterate(budget, workers, iterations)

    def roam(self, budget: Budget, workers: int, iterations: float = float("inf")) -> None:
        """Keep every worker busy until the budget is spent, or that many iterations are done."""

        def work() -> None:
            while not budget.spent and self._learned < iterations:
                self.step(budget)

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
        steps = min(POLISH_SWEEPS * self._problem.size, MOST_POLISH_STEPS)
        assert self._incumbent.plan is not None
        walk = self._new_walk(self._everything, self._following(self._incumbent.plan), steps, 0.5)
        for each in self._run_ants([walk], budget, 1):
            self._offer(each)

    def _next_walk(self, seconds: float = float("inf")) -> Walk:
        iteration, ant = divmod(self._sent, self._parameters.ants)
        iteration, random = iteration + 1, self._random
        self._sent += 1
        self._incumbent.iterations += not ant
        sweeps = min(FIRST_SWEEPS * iteration, USUAL_SWEEPS)
        sweeps *= next((times for every, times in LONG_ITERATIONS if iteration % every == 0), 1)
        if self._guide is not None and ant % 2 == 0 and (self._data.tracks_moves or iteration <= 2):
            heat = 0.0 if iteration == 1 else random.uniform(0, 0.7)
            steps = sweeps * self._problem.size
            return self._new_walk(self._everything, self._following(self._guide), steps, heat)
        log_weights = self._log_trails + self._static_heuristic
        if not self._several:
            steps = sweeps * self._problem.size
            return self._new_walk(self._everything, log_weights, steps, random.uniform(*HEATS))
        plan, pull, heat = self._incumbent.plan, TRAIL_PULL, random.uniform(*HEATS)
        if plan is None:
            region = self._everything
        elif repair := self._repair(plan, log_weights):
            return repair
        else:
            scope = min(SHARES, key=self._charges.__getitem__)
            region = self._region(plan, scope)
            if scope != "region":
                # Where most of the plan is open, the two scopes are one.
                length = "whole" if 2 * len(region) > len(self._unsettled()) else scope
                self._wide_sweeps[length] *= WHOLE_GROWTH
                if self._wide_sweeps[length] > MOST_WHOLE_SWEEPS:
                    self._wide_sweeps[length] = USUAL_SWEEPS * WHOLE_GROWTH
                sweeps = int(self._wide_sweeps[length])
                heat, pull = random.uniform(*WHOLE_HEATS), WHOLE_TRAIL_PULL
            close = self._incumbent.bound >= (1 - CLOSE_GAP) * (self._incumbent.score or 0)
            self._charges[scope] += (
                sweeps * len(region) / (CLOSE_SHARES if close else SHARES)[scope]
            )
        walk = self._new_walk(region, log_weights, sweeps * len(region), heat)
        walk.attraction, walk.seconds = self._attraction(pull), max(seconds, 1e-3)
        widest = float(self._owners[region].max())
        walk.flare = min(max((widest / OWNERS_WITHOUT_FLARE) ** 2, 1), widest)
        return walk

    def _repair(self, plan: Plan, log_weights: Floats) -> Walk | None:
        """An ant that holds on to a suggestion, and rearranges the curricula that it upsets."""
        if not self._incumbent.suggestions:
            return None
        suggestion = self._incumbent.suggestions.popleft()
        upset = np.flatnonzero(self._regions.share_within(suggestion != NO_PERIOD))
        if not 0 < len(upset) <= MOST_UPSET:
            return None
        region = np.unique(np.concatenate([self._problem.curricula[each] for each in upset]))
        guide = np.where(suggestion == NO_PERIOD, plan, suggestion)
        steps, heat = 2 * USUAL_SWEEPS * len(region), self._random.uniform(0.3, 0.8)
        walk = self._new_walk(region, self._following(guide), steps, heat)
        held = suggestion[:, None] == np.arange(self._problem.periods)
        walk.attraction = SUGGESTION_PULL * held
        return walk

    def _attraction(self, pull: float) -> Floats:
        """What draws an ant while it anneals. Preferences are small beside the balance, and would
        go unfelt until the plan is too cold to change."""
        trail, preference, advice = self._random.random(3).tolist()
        attraction: Floats = trail * pull * self._log_trails
        attraction -= preference * PREFERENCE_PULL * self._schedules.dislike
        if self._incumbent.advice is not None:
            # Half the ants ignore it: the best plan may lie far from the master's.
            attraction += max(0, 2 * advice - 1) * self._incumbent.advice
        return attraction

    def _following(self, plan: Plan) -> Floats:
        distance = np.abs(np.arange(self._problem.periods) - plan[:, None])
        return np.where(plan[:, None] == NO_PERIOD, 0.0, -GUIDE_WEIGHT * distance)

    def _unsettled(self) -> Ints:
        courses = np.flatnonzero(~self._incumbent.settled)
        return courses if len(courses) else self._everything

    def _region(self, plan: Plan, scope: str) -> Ints:
        """The courses of all curricula, of those above their floors, or of a few that overlap.
        In the last two, those that many other curricula take stay where they are."""
        problem, random, regions = self._problem, self._random, self._regions
        incumbent = self._incumbent
        open_curricula = regions.share_within(~incumbent.settled)
        excess = incumbent.excess(plan)
        if scope == "whole" or not open_curricula.any():
            return self._unsettled()
        courses = np.zeros(problem.size, np.bool_)
        if scope == "open" and excess.any():
            owners, members = problem.memberships
            courses[members[excess[owners] > 0]] = True
        else:
            weights = 0.1 * open_curricula + excess / max(excess.mean(), 1e-9)
            for _ in range(max(1, problem.size // COURSES_PER_REGION)):
                seed = weighted_choice(weights, random)
                size = len(problem.curricula[seed]) * np.exp(random.uniform(0, REGION_GROWTH))
                courses |= regions.grown(seed, int(size), random)
        local = courses & (regions.outside_owners(courses) < MOST_OUTSIDE_OWNERS ** random.random())
        return np.flatnonzero(local if local.any() else courses)

    def _new_walk(self, region: Ints, log_weights: Floats, steps: int, heat: float) -> Walk:
        problem, random = self._problem, self._random
        earliest, latest = problem.windows
        # Heavy, widely shared and tightly bound courses go first, while there is still room.
        priority = ((problem.credits + 1) * self._owners / (latest - earliest + 1))[region]
        offset = problem.penalty_offset if problem.goal == "cost" else 0
        target = min(self._incumbent.good_enough - offset, UNLIMITED - 1)
        return Walk(
            problem=problem,
            data=self._data,
            base=self._incumbent.plan,
            courses=region[np.argsort(-priority * random.random(len(region)), kind="stable")],
            log_weights=log_weights,
            attraction=None,
            beta=self._parameters.beta,
            schedule=self._schedules.draw(steps, heat, target, random),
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
        if walk.plan is not None and not walk.rank[0]:
            self._incumbent.offer_changes(walk.base, walk.plan, "ants")

    def _learn(self, walks: list[Walk], horizon: int) -> None:
        """The Best-Worst rules, for an iteration's ants from best to worst."""
        self._learned += 1
        best = self._incumbent.plan if self._incumbent.plan is not None else walks[0].plan
        worst = walks[-1].plan
        assert best is not None and worst is not None
        for place, walk in enumerate(walks):
            assert walk.plan is not None
            self.pheromone.deposit(walk.plan, walk.courses, 0.25 / (place + 1))
        self.pheromone.evaporate()
        self.pheromone.deposit(best, self._everything, 0.5)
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
        if iteration.bit_count() == 1 and iteration <= LAST_PARTITION_ITERATION:
            self._incumbent.refine_partition(2 * iteration)
