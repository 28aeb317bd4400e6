import numpy as np
import pytest

from bacp_hybrid import Course, InputError, Instance, Requisite, check, read, solve
from bacp_hybrid.aco.colony import Colony
from bacp_hybrid.aco.data import new_ant, problem_data, static_heuristic
from bacp_hybrid.aco.kernels.annealing import anneal
from bacp_hybrid.aco.kernels.construction import construct
from bacp_hybrid.aco.parameters import ColonyParameters
from bacp_hybrid.aco.pheromone import Pheromone
from bacp_hybrid.aco.schedules import Schedules
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.compiled import NO_PERIOD, compile_problem, to_assignment
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.problem.scoring import score, tally
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import run_together
from tests.properties.tiny_instances import tiny_instances


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_ant_keeps_requisites_and_its_running_totals_are_true(objective):
    prepare("bwas")
    random, valid = np.random.default_rng(0), 0
    for seed, instance in enumerate(tiny_instances("kernels", each=3, mixed=150)):
        problem = narrowed(compile_problem(instance, objective))
        if problem is None or not problem.size:
            continue
        data, order = problem_data(problem), random.permutation(problem.size)
        ant = new_ant(problem, np.full(problem.size, NO_PERIOD), seed, np.zeros(1, np.int64))
        construct(data, ant, order, np.zeros(problem.allowed.shape), 1.0)
        built = ant.period.copy()
        infeasibility, value, _ = anneal(
            data, ant, order, Schedules(problem).draw(300, 1, -(2**40), random)
        )
        before, after, lag = problem.arcs.T
        for plan in (built, ant.period):
            assert (plan[after] - plan[before] >= lag).all(), instance.name
            assert problem.allowed[np.arange(problem.size), plan].all(), instance.name
        assert (ant.load == tally(problem, ant.period)[0]).all(), instance.name
        offset = problem.penalty_offset if problem.goal == "cost" else 0
        assert score(problem, ant.best) == (None if infeasibility else value + offset), (
            instance.name
        )
        valid += not infeasibility
    assert valid > 100


@pytest.mark.parametrize(
    "shape",
    [
        {"courses": 300, "periods": 30, "planted": True},
        {"courses": 80, "periods": 6, "curricula": 8},
    ],
)
def test_a_seed_and_an_iteration_budget_fix_the_plan_on_any_number_of_workers(shape):
    instance = generate(seed=3, **shape)
    plans = [solve(instance, "bwas", seed=5, iterations=5, workers=w).assignment for w in (1, 2, 5)]
    assert plans[0] == plans[1] == plans[2]
    assert solve(instance, "bwas", seed=6, iterations=5).assignment != plans[0]


def test_the_colony_stops_at_the_bound():
    result = solve(generate(courses=400, periods=20, planted=True, seed=1), "bwas", iterations=500)
    assert (result.status, result.proved_by) == ("optimal", "arithmetic")
    assert result.iterations < 500


@pytest.mark.parametrize("method", ["bwas", "exact", "hybrid"])
def test_a_lopsided_plan_with_the_lowest_peak_is_evened_out(method):
    courses = [Course("thesis", 20), *(Course(str(number), 3) for number in range(9))]
    start = {"thesis": 1, **{str(number): 2 + number // 6 for number in range(9)}}
    instance = Instance(courses=courses, periods=4)
    result = solve(instance, method, start=start)
    assert sorted(check(instance, result.assignment).loads[0]) == [9, 9, 9, 20]


def test_the_static_heuristic_counts_the_ways_to_place_a_chain():
    chain = Instance(
        courses=[Course(name, 1) for name in "abc"],
        periods=5,
        requisites=[Requisite("a", "b"), Requisite("b", "c")],
    )
    ways = np.exp(static_heuristic(narrowed(compile_problem(chain, "max-load"))))
    assert ways[1, 1:4] == pytest.approx([3, 4, 3])
    assert ways[0, :3] / 2 == pytest.approx([6, 3, 1])


def test_trails_follow_the_best_and_leave_the_worst():
    pheromone = Pheromone(2, 2, evaporation=0.5)
    best, worst = np.array([0, 0]), np.array([0, 1])
    pheromone.evaporate()
    pheromone.deposit(best, np.arange(2), 1.0)
    pheromone.evaporate_worst(worst, best)
    assert pheromone.trails.tolist() == [[0.75, 0.25], [0.75, 0.125]]
    pheromone.restart()
    assert (pheromone.trails == 0.5).all()


def test_every_bad_parameter_is_named():
    with pytest.raises(InputError) as refusal:
        solve(read("tiny"), "bwas", parameters={"ants": 2.5, "evaporation": 2, "legs": 6})
    assert [fault.cause.split()[0] for fault in refusal.value.faults] == [
        "ants",
        "evaporation",
        "the",
    ]


def test_ants_that_do_not_wait_keep_the_plan_valid_and_complete_iterations():
    instance = generate(courses=80, periods=6, curricula=8, seed=3)
    prepare("bwas")
    incumbent = Incumbent(narrowed(compile_problem(instance, "squared")), -1, Budget(60))
    incumbent.refine_partition = lambda *_: None  # no bound may end the run
    colony = Colony(incumbent, ColonyParameters(), 0)

    def work():
        for _ in range(12):
            colony.step(incumbent.budget)

    run_together([work] * 3, incumbent.budget)
    assert incumbent.iterations >= 5
    assert check(instance, to_assignment(instance, incumbent.plan)).objective == incumbent.score
