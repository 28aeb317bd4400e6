import numpy as np
import pytest

from bacp_hybrid import Course, Curriculum, Instance, Requisite, solve
from bacp_hybrid.aco import pivots
from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.data import problem_data
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.aco.pivots import Pivots
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.aco.scope import Scope
from bacp_hybrid.aco.scouting import scouted
from bacp_hybrid.aco.walk import Walk
from bacp_hybrid.aco.weighting import Weighting
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.compiled import compile_problem
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent


def majors_with_a_core(requisites=()):
    """Most majors can take the core in any term. Two have room for it only in the last."""
    courses, majors = [Course("core", 3)], []
    for major in range(40):
        own = [Course(f"{major}-{n}", 3, periods=[n + 1] if major < 2 else None) for n in range(2)]
        courses += own
        majors.append(Curriculum(str(major), ["core", *(course.id for course in own)]))
    return Instance(courses=courses, periods=3, curricula=majors, requisites=requisites)


def with_the_core_first(instance):
    prepare("bwas")
    incumbent = Incumbent(narrowed(compile_problem(instance, "squared")), 0, Budget(60))
    incumbent.offer(np.array([0, 0, 1, 0, 1, *[1, 2] * 38]), "start")
    assert incumbent.score == 36
    incumbent.refine_partition()
    return incumbent


def test_a_scout_puts_the_core_where_the_curricula_that_suffer_want_it():
    incumbent = with_the_core_first(majors_with_a_core())
    problem, plan = incumbent.problem, incumbent.plan
    shared = np.arange(problem.size) == 0
    assert scouted(problem, plan, incumbent.excess(plan), shared, np.random.default_rng(0))[0] == 2


@pytest.mark.parametrize("term", [1, 2])
def test_the_trails_choose_the_pivots_term(term, monkeypatch):
    monkeypatch.setattr(pivots, "SCOUTED_SHARE", 0)
    incumbent = with_the_core_first(majors_with_a_core())
    log_trails = np.full(incumbent.problem.allowed.shape, -50.0)
    log_trails[0, term] = 0
    scope = Pivots(incumbent, np.random.default_rng(0)).draw(incumbent.plan, log_trails)
    assert np.flatnonzero(scope.allowed[0]).tolist() == [term]
    assert len(scope.courses) == incumbent.problem.size


@pytest.mark.parametrize(("weighted", "core"), [(False, 0), (True, 2)])
def test_only_weights_move_the_core_while_the_plan_is_cold(weighted, core):
    """The majors that could adapt have two courses, and the core must displace one in each."""
    incumbent = with_the_core_first(majors_with_a_core())
    problem, everything = incumbent.problem, np.arange(incumbent.problem.size)
    data, steps = problem_data(problem), 1_000_000
    walk = Walk(
        problem=problem,
        data=data,
        scope=Scope(incumbent.plan, everything, 1, 0.2),
        log_weights=100.0 * (incumbent.plan[:, None] == range(problem.periods)),
        beta=0.0,
        schedule=Schedules(problem).draw(steps, 0.2, -1, np.random.default_rng(0)),
        seed=1,
        weighting=Weighting(problem, data, incumbent.floors) if weighted else None,
    )
    while not walk.finished:
        walk.advance()
        assert walk.rank == (0, score(problem, walk.plan))  # never a weighted score
    assert walk.plan[0] == core


def test_the_masters_solution_lays_a_trail():
    incumbent = with_the_core_first(majors_with_a_core())
    incumbent.bound, incumbent.advice = -1, np.zeros(incumbent.problem.allowed.shape)
    incumbent.advice[1, 2] = 1  # where no ant can go
    colony = Colony(incumbent, ColonyParameters(mutation_probability=0), 0)
    colony.iterate(Budget(60))
    assert colony.pheromone.trails[1, 2] - colony.pheromone.trails[3, 2] == pytest.approx(0.1)


def test_the_colony_moves_the_core_that_holds_a_few_curricula_back():
    incumbent = with_the_core_first(majors_with_a_core())
    Colony(incumbent, ColonyParameters(), 0).run(incumbent.budget, 1, 10)
    assert (incumbent.score, incumbent.plan[0]) == (0, 2)


def test_pivots_keep_requisites_and_give_the_same_plan_on_any_number_of_workers():
    instance = majors_with_a_core([Requisite("core", f"{major}-0") for major in range(2, 6)])
    first, second = (
        solve(instance, "bwas", objective="squared", iterations=6, seed=3, workers=workers)
        for workers in (1, 2)
    )
    assert first.assignment == second.assignment
    assert first.objective == 36
