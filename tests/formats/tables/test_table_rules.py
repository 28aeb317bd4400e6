"""The columns and settings that state rules."""

import pytest

from bacp_hybrid.domain.statement import Apart, Curriculum, Limits, Requisite, Undesired


def test_kinds_of_requisite(read):
    instance = read(
        "Code,Credits,Co-requisites,Strict corequisites,Directly after\nA,1,,,\nB,1,A,A,A\n"
    )
    kinds = ("corequisite", "strict-corequisite", "consecutive")
    assert instance.requisites == tuple(Requisite("A", "B", kind) for kind in kinds)


@pytest.mark.parametrize(
    ("system", "cell", "terms"),
    [
        ("semester", "Autumn only", {1}),
        ("semester", "Fall and Spring", {1, 2}),
        ("semester", "F/S", {1, 2}),
        ("semester", "Spring, Summer", {2}),
        ("semester", "both", None),
        ("semester", "S2", {2}),
        ("quarter", "Spring", {3}),
        ("quarter", "Fall Winter", {1, 2}),
    ],
)
def test_offered(read, system, cell, terms):
    instance = read(f'System type,{system}\nCode,Credits,Offered\nA,1,"{cell}"\n')
    assert instance.courses[0].offered == terms


def test_seasons_under_semester_are_offerings(read):
    instance = read("Code,Credits,Semester\nA,1,Fall\nB,1,Spring\nC,1,Both\n")
    assert [course.offered for course in instance.courses] == [{1}, {2}, None]
    assert instance.official_plan is None
    assert "names seasons but no years" in instance.warnings[0]


@pytest.mark.parametrize(
    ("cells", "allowed"),
    [
        ("3,,", {3}),
        ("1-3; 8,,", {1, 2, 3, 8}),
        ("term 7 or later,,", {7, 8}),
        ("<=2,,", {1, 2}),
        ("yes,,", {4}),
        ("no,7,", {7, 8}),
        ("Spring,3,6", {4, 6}),
    ],
)
def test_pins_and_ranges(read, cells, allowed):
    instance = read(f"Code,Credits,Term,Pinned,Earliest,Latest\nA,1,4,{cells}\n", periods=8)
    assert {p for p in range(1, 9) if instance.allows(instance.courses[0], p)} == allowed


def test_completed_and_preferences(read):
    instance = read(
        "Code,Credits,Completed,Keep apart,Undesired terms\n"
        "A,1,Yes,,\nB,1,no,C (3); D,1; Spring:2\nC,1,,B:3,none\nD,1,,,\n",
        periods=4,
    )
    assert [course.completed for course in instance.courses] == [True, False, False, False]
    assert instance.apart == (Apart("B", "C", 3), Apart("B", "D", 1))
    assert instance.undesired == (Undesired("B", 1), Undesired("B", 2, 2), Undesired("B", 4, 2))


def test_programmes_in_lists_or_in_rows(read):
    lists = read('Code,Credits,Programme\nA,1,all\nB,1,"Maths, Physics"\nC,1,physics.\n')
    rows = read(
        "Code,Credits,Programme\nA,1,Maths\nB,1,Maths\nA,1,Physics\nB,1,Physics\nC,1,Physics\n"
    )
    expected = (Curriculum("Maths", ("A", "B")), Curriculum("Physics", ("A", "B", "C")))
    assert lists.curricula == rows.curricula == expected


def test_settings_above_the_header_or_beside_it(read):
    settings = [
        ("Terms", 6),
        ("Terms per year", 3),
        ("Max credits", 17.5),
        ("Maximum credits in summer", 6),
        ("Max courses in terms 4 to 5", 0),
        ("Closeness weight", 2),
    ]
    above = read("".join(f"{k},{v}\n" for k, v in settings) + "Code,Credits\nA,1\n")
    beside = read(
        "Code,Credits,Setting,Value\nA,1,,\n" + "".join(f",,{k},{v}\n" for k, v in settings)
    )
    assert above == beside
    assert (above.periods, above.closeness_weight, above.warnings) == (6, 2, ())
    assert above.limits_in(1) == Limits(max_credits=17.5)
    assert above.limits_in(6) == Limits(max_credits=6)
    assert above.limits_in(4).closed


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("Code,Credits,Offered\nA,1,Summer\n", 2, "Terms per year"),
        ("Code,Credits,Offered\nA,1,Sprung\n", 2, "autumn, spring"),
        ("Code,Credits,Pinned\nA,1,yes\n", 2, "has none"),
        ("Code,Credits,Pinned\nA,1,3-Jan\n", 2, "date"),
        ("Code,Credits,Earliest,Latest\nA,1,5,3\n", 2, "no term"),
        ("Code,Credits,Completed\nA,1,perhaps\n", 2, "neither yes nor no"),
        ("Code,Credits,Keep apart\nA,1,A\n", 2, "itself"),
        ("Code,Credits,Programme\nA,1,X\nA,2,Y\n", 3, "different credits"),
        ("Min credits,9\nMax credits,6\nCode,Credits\nA,1\n", 2, "contradictory"),
        ("Code,Credits,Setting,Value\nA,1,Max credts,3\n", 2, 'did you mean "Max credits"'),
    ],
)
def test_faulty_rules(faults, text, line, words):
    ((found_line, cause),) = faults(text)
    assert found_line == line
    assert words in cause
