import pytest

from bacp_hybrid.domain.statement import Limits
from bacp_hybrid.formats.reading import read
from tests.formats.helpers import edges, faults_of, saved

FLAWED = """% a comment
p=3; // another
a=1; /* closed; with = signs
   */ b=9; c=1;
d=2; /* never closed

courses = { art , bio,
  "chem; 1%" };
credit = [1, 2, 3];
prereq = {<bio, art> <"chem; 1%",bio>, <bio, art>};
"""


@pytest.mark.parametrize("ending", ["", "/* a later comment */"])
def test_the_published_flaws(tmp_path, ending):
    instance = read(saved(tmp_path, "a.dat", FLAWED + ending))
    assert [(c.id, c.credits) for c in instance.courses] == [
        ("art", 1),
        ("bio", 2),
        ("chem; 1%", 3),
    ]
    assert edges(instance) == [("art", "bio"), ("bio", "chem; 1%")]
    assert instance.limits == Limits(min_credits=1, max_credits=9, min_courses=1, max_courses=2)
    assert "line 5: this comment is never closed" in instance.warnings[0]


def test_all_faults_at_once(tmp_path):
    text = """p=3
a=9; b=4; c=x; d=2;
courses = {logic, ethics,
  logic};
credit = [1,
  -2];
prereq = {<ethics, logik>,
  <logic>};
"""
    assert faults_of(saved(tmp_path, "a.dat", text)) == [
        (1, "syntax error: expected ';' after the value of p, found 'a'"),
        (2, "c must be a whole number, 0 or more, not 'x'"),
        (2, "contradictory limits: at least 9 credits per term, but at most 4"),
        (4, "course logic is listed twice"),
        (5, "credit lists 2 values, but there are 3 courses"),
        (6, "the credits of course ethics cannot be negative (-2)"),
        (7, "unknown course logik; did you mean logic?"),
        (8, "each entry of prereq must be <course, prerequisite>"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("<bio, art>};\n", "<bio, ar", 10, "found the end of the file"),
        ("[1, 2, 3]", "[1, 2, 3", 9, "expected ']'"),
        ("[1, 2, 3]", "[1,, 2, 3]", 9, "expected a value"),
        ("prereq", "prereqs", 10, "did you mean prereq?"),
        ("c=1;", "c=1; p=4;", 4, "p is given twice"),
        ("p=3;", "p=0;", 2, "from 1 to 200"),
        ("p=3;", "p=[3];", 2, "from 1 to 200"),
    ],
)
def test_one_fault_gives_one_message(tmp_path, old, new, line, cause):
    ((found_line, found),) = faults_of(saved(tmp_path, "a.dat", FLAWED.replace(old, new)))
    assert found_line == line
    assert cause in found


def test_a_cycle_is_valid_input(tmp_path):
    text = "p=2; courses={a,b}; credit=[1,1]; prereq={<a,b>,<b,a>,<a,a>};"
    assert len(read(saved(tmp_path, "a.dat", text)).requisites) == 3
