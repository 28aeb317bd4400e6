import json
from dataclasses import fields, replace

import pytest

from bacp_hybrid import write
from bacp_hybrid.domain.errors import InputError, OutputError
from bacp_hybrid.formats.plans import PLAN_SUFFIXES, read_plan
from bacp_hybrid.formats.reading import read
from bacp_hybrid.formats.results import result_from_json, result_to_json
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.result import Result
from tests.formats.helpers import SAMPLES, saved

TINY = read("tiny")
STORED = json.loads((SAMPLES / "result-v1.json").read_text())
RESULT = result_from_json(STORED)


def test_a_version_1_result_opens_whole():
    assignment, result, _ = read_plan(SAMPLES / "result-v1.json", TINY)
    assert check(TINY, assignment).objective == result.objective == 9
    assert result_to_json(result).items() >= STORED.items()


def test_every_field_is_stored():
    assert result_to_json(RESULT).keys() >= {field.name for field in fields(Result)}


@pytest.mark.parametrize("suffix", PLAN_SUFFIXES)
def test_plans_round_trip(tmp_path, suffix):
    assert write(TINY, path := tmp_path / f"plan{suffix}", RESULT) == ()
    assert read_plan(path, TINY)[:2] == (RESULT.assignment, RESULT if suffix == ".json" else None)


def test_only_json_holds_a_result_with_no_plan(tmp_path):
    result = replace(RESULT, status="infeasible", assignment=None, objective=None, lower_bound=None)
    write(TINY, tmp_path / "plan.json", result)
    assert read_plan(tmp_path / "plan.json", TINY) == (None, result, None)
    with pytest.raises(OutputError, match="no plan"):
        write(TINY, tmp_path / "plan.sol", result)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".html"])
def test_a_bare_assignment_is_checked_and_written(tmp_path, suffix):
    with pytest.raises(InputError, match="has no term"):
        write(TINY, path := tmp_path / f"plan{suffix}", {})
    assert not path.exists()
    write(TINY, path, RESULT.assignment)
    if suffix == ".html":
        assert "algebra" in path.read_text(encoding="utf-8")
    else:
        assert read_plan(path, TINY).assignment == RESULT.assignment


def test_without_a_plan_the_instance_is_written(tmp_path):
    write(TINY, path := tmp_path / "copy.toml")
    assert read(path) == TINY


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"algebra": 1, "not a course": 9}'),
        ("a.json", '{"assignment": {"algebra": 1.0, "not a course": "9"}}'),
        ("a.sol", "algebra 0\n\n  not a course\t8 \n"),
        ("a.txt", "algebra 0\nnot a course 8"),
    ],
)
def test_plans_written_by_hand(tmp_path, name, text):
    assert read_plan(saved(tmp_path, name, text), TINY)[:2] == (
        {"algebra": 1, "not a course": 9},
        None,
    )


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", json.dumps(STORED | {"format_version": 2}), "version 2 is newer"),
        ("a.json", '{"format_version": 2, "plan": []}', "version 2 is newer"),
        ("a.json", json.dumps(STORED | {"objective": "9"}, indent=1), 'line 4: "objective" must'),
        ("a.json", '{"algebra": 1,\n"algebra": 2}', 'line 2: "algebra" is given twice'),
        ("a.json", '{\n"algebra": 1.5}', "line 2: the term of course algebra must be a whole"),
        ("a.json", "[1, 2]", "expected a saved result"),
        ("a.sol", "algebra 0\nalgebra 1", "line 2: course algebra is listed twice"),
        ("a.sol", "algebra", "line 1: expected a course and its term"),
        ("a.toml", "courses.algebra.credits = 1", "no official plan"),
    ],
    ids=range(9),
)
def test_bad_plans(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(saved(tmp_path, name, text), TINY)
