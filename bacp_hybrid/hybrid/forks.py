"""Tries out other periods for the most widely shared courses. Moving one upsets so many curricula
that no single ant can repair them all, so a colony of its own gets a few iterations."""

from collections.abc import Callable
from dataclasses import replace
from threading import Lock

import numpy as np

from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.problem.components import subproblem
from bacp_hybrid.search.incumbent import Incumbent

MANY_OWNERS = 30
COMPLAINERS, SPEAKERS, SPEAKER_WEIGHT = 4, 3, 3
SAMPLE_ITERATIONS, MOST_ITERATIONS = 6, 8
WIDEST_GAP = 0.03  # further from the bound, walks over everything do this work better
MOST_LAG = 1.1  # of a young fork's score, beside the best


class Forks:
    """For a separable problem."""

    def __init__(
        self,
        incumbent: Incumbent,
        seed: int,
        colony_for: Callable[[Incumbent, Plan | None, int], Colony],
    ) -> None:
        self._incumbent, self._colony_for = incumbent, colony_for
        problem = incumbent.problem
        self._shared = np.bincount(problem.memberships[1], minlength=problem.size) > MANY_OWNERS
        self._random = np.random.default_rng(seed)
        self._fork: tuple[Incumbent, Colony] | None = None
        self._proposing = Lock()
        self._failures = 0

    def weight(self) -> float:
        incumbent = self._incumbent
        ready = (
            incumbent.score is not None and incumbent.bound >= (1 - WIDEST_GAP) * incumbent.score
        )
        if not (ready and incumbent.problem.separable and self._shared.any()):
            return 0
        return 3 / (1 + self._failures) * (not self._proposing.locked())

    def step(self) -> None:
        if (fork := self._fork) is None:
            with self._proposing:
                self._fork = self._fork or self._next_fork()
            return
        search, colony = fork
        colony.step(search.budget)
        plan, reached = search.snapshot()
        best = self._incumbent.score or 0
        won = (
            plan is not None
            and reached is not None
            and reached < best
            and self._incumbent.offer(plan, "ants")
        )
        stalled = search.iterations > MOST_ITERATIONS
        hopeless = search.iterations > 2 and (reached is None or reached > MOST_LAG * best)
        if self._fork is fork and (won or stalled or hopeless or search.budget.spent):
            self._fork, self._failures = None, 0 if won else self._failures + 1

    def _next_fork(self) -> tuple[Incumbent, Colony] | None:
        incumbent, problem = self._incumbent, self._incumbent.problem
        assert incumbent.plan is not None
        proposal = self._proposal(incumbent.plan)
        fixed = None
        if proposal is not None:
            held = proposal[:, None] == np.arange(problem.periods)
            fixed = narrowed(problem, np.where(self._shared[:, None], held, problem.allowed))
        if fixed is None:
            self._failures += 1
            return None
        search = Incumbent(fixed, 0, incumbent.budget)
        search.share_partition(incumbent)
        return search, self._colony_for(search, proposal, int(self._random.integers(2**31)))

    def _proposal(self, plan: Plan) -> Plan | None:
        """The plan as a few curricula that are above their floors would have it. A few others,
        weighted up, speak for the rest, and each shared course that moves pays a token."""
        incumbent, problem, random = self._incumbent, self._incumbent.problem, self._random
        excess = incumbent.excess(plan)
        complainers = np.argsort(-excess * random.random(len(excess)))[:COMPLAINERS]
        weights = np.zeros_like(problem.copies)
        weights[random.integers(len(weights), size=SPEAKERS)] = SPEAKER_WEIGHT
        weights[complainers] = 1
        owners, members = problem.memberships
        courses = np.bincount(members, weights[owners], problem.size) > 0
        elsewhere = self._shared[:, None] & (plan[:, None] != np.arange(problem.periods))
        penalty = problem.penalty + problem.balance_weight * elsewhere
        tempted = replace(problem, penalty=penalty, copies=problem.copies * weights)
        sample = Incumbent(
            subproblem(tempted, np.flatnonzero(weights), courses), 0, incumbent.budget
        )
        sample.offer(plan[courses], "start")
        self._colony_for(sample, None, int(random.integers(2**31))).run(
            sample.budget, 1, SAMPLE_ITERATIONS
        )
        assert sample.plan is not None
        proposal = plan.copy()
        proposal[courses] = sample.plan
        return proposal if (proposal != plan)[self._shared].any() else None
