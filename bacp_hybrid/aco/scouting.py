"""Asks a few curricula where they would have the widely shared courses."""

from dataclasses import replace

import numpy as np

from bacp_hybrid.aco.data import problem_data
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.aco.scope import Scope
from bacp_hybrid.aco.walk import Walk
from bacp_hybrid.problem.compiled import Ints, Mask, Plan, Problem
from bacp_hybrid.problem.components import subproblem

COMPLAINERS = 5
SWEEPS, MOST_STEPS, HEAT = 400, 100_000, 1.1


def scouted(
    problem: Problem, plan: Plan, excess: Ints, shared: Mask, random: np.random.Generator
) -> Plan:
    """The plan as one ant makes it for a few curricula with much `excess`, as if there were no
    others. Each shared course that moves pays a token."""
    complainers = np.argsort(-excess * random.random(len(excess)))[:COMPLAINERS]
    courses = np.zeros(problem.size, np.bool_)
    courses[np.concatenate([problem.curricula[each] for each in complainers])] = True
    elsewhere = shared[:, None] & (plan[:, None] != np.arange(problem.periods))
    tempted = replace(problem, penalty=problem.penalty + problem.balance_weight * elsewhere)
    sample = subproblem(tempted, complainers, courses)
    steps = min(SWEEPS * sample.size, MOST_STEPS)
    walk = Walk(
        problem=sample,
        data=problem_data(sample),
        scope=Scope(None, np.arange(sample.size), SWEEPS, HEAT),
        log_weights=np.zeros(sample.allowed.shape),
        beta=1.0,
        schedule=Schedules(sample).draw(steps, HEAT, 0, random),
        seed=int(random.integers(2**63)),
    )
    while not walk.finished:
        walk.advance()
    assert walk.plan is not None
    wished = plan.copy()
    wished[courses] = walk.plan
    return wished
