import json

import pytest


@pytest.fixture
def check_edited(bacp, folder):
    """Checks a saved optimal result after changing some of its keys."""
    saved = json.loads(bacp("solve degree.csv --json").stdout)

    def run(flags="--json", **changes):
        (folder / "plan.json").write_text(json.dumps(saved | changes))
        return bacp(f"check degree.csv plan.json {flags}")

    return run


def test_official_plan_is_audited(bacp):
    printed = json.loads(bacp("check degree.csv --json").stdout)
    assert (printed["valid"], printed["objective"], printed["loads"]) == (True, 12, [[12, 3, 3]])
    run = bacp("check degree.csv --max-credits 9")
    assert run.exit_code == 1
    assert "term 1 has 12 credits; the maximum is 9" in run.stdout


def test_nothing_to_check(bacp):
    run = bacp("check cycle.csv")
    assert run.exit_code == 2
    assert "no official plan" in run.stderr


def test_arithmetic_certificate_is_verified(check_edited):
    run = check_edited()
    assert (run.exit_code, json.loads(run.stdout)["proof"]) == (0, "verified")


def test_claims_are_judged_by_their_own_objective(check_edited):
    run = check_edited("--json --objective range")
    assert (run.exit_code, json.loads(run.stdout)["objective"]) == (0, 0)


def test_proof_by_search_is_said_not_to_be_verified(check_edited):
    run = check_edited("", certificate={"kind": "search", "sentence": "CP-SAT exhausted it"})
    assert run.exit_code == 0
    assert "not re-verified" in run.stdout


@pytest.mark.parametrize(
    "changes",
    [
        {"objective": 5},
        {"lower_bound": 7},
        {"lower_bound": 5},
        {"status": "infeasible"},
        {"assignment": None},
        {"moves": 1},
        {"gap": 0.5},
        {"gap": "none"},
        {"history": [{"seconds": 0, "lower_bound": 7}]},
        {"certificate": {"kind": "search", "sentence": "no plan scores below 7"}},
        {"certificate": {"kind": "search", "sentence": "no plan meets every rule"}},
        {"assignment": {"A": 1, "B": 2, "C": 1, "D": 3, "E": 2, "F": 3}, "moves": 0},
    ],
)
def test_false_claims_fail(check_edited, changes):
    run = check_edited(**changes)
    assert run.exit_code == 1
    assert json.loads(run.stdout)["false_claims"]
    assert json.loads(run.stdout)["proof"] != "verified"


def test_only_a_derived_sentence_is_shown(bacp, check_edited):
    stored = json.loads(bacp("solve degree.csv --json").stdout)["certificate"]
    for sentence, exit_code in (("pigs fly", 1), (stored["sentence"].replace("term", "period"), 0)):
        run = check_edited("", certificate=stored | {"sentence": sentence})
        assert run.exit_code == exit_code
        assert "in 3 terms need at least 6" in run.stdout
        assert sentence not in run.stdout


def test_an_earlier_end_of_a_chain_is_no_false_claim(bacp, folder):
    (folder / "pins.csv").write_text("Code,Credits,Pinned,Prereqs,Coreqs\nA,1,3\nB,1,1,A,A\n")
    stored = bacp("solve pins.csv --json --brief").stdout
    assert "before term 4" in stored
    for end, exit_code in (("period 3", 3), ("term 4", 3), ("term 5", 1)):
        (folder / "none.json").write_text(stored.replace("term 4", end))
        assert bacp("check pins.csv none.json").exit_code == exit_code


def test_a_needless_move_refutes_the_fewest_moves(check_edited):
    plan = {"A": 1, "B": 1, "C": 1, "D": 3, "E": 2, "F": 3}
    claims = {"status": "feasible", "objective": 9, "gap": 1 / 3, "moves": 1, "moves_proven": True}
    assert check_edited(assignment=plan, **claims).exit_code == 0
    run = check_edited(
        assignment=plan | {"C": 2}, **claims | {"objective": 6, "gap": 0, "moves": 2}
    )
    assert run.exit_code == 0
    plan |= {"C": 3}
    run = check_edited(assignment=plan, **claims | {"moves": 2})
    assert json.loads(run.stdout)["false_claims"] == [
        "the moves are said to be the fewest, but a plan as good has 1"
    ]


def test_moves_are_not_judged_without_the_official_plan(bacp, check_edited):
    assert check_edited("--fresh").exit_code == 0
    bacp("solve degree.csv --fresh -o fresh.json")
    assert bacp("check degree.csv fresh.json").exit_code == 0


def test_a_valid_official_plan_refutes_a_search(check_edited):
    nothing = dict.fromkeys(["assignment", "objective", "lower_bound", "gap", "moves"])
    search = {"kind": "search", "sentence": "no plan meets every rule"}
    run = check_edited(status="infeasible", certificate=search, moves_proven=False, **nothing)
    assert json.loads(run.stdout)["false_claims"] == [
        "the status is infeasible, but the official plan breaks no rule"
    ]


def test_a_worse_plan_cannot_borrow_the_certificate(check_edited):
    official = {"A": 1, "B": 1, "C": 1, "D": 1, "E": 2, "F": 3}
    run = check_edited(assignment=official, objective=12, lower_bound=12)
    assert (run.exit_code, json.loads(run.stdout)["proof"]) == (1, "failed")


def test_infeasibility_is_verified_against_the_same_limits_only(bacp):
    assert bacp("solve degree.csv --periods 2 --brief -o none.json").exit_code == 3
    assert bacp("check degree.csv none.json --periods 2").exit_code == 3
    assert bacp("check degree.csv none.json").exit_code == 1
