"""The library's front door."""

import pickle
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bacp_hybrid as bacp
from bacp_hybrid.experiments.generator import generate

METHODS = ("bwas", "exact", "hybrid")


@pytest.fixture(scope="module")
def hard():
    return generate(courses=250, periods=6, curricula=20, seed=1)


def test_every_public_name_resolves():
    assert all(getattr(bacp, name) is not None for name in bacp.__all__)


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": "genetic"},
        {"objective": "fairest"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"workers": 0},
        {"iterations": 0},
        {"gap": 5},
        {"seed": 1.5},
        {"method": "bwas-paper", "start": {}},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(bacp.InputError):
        bacp.solve(bacp.read("tiny"), **arguments)


@pytest.mark.parametrize("method", METHODS)
def test_stop_returns_the_best_plan_so_far(hard, method):
    stop, seen = threading.Event(), []

    def on_progress(result):
        seen.append(result)
        if result.assignment:
            stop.set()

    result = bacp.solve(hard, method, time_limit=600, stop=stop, on_progress=on_progress)
    assert result.interrupted and result.status == "feasible"
    assert result.objective <= seen[-1].objective
    assert all(bacp.check(hard, each.assignment).valid for each in seen if each.assignment)


def test_ctrl_c_returns_the_best_plan_so_far(hard):
    # The textbook script, which other tests run, lets CP-SAT take the handler away.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    pressed = []

    def press_once(result):
        if result.assignment and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    result = bacp.solve(hard, time_limit=600, on_progress=press_once)
    assert result.interrupted and result.assignment


@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_the_callback_reaches_the_caller(hard, method):
    def fail(result):
        if result.assignment:
            raise LookupError("the caller's own")

    with pytest.raises(LookupError, match="caller's own"):
        bacp.solve(hard, method, time_limit=600, on_progress=fail)


@pytest.mark.parametrize("gap", [0.5, 1])
def test_a_gap_ends_the_solve_early_with_a_plan(gap):
    result = bacp.solve(generate(courses=500, periods=25, seed=1), gap=gap, time_limit=600)
    assert result.assignment and result.gap <= gap


@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_never_made_worse(hard, method):
    first = bacp.solve(hard, "bwas", iterations=3)
    again = bacp.solve(hard, method, start=first, time_limit=0.3)
    assert again.objective <= first.objective


@pytest.mark.parametrize("method", METHODS)
def test_a_broken_start_is_repaired_and_mostly_kept(method):
    instance = generate(courses=120, periods=6, curricula=10, seed=2)
    plan = bacp.solve(instance, "bwas", iterations=6).assignment
    link = instance.requisites[0]
    start = {**plan, link.after: plan[link.before], "no such course": 1}
    del start[instance.courses[-1].id]
    repaired = bacp.solve(instance, method, start=start, gap=1).assignment
    assert sum(repaired[course] == period for course, period in plan.items()) >= 100


def test_solves_in_threads_do_not_disturb_each_other(hard):
    def run(seed):
        return bacp.solve(hard, "bwas", seed=seed, iterations=2).assignment

    with ThreadPoolExecutor(3) as pool:
        proof = pool.submit(bacp.solve, bacp.read("engineering-school"))
        together = list(pool.map(run, (1, 2)))
    assert together == [run(1), run(2)]
    assert proof.result().objective == 56


@pytest.mark.parametrize("method", [*METHODS, "bwas-paper"])
def test_global_state_is_left_as_found(method):
    def state():
        return (
            random.getstate(),
            pickle.dumps(np.random.get_state()),
            signal.getsignal(signal.SIGINT),
        )

    before = state()
    assert bacp.solve(bacp.read("tiny"), method, iterations=50).assignment
    assert state() == before


def test_an_objective_too_large_to_be_exact_is_refused():
    courses = [bacp.Course(str(number), 10**6) for number in range(200)]
    with pytest.raises(bacp.InputError, match="too large"):
        bacp.solve(bacp.Instance(courses=courses, periods=3), objective="squared")


def test_it_runs_where_no_cache_can_be_written():
    # Numba then raises on `cache=True`, exactly as on a read-only install with no home folder.
    program = (
        "from numba.core import caching; caching.CacheImpl._locator_classes = [];"
        "import bacp_hybrid as bacp; print(bacp.solve(bacp.read('tiny'), 'exact').status)"
    )
    shown = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert shown.stdout.strip() == "optimal", shown.stderr


def test_a_slow_check_spaces_out_the_reports(hard, monkeypatch):
    monkeypatch.setattr("bacp_hybrid.search.recorder.SLOW_CHECK_SECONDS", -1)
    monkeypatch.setattr("bacp_hybrid.search.recorder.REST_PER_SECOND_OF_CHECKING", 1e12)
    reports = []
    result = bacp.solve(hard, "bwas", iterations=1, on_progress=reports.append)
    assert len(reports) == 1 < len(result.history)
