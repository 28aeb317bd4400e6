"""Sequences and levels, as codes and names give them."""

import pytest

from bacp_hybrid import Course
from bacp_hybrid.domain.numbering import levels, sequence_pairs


def ordered(*names):
    """The pairs among courses that the official plan has in this order, by position."""
    courses = tuple(Course(str(i), 3, name=n, official_period=i + 1) for i, n in enumerate(names))
    return {(int(pair.before), int(pair.after)) for pair in sequence_pairs(courses)}


@pytest.mark.parametrize(
    "names",
    [
        ("Calculus I", "Calculus II"),
        ("Cálculo III", "Cálculo IV"),
        ("LANGUAGE 1", "LANGUAGE 4"),
        ("Language Elective 1", "Language Elective 2"),
        ("HUM 2", "HUM 5"),
        ("CHEM 6A", "CHEM 6B"),
        ("MATH 101", "MATH 102"),
        ("Physics I: Mechanics", "Physics II: Waves"),
        ("Electronics 1", "Electronics 2"),
        ("Physics I Laboratory", "Physics II Laboratory"),
        ("PHYS 110 Mechanics I", "PHYS 240 Mechanics II"),
        ("MATH 10A / 20A 1", "MATH 10A / 20A 2"),
        ("高等数学(一)", "高等数学(二)"),
        ("大学英语1", "大学英语2"),
    ],
)
def test_a_sequence(names):
    assert ordered(*names) == {(0, 1)}


@pytest.mark.parametrize(
    "names",
    [
        ("Elective 1", "Elective 2"),
        ("Tier I General Ed", "Tier II General Ed"),
        ("Calculus I", "Physics II"),
        ("Physics I Laboratory", "Physics II"),
        ("MATH 101", "MATH 240"),
        ("GEN 3A", "GEN 3D"),
        ("Calculus II", "Calculus I"),
    ],
)
def test_no_sequence(names):
    assert not ordered(*names)


def test_levels_come_from_codes():
    ids = ["CS 101", "CS210", "MATH 20A", "Elective", "CS-490"]
    assert levels([Course(each, 3) for each in ids]) == [1, 2, 0, None, 4]
    coded = [Course(str(n), 3, code=code) for n, code in enumerate(["MAC 2311", "EEL 4914"])]
    assert levels(coded) == [2, 4]


def test_a_running_count_is_no_level():
    assert levels([Course(f"C{n}", 3) for n in range(1, 400)]) == []


def test_names_put_final_projects_last_and_seminars_for_new_students_first():
    names = ["Senior Project", "Organic Synthesis", "First-Year Seminar"]
    assert levels([Course(str(n), 3, name=name) for n, name in enumerate(names)]) == [1, 0, -1]
