"""Joining the copies of shared courses, against the scores of the problem itself."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from bacp_hybrid import Course, Curriculum, Instance, solve
from bacp_hybrid.aco.method import Ants
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.coarsening import with_groups_joined
from bacp_hybrid.problem.compiled import compile_problem
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings
from tests.properties.tiny_instances import ROUNDS, tiny_instance

RULES = ("prerequisites", "undesired_periods", "apart_pairs", "alternatives", "credit_standing")


@pytest.mark.parametrize("rule", RULES)
def test_a_joined_plan_scores_as_its_copies_do(rule):
    smaller = 0
    for seed in range(8 * ROUNDS):
        problem = compile_problem(tiny_instance(seed, [rule, "shared_term"]), "squared")
        coarse, number = with_groups_joined(problem)
        smaller += coarse.size < problem.size
        for plan in map(np.array, product(range(coarse.periods), repeat=coarse.size)):
            assert score(coarse, plan) == score(problem, plan[number]), seed
    assert smaller


@pytest.mark.parametrize("unlike", [{"credits": 4}, {"periods": [3]}])
def test_copies_that_cannot_be_one_course_stay_in_step(unlike):
    first = Course("a@P", 3, periods=[1], copy_of="a")
    courses = [first, replace(first, id="a@Q", **unlike)]
    curricula = [Curriculum("P", ["a@P"]), Curriculum("Q", ["a@Q"])]
    instance = Instance(courses=courses, periods=4, curricula=curricula, shared="term")
    coarse, number = with_groups_joined(compile_problem(instance, "squared"))
    assert (number.tolist(), coarse.in_step.tolist()) == ([0, 1], [[1, 0]])


def test_the_ants_start_with_every_copy_in_one_period():
    prepare("bwas")
    instance = replace(generate(courses=120, periods=6, curricula=12, seed=1), shared="term")
    incumbent = Incumbent(compile_problem(instance, "squared"), 0, Budget(60))
    Ants(Settings(iterations=2)).start_with_groups_joined(incumbent, None)
    copy, first = incumbent.problem.in_step.T
    assert len(copy) and (incumbent.plan[copy] == incumbent.plan[first]).all()
    plans = [solve(instance, "bwas", iterations=2, workers=n).assignment for n in (1, 2)]
    assert plans[0] == plans[1]
