import pytest

from bacp_hybrid.domain.statement import Undesired
from bacp_hybrid.formats.reading import read
from tests.formats.helpers import edges, faults_of, saved

BACP = """n_courses = 3; n_periods = 2;
load_per_period_lb = 1; load_per_period_ub = 9;
courses_per_period_lb = 1; courses_per_period_ub = 2;
course_load = [4, 5, 6, ];
"""
GBAC = """n_periods = 6; n_courses = 3; n_curricula = 2;
min_courses = 0; max_courses = 2; n_precedences = 1; n_undesirables = 2; w1 = 2; w2 = 5;
course_load = [4, 5, 6];
courses_of = [{3, 1}, 1..2];
precedes = array2d(precedences, 1..2, [1, 3]);
undesirable = [| 2, 1 | 2, 4 |];
"""


@pytest.mark.parametrize(
    "ending",
    [
        'include "model; %.mzn";\nconstraint prerequisite(3, 1);',
        "constraint prerequisite ( 3 , /* needs */ 1 )",
        "n_prerequisites = 1; prerequisites = [| 3, 1 |];",
        "int: art = 1; int: bio = 3;\nconstraint prerequisite(bio, art);",
        """array[1..n_courses] of var 1..n_periods: at;
        predicate prerequisite(int: a, int: b) = at[b] < at[a];
        constraint forall(p in 1..n_periods)(exists(c in at)(c = p));
        constraint prerequisite(3, 1); solve satisfy; output ["a;" ++ show(at)];""",
    ],
)
def test_the_first_course_needs_the_second(tmp_path, ending):
    instance = read(saved(tmp_path, "a.mzn", BACP + ending))
    assert [(c.id, c.credits) for c in instance.courses] == [("1", 4), ("2", 5), ("3", 6)]
    assert edges(instance) == [("1", "3")]
    assert instance.limits.max_credits == 9


def test_gbac(tmp_path):
    instance = read(saved(tmp_path, "a.dzn", GBAC))
    assert edges(instance) == [("1", "3")]
    assert [each.courses for each in instance.curricula] == [("3", "1"), ("1", "2")]
    assert instance.undesired == (Undesired("2", 1, 5), Undesired("2", 4, 5))
    assert (instance.balance_weight, instance.terms_per_year, instance.warnings) == (2, 3, ())
    assert read(tmp_path / "a.dzn", periods=8).terms_per_year == 3


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (BACP + "constraint prerequisite(4, 1);", 5, "unknown course 4"),
        (BACP + "int: logic = 1;\nconstraint prerequisite(2, logik);", 6, "did you mean logic?"),
        (BACP + "constraint period[1] = 2;", 5, "only 'constraint prerequisite"),
        (BACP.replace("6, ", ""), 1, "n_courses is 3, but course_load lists 2"),
        (BACP.replace("4, 5", "4 5"), 4, "expected ',' or ']'"),
        (GBAC.replace("2, 4 |", "2, 7 |"), 6, "from 1 to 6"),
        (GBAC.replace("[1, 3]", "[1, 3, 2]"), 5, "odd number"),
        (GBAC.replace("1..2]", "1..999999999999]"), 4, "unknown course 999999999999"),
        (GBAC.replace("{3, 1}", "3"), 4, "must be a set"),
        (GBAC[: GBAC.index("undesirable =")], 2, "n_undesirables is 2, but the file lists 0"),
    ],
)
def test_faults(tmp_path, text, line, cause):
    ((found_line, found),) = faults_of(saved(tmp_path, "a.dzn", text))
    assert found_line == line
    assert cause in found
