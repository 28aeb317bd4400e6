"""The published colony as a whole: its loop, options, refusals and results."""

import subprocess
import sys
from dataclasses import fields, replace
from itertools import count

import numpy as np
import pytest

from bacp_hybrid.aco.paper import colony, pheromone, refuse_unsupported
from bacp_hybrid.aco.paper.method import PublishedAnts
from bacp_hybrid.aco.parameters import PaperParameters
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Course, Requisite
from bacp_hybrid.formats.reading import read
from bacp_hybrid.preparation import prepare
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.compiled import compile_problem, to_assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.method import Settings
from bacp_hybrid.solving import solve
from tests.properties.tiny_instances import tiny_instance
from tests.shared_data import DATA, needs_shared_data

LOOSE = Instance(courses=[Course(f"c{i}", 1 + i * i % 11) for i in range(30)], periods=5)
SINGLE = Instance(courses=[Course("a", 1)], periods=1)


def run(instance, *, time_limit=60, seed=0, iterations=50, parameters=(), should_stop=None):
    """The iterations run and whether the best ant was invalid, then each better plan."""
    prepare("bwas-paper")
    plans = []
    incumbent = Incumbent(
        compile_problem(instance, "max-load"),
        -1,  # never reached
        Budget(time_limit),
        on_change=lambda best: plans.append(to_assignment(instance, best.plan)),
    )
    if should_stop:
        incumbent.budget = type("Stoppable", (), {"spent": property(lambda _: should_stop())})()
    method = PublishedAnts(Settings(seed, 1, iterations, dict(parameters)), instance)
    incumbent.refine_partition = lambda _: None  # no bound may end the run
    method.optimise(incumbent, None)
    return (incumbent.iterations, method.invalid), plans


def test_the_steps_run_in_the_order_of_algorithm_1(monkeypatch):
    calls = []

    def record(module, name):
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args: calls.append(name) or original(*args))

    start, walk = "initialize_pheromone_trails", "construct_solution"
    for name in (start, "deposition", "evaporation", "evaporate_worst_ant", "mutation"):
        record(pheromone, name)
    for name in ("initial_solution", walk, "local_search"):
        record(colony, name)
    run(SINGLE, iterations=5, parameters={"ants": 2, "restart_share": 0.4})
    iteration = [walk, "deposition", walk, "deposition", "evaporation", "local_search"]
    iteration += ["deposition", "evaporate_worst_ant", "evaporation", "mutation"]
    # Only the first iteration improves, so the trails restart after the third and the fifth.
    assert calls == ["initial_solution", start, *iteration * 3, start, *iteration * 2, start]


def test_a_seed_fixes_the_run_and_global_random_state_is_untouched():
    before = np.random.get_state()[1:3]
    outcome, plans = run(LOOSE, seed=3)
    assert (outcome, plans) == run(LOOSE, seed=3) != run(LOOSE, seed=-3)
    np.testing.assert_equal(np.random.get_state()[1:3], before)
    peaks = [check(LOOSE, plan).peak for plan in plans]
    assert len(peaks) > 1
    assert peaks == sorted(set(peaks), reverse=True)


def test_an_invalid_best_ant_is_flagged_and_never_shown():
    cycle = replace(LOOSE, requisites=[Requisite("c0", "c1"), Requisite("c1", "c0")])
    assert run(cycle) == ((50, True), [])


def test_it_stops_between_ants_and_keeps_the_best_so_far():
    asked = count()
    outcome, plans = run(LOOSE, parameters={"ants": 10_000}, should_stop=lambda: next(asked) > 2)
    assert (outcome[0], len(plans), next(asked)) == (1, 1, 5)
    assert run(LOOSE, time_limit=0) == ((0, False), [])


@pytest.mark.parametrize("name", [field.name for field in fields(PaperParameters)])
def test_each_parameter_is_validated(name):
    for value in (-1, 1e9, float("nan"), float("inf"), "3", None):
        with pytest.raises(InputError, match=f"{name} must be"):
            run(LOOSE, parameters={name: value})


def test_unknown_parameters_and_parts_of_ants_are_refused():
    with pytest.raises(InputError, match="no parameter rho"):
        run(LOOSE, parameters={"rho": 0.5})
    with pytest.raises(InputError, match="whole number"):
        run(LOOSE, parameters={"ants": 2.5})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("evaporation", [0, 1])
def test_extreme_parameters_stay_within_floating_point(evaporation):
    extremes = {"ants": 1.0, "alpha": 50, "beta": 50, "repair_preference": 1000}
    extremes |= {"mutation_probability": 1, "mutation_power": 100, "restart_share": 1}
    _, plans = run(LOOSE, iterations=500, parameters=extremes | {"evaporation": evaporation})
    assert check(LOOSE, plans[-1]).valid


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("corequisites", "corequisites"),
        ("strict_corequisites", "strict corequisites"),
        ("consecutive_pairs", "consecutive pairs"),
        ("curricula", "curricul"),
        ("pins", "pinned terms"),
        ("offered_terms", "terms offered"),
        ("completed_courses", "completed courses"),
        ("closed_period", "limits for particular terms"),
        ("undesired_periods", "undesired terms"),
        ("apart_pairs", "pairs to keep apart"),
        ("closeness", "close prerequisites"),
        ("max_moves", "a cap on moves"),
    ],
)
def test_a_rule_that_it_lacks_is_refused_by_name(rule, words):
    with pytest.raises(InputError, match=words):
        for seed in range(5):  # a random instance may happen not to use its rule
            refuse_unsupported(tiny_instance(seed, [rule]), "max-load")


def test_other_objectives_are_refused_and_an_official_plan_is_not_used():
    with pytest.raises(InputError, match="the range objective"):
        refuse_unsupported(LOOSE, "range")
    official = replace(LOOSE, courses=[replace(c, official_period=1) for c in LOOSE.courses])
    assert run(official) == run(LOOSE)


def test_options_can_be_read_without_numba():
    script = "from bacp_hybrid.aco import paper, parameters; import sys;"
    script += "print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@needs_shared_data
@pytest.mark.parametrize(("name", "papers_best"), [("bacp8", 17), ("bacp10", 14), ("bacp12", 18)])
def test_the_defaults_reach_the_papers_best(name, papers_best):
    instance = read(DATA / "csplib" / f"{name}.dat")
    peaks = [solve(instance, "bwas-paper", seed=seed).objective for seed in range(4)]
    assert sum(peak is not None and peak <= papers_best for peak in peaks) >= 3
