import pytest

from bacp_hybrid import Course, Instance, solve, verify
from bacp_hybrid.proofs.trees import shown_by

# The mean is 10, but the nearest loads are 7 + 4 and 4 + 4 + 1.
ODD = Instance(
    courses=[Course("T", 7, name="Thesis"), Course("L", 1), *(Course(c, 4) for c in "ABC")],
    periods=2,
)


@pytest.mark.parametrize(
    ("objective", "claim"),
    [
        ("max-load", "keeps every term under 11 credits"),
        ("squared", "scores below 2"),
        ("range", "scores below 2"),
    ],
)
@pytest.mark.parametrize("certify", [False, True])
def test_a_partition_names_the_odd_course(objective, claim, certify):
    result = solve(ODD, "exact", objective=objective, workers=1, certify=certify)
    assert verify(ODD, result).proof == "verified"
    if certify or result.proved_by == "partition":
        assert verify(ODD, result).sentence == (
            f"no plan {claim}: 3 courses of 4 credits, Thesis of 7 credits and L of 1 credit "
            "cannot be divided "
            "among 2 terms more evenly under the rules"
        )


def test_steps_that_were_never_needed_are_not_put_into_words():
    floor = {"curricula": "0", "courses": "", "bound": 2, "groups": [], "prices": []}
    parts = [floor | {"tree": ["partition 0"]}, floor | {"tree": ["prices 0"]}]
    proof = {"version": 1, "objective": "squared", "courses": list(ODD.by_id), "parts": parts}
    assert shown_by(ODD, "squared", proof, promised=True) == (
        2,
        "no plan scores below 2, by a proof of 2 cases that needs no solver",
    )
