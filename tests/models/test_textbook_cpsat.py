"""The baseline must be right for a comparison with it to mean anything."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

from bacp_hybrid import Course, Curriculum, Instance
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.problem.objectives import choose_objective
from models import textbook_cpsat
from tests.properties.brute_force import is_valid, optimum
from tests.properties.tiny_instances import tiny_instance, tiny_instances
from tests.shared_data import DATA, needs_shared_data


def test_it_agrees_with_brute_force_or_refuses():
    several = [tiny_instance(i, ["curricula", "balance_weight", "limits"]) for i in range(20)]
    solved = 0
    for instance in [*tiny_instances("textbook", each=1, mixed=60), *several]:
        try:
            result = textbook_cpsat.solve_textbook(instance, time_limit=30, seed=0, workers=1)
        except InputError:
            continue
        solved += 1
        best = optimum(instance, choose_objective(instance))
        assert result.status == ("infeasible" if best is None else "optimal"), instance.name
        if best is not None:
            assert result.objective == result.bound == float(best), instance.name
            assert result.history[-1][1] == result.objective
            assert is_valid(instance, result.assignment), instance.name
    assert solved >= 45


def test_it_names_a_rule_that_it_lacks():
    capped = replace(tiny_instance(0, ["valid_official_plan"]), max_moves=1)
    with pytest.raises(InputError, match="a cap on moves"):
        textbook_cpsat.solve_textbook(capped, time_limit=1, seed=0)


@needs_shared_data
def test_the_script_prints_json():
    toy = DATA / "udine" / "toy-gbac.dzn"
    command = [sys.executable, textbook_cpsat.__file__, toy, "--time-limit", "30", "--seed", "1"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (printed["status"], printed["objective"], printed["bound"]) == ("optimal", 191, 191)


def test_half_credits_in_several_curricula_are_measured_from_whole_ones():
    instance = Instance(
        courses=[Course("a", 2.5), Course("b", 1), Course("c", 4)],
        periods=2,
        curricula=[Curriculum("one", ["a", "b"]), Curriculum("two", ["a", "c"])],
    )
    result = textbook_cpsat.solve_textbook(instance, time_limit=30, seed=0, workers=1)
    # The bands are 1 to 2 and 3 to 4, and "a" is half a credit outside each.
    assert (result.status, result.objective, result.bound) == ("optimal", 0.5, 0.5)
