"""Each rule of the published colony, against values worked out by hand."""

from dataclasses import replace
from functools import cache

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from bacp_hybrid.aco.paper import pheromone as trails
from bacp_hybrid.aco.paper.ants import assign_courses, heuristic_information, transition_rule
from bacp_hybrid.aco.paper.colony import (
    construct_solution,
    construction_graph,
    evaluate,
    initial_solution,
    local_search,
)
from bacp_hybrid.aco.parameters import PaperParameters
from bacp_hybrid.domain.statement import Course, Limits, Requisite
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from tests.properties.tiny_instances import tiny_instance

# a (4 credits) before b (3) before c (2); d (1) is free.
CHAIN = Instance(
    courses=[Course(name, credits) for name, credits in zip("abcd", (4, 3, 2, 1), strict=True)],
    periods=4,
    requisites=[Requisite("a", "b"), Requisite("b", "c")],
)


@cache
def from_python(function):
    """An inlined function has no entry point of its own."""
    return numba.njit(lambda *arguments: function(*arguments))


@pytest.fixture(autouse=True)
def prepared():
    prepare("bwas-paper")


@pytest.fixture
def pheromone():
    return np.array([[1.0, 2.0], [3.0, 4.0]])


def test_trails_start_at_the_quality_of_a_plan_that_respects_prerequisites_only(pheromone):
    graph = construction_graph(replace(CHAIN, limits=Limits(max_credits=4)))
    initial = evaluate(graph, initial_solution(graph))
    assert (initial.plan.tolist(), initial.peak, initial.violations) == ([0, 1, 2, 0], 5, 1)
    trails.initialize_pheromone_trails(pheromone, initial.peak)
    assert_allclose(pheromone, 0.2)


@pytest.mark.parametrize(("change", "eta"), [(0, 1), (1, 0.5), (3, 0.25), (-1, 7), (-2, 7)])
def test_heuristic_information(change, eta):
    assert from_python(heuristic_information)(change, 7.0) == eta


@pytest.mark.parametrize(
    ("draw", "period"), [(0, 0), (0.099, 0), (0.101, 1), (0.199, 1), (0.201, 2), (0.999, 2)]
)
def test_transition_rule(draw, period):
    # τ² · η³ is 1 · 1, 8 · ⅛ and 1 · 8: shares of 10%, 10% and 80%.
    trail, new_violations = np.array([1, 8**0.5, 1]), np.array([0, 1, -1])
    rule = from_python(transition_rule)
    assert rule(trail, new_violations, (2.0, 3.0, 2.0), float(draw), np.empty(3)) == period


@pytest.mark.parametrize(
    ("draws", "expected"),
    [
        # a: period 1 meets a minimum (η = 2); period 2 does too but leaves b no room (η = 1).
        # b, after a in period 1: joining it breaks two rules (η = ⅓), period 2 mends one (η = 2).
        ([0.66, 0.14], ([0, 0], 3, 7)),
        ([0.66, 0.15], ([0, 1], 0, 4)),
        # b, after a in period 2: period 1 breaks one and mends one (η = 1); period 2 has η = ⅓.
        ([0.67, 0.74], ([1, 0], 1, 4)),
        ([0.67, 0.76], ([1, 1], 3, 7)),
    ],
)
def test_an_ants_walk(draws, expected):
    instance = Instance(
        courses=CHAIN.courses[:2],
        periods=2,
        requisites=CHAIN.requisites[:1],
        limits=Limits(max_credits=6, min_courses=1),
    )
    plan, space = np.empty(2, np.int64), (np.zeros((3, 2), np.int64), np.empty(2))
    graph, weighting = construction_graph(instance), (1.0, 1.0, 2.0)
    score = assign_courses(graph, np.ones((2, 2)), weighting, np.array(draws), plan, *space)
    assert (plan.tolist(), *score) == expected


def test_ants_count_violations_as_the_checker_does():
    for seed in range(100):
        instance = tiny_instance(seed, ["prerequisites", "limits", "fractional_credits"])
        graph, random = construction_graph(instance), np.random.default_rng(seed)
        flat = np.ones((len(instance.courses), instance.periods))
        ant = construct_solution(graph, flat, PaperParameters(beta=0), random)
        assert ant[:2] == evaluate(graph, ant.plan)[:2]
        plan = {c.id: int(p) + 1 for c, p in zip(instance.courses, ant.plan, strict=True)}
        assert ant.violations == len(check(instance, plan).violations)


def test_deposition(pheromone):
    trails.deposition(pheromone, np.array([1, 0]), peak=4)
    assert_allclose(pheromone, [[1, 2.25], [3.25, 4]])


def test_evaporation(pheromone):
    trails.evaporation(pheromone, 0.25)
    assert_allclose(pheromone, [[0.75, 1.5], [2.25, 3]])


def test_the_worst_ant_evaporates_except_where_the_best_went(pheromone):
    trails.evaporate_worst_ant(pheromone, np.array([1, 1]), np.array([0, 1]), 0.25)
    assert_allclose(pheromone, [[1, 1.5], [3, 4]])


def test_mutation(pheromone):
    threshold = trails.threshold(pheromone, np.array([1, 1]))  # (2 + 4) / 2
    amount = trails.mutation_amount(40, 20, 100, 2, threshold)  # 20/80 · 2 · 3
    assert (threshold, amount) == (3, 1.5)
    trails.mutation(pheromone, amount, 0.4, np.array([[0.3, 0.1], [0.39, 0.41]]))
    assert_allclose(pheromone, [[trails.FAINTEST_TRAIL, 3.5], [1.5, 4]])


def test_stagnation_is_a_fifth_of_the_iterations():
    assert [trails.stagnation_condition(idle, 15, 0.2) for idle in (2, 3)] == [False, True]


@pytest.mark.parametrize(
    ("before", "limits", "after"),
    [
        ([0, 1, 2, 0], Limits(), [0, 1, 2, 3]),  # a would pass b, so d goes
        ([1, 2, 3, 1], Limits(), [0, 2, 3, 1]),  # a and d even the periods equally; a is first
        ([0, 1, 2, 3], Limits(), [0, 1, 2, 3]),  # a is alone, and must precede b
        ([0, 1, 2, 0], Limits(min_courses=2), [0, 1, 2, 0]),  # period 1 would have too few
        ([0, 1, 2, 0], Limits(min_credits=5), [0, 1, 2, 0]),
        ([1, 2, 3, 1], Limits(max_credits=3), [1, 2, 3, 0]),  # a would overfill period 1
    ],
)
def test_local_search(before, limits, after):
    graph = construction_graph(replace(CHAIN, limits=limits))
    assert local_search(graph, evaluate(graph, np.array(before))).plan.tolist() == after


def test_local_search_keeps_the_old_plan_when_the_move_is_worse():
    graph = construction_graph(Instance(courses=CHAIN.courses[:2], periods=2))
    assert local_search(graph, evaluate(graph, np.array([0, 1]))).plan.tolist() == [0, 1]
