"""A bound that a valid plan contradicts is dropped, with a warning. The plan stays."""

import json
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

from bacp_hybrid import Course, Curriculum, InputError, Instance, check, solve, solving
from bacp_hybrid.exact.component_bounds import ComponentBounds
from bacp_hybrid.exact.cpsat import whole
from bacp_hybrid.formats.results import result_from_json, result_to_json
from bacp_hybrid.problem.compiled import compile_problem
from bacp_hybrid.reports.terminal.outcome import solve_report
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import INFEASIBLE, Incumbent

# Arithmetic bounds the peak at 6. The plans below have peaks of 9, 7 and 6.
DEGREE = Instance(
    courses=[Course(n, c) for n, c in zip("abcd", (4, 3, 3, 2), strict=True)], periods=2
)
POOR, FAIR, BEST = np.array([[0, 0, 1, 0], [0, 0, 1, 1], [0, 1, 1, 0]])


def scripted(monkeypatch, *, instance=DEGREE, **steps):
    """Solve by a method that does only what it is told, in each stage."""

    class Scripted:
        def optimise(self, incumbent, guide):
            steps["main"](incumbent)

        def break_tie(self, incumbent, guide=None):
            steps.get(incumbent.problem.goal, id)(incumbent)

        even_out = break_tie

    monkeypatch.setattr(solving, "_build", lambda *_: Scripted())
    return solve(instance, "exact")


def assert_dropped(result, objective):
    assert (result.status, result.objective, result.lower_bound) == ("feasible", objective, 6)
    assert (result.proved_by, result.time_to_proof) == (None, None)
    assert result.certificate.kind != "search"
    assert all(step.lower_bound == 6 for step in result.history)
    assert check(DEGREE, result.assignment).valid
    (warning,) = result.warnings
    assert "CP-SAT on the objective" in warning


@pytest.mark.parametrize("bound", [8, INFEASIBLE])
@pytest.mark.parametrize("plan_first", [True, False])
def test_a_false_bound_is_dropped_and_none_is_built_on_it(monkeypatch, bound, plan_first):
    def main(incumbent):
        if plan_first:
            incumbent.offer(FAIR, "ants")
        incumbent.raise_bound(bound, "cp-sat")
        incumbent.offer(FAIR, "ants")
        incumbent.raise_bound(7, "cp-sat")

    assert_dropped(scripted(monkeypatch, main=main), 7)


def falsely_proven(incumbent):
    incumbent.offer(POOR, "ants")
    incumbent.raise_bound(9, "cp-sat")


def test_a_tie_break_can_refute_the_main_proof(monkeypatch):
    result = scripted(monkeypatch, main=falsely_proven, unevenness=lambda i: i.offer(FAIR, "ants"))
    assert_dropped(result, 7)


def test_a_later_tie_break_can_refute_the_fewest_moves(monkeypatch):
    courses = [replace(course, official_period=1) for course in DEGREE.courses]
    result = scripted(
        monkeypatch,
        instance=replace(DEGREE, courses=courses),
        main=lambda incumbent: incumbent.offer(1 - POOR, "ants"),
        moves=lambda incumbent: incumbent.raise_bound(3, "cp-sat"),
        distance=lambda incumbent: incumbent.offer(POOR, "ants"),
    )
    assert (result.moves, result.moves_proven) == (1, False)
    assert "moves" in result.warnings[0]


def test_a_false_bound_on_one_component_cannot_hide_in_the_sum():
    courses = [Course(name, 2) for name in "abcd"]
    curricula = [Curriculum("x", ["a", "b"]), Curriculum("y", ["c", "d"])]
    problem = compile_problem(Instance(courses=courses, periods=2, curricula=curricula), "squared")
    incumbent = Incumbent(problem, 0, Budget(60))
    incumbent.offer(np.array([0, 1, 0, 0]), "ants")  # x costs 0 and y costs 8
    bounds = ComponentBounds(incumbent)
    bounds.raise_bound(next(c for c in bounds.components if c.courses[0]), 8, "cp-sat")
    assert (incumbent.bound, incumbent.proven, incumbent.dropped_bound_by) == (0, False, "cp-sat")
    assert not incumbent.settled.any()


def test_cp_sat_calling_a_solved_instance_infeasible_is_survived(monkeypatch):
    run = whole.run
    monkeypatch.setattr(
        whole, "run", lambda *a, **k: replace(run(*a, **k), plan=None, bound=INFEASIBLE)
    )
    result = solve(DEGREE, "exact")
    # Arithmetic proves this optimum, and needs no solver's word.
    assert (result.status, result.objective, result.proved_by) == ("optimal", 6, "arithmetic")
    assert result.warnings


def test_warnings_are_stored_and_shown(monkeypatch):
    result = scripted(monkeypatch, main=falsely_proven, unevenness=lambda i: i.offer(BEST, "ants"))
    document = json.loads(json.dumps(result_to_json(result)))
    assert result_from_json(document).warnings == result.warnings != ()
    with pytest.raises(InputError, match="warnings"):
        result_from_json(document | {"warnings": "none"})
    del document["warnings"]
    assert result_from_json(document).warnings == ()
    console = Console(width=200, record=True)
    for part in solve_report(DEGREE, result, console.options):
        console.print(part)
    assert result.warnings[0] in console.export_text()
