import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest

import bacp_hybrid
from bacp_hybrid.certifying.results import certified
from bacp_hybrid.problem.separation import combined
from bacp_hybrid.solving import blank_result
from tests.shared_data import DATA, needs_shared_data

# Whether Bridge is in term 2 or 3, it pushes two heavy courses into one term.
CROWDED = """Code,Name,Credits,Prerequisites,Pinned
A,Anatomy,5,,1
B,Biology,5,,1 to 2
X,Bridge,1,B,2 to 3
C,Clinic,5,X,3 to 4
D,Dissertation,5,,4
"""


@pytest.fixture
def saved(bacp, folder):
    (folder / "crowded.csv").write_text(CROWDED)
    return json.loads(bacp("solve crowded.csv --periods 4 --certify --json").stdout)


def checked(bacp, folder, result, flags="--json"):
    (folder / "plan.json").write_text(json.dumps(result))
    return bacp(f"check crowded.csv plan.json --periods 4 {flags}")


def test_a_short_proof_is_verified_and_names_its_courses(bacp, folder, saved):
    assert (saved["lower_bound"], saved["certificate"]["kind"]) == (10, "tree")
    assert saved["certificate"]["sentence"] == (
        "no plan keeps every term under 10 credits: if Bridge is in term 2, then Anatomy and "
        "Biology must be in term 1, which is 10 credits where 9 fit; if Bridge is in term 3, then "
        "Clinic and Dissertation must be in term 4, which is 10 credits where 9 fit"
    )
    saved["certificate"]["sentence"] = "pigs fly"
    printed = json.loads(checked(bacp, folder, saved).stdout)
    assert (printed["proof"], printed["verified_bound"]) == ("verified", 10)
    report = checked(bacp, folder, saved, "").stdout
    assert "if Bridge is in term 2" in report and "pigs" not in report


def test_the_verifier_loads_no_solver(bacp, folder, saved):
    checked(bacp, folder, saved)
    program = (
        "import sys, bacp_hybrid as b\n"
        f"instance = b.read({str(folder / 'crowded.csv')!r}, periods=4)\n"
        f"print(b.verify(instance, {str(folder / 'plan.json')!r}).proof)\n"
        "print([m for m in ('numba', 'ortools') if m in sys.modules])"
    )
    root = Path(bacp_hybrid.__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.stdout.split() == ["verified", "[]"], done.stderr


@pytest.mark.parametrize(
    "change", [{"tree": ["empty"]}, {"bound": 11}, {"bound": 9}, {"tree": "none"}]
)
def test_an_altered_proof_fails(bacp, folder, saved, change):
    saved["certificate"]["data"]["proof"]["parts"][-1].update(change)
    run = checked(bacp, folder, saved)
    printed = json.loads(run.stdout)
    assert (run.exit_code, printed["proof"]) == (1, "failed")
    assert printed["false_claims"][0].startswith("the proof is refused: ")


def test_a_proof_that_falls_short_says_by_how_much(bacp, folder, saved):
    saved["certificate"] |= {"kind": "search", "sentence": "no plan scores below 10"}
    saved["certificate"]["data"]["verified_bound"] = 8
    saved["certificate"]["data"]["proof"]["parts"][-1]["bound"] = 8
    run = checked(bacp, folder, saved)
    assert (run.exit_code, json.loads(run.stdout)["proof"]) == (0, "search")
    report = " ".join(checked(bacp, folder, saved, "").stdout.split())
    assert "proven by search; a bound of 8 is verified, which is 2 lower" in report


def test_reports_tell_a_search_from_a_verified_proof(bacp, saved):
    assert "proven by search" in bacp("solve crowded.csv --periods 4 --brief").stdout
    assert "verified" in bacp("solve crowded.csv --periods 4 --brief --certify").stdout
    assert "not proven" in bacp("solve crowded.csv --periods 4 --method bwas --iterations 2").stdout


def test_a_proof_can_raise_the_bound_of_the_ants(bacp, saved):
    ants = "solve crowded.csv --periods 4 --method bwas --iterations 2 --certify --json"
    for gap, status in (("0", "optimal"), ("50%", "feasible")):
        assert json.loads(bacp(f"{ants} --gap {gap}").stdout)["status"] == status


def test_infeasibility_is_verified_for_the_same_limits_only(bacp, saved):
    solved = bacp("solve crowded.csv --periods 4 --max-credits 9 --certify --brief -o none.json")
    assert solved.exit_code == 3
    assert bacp("check crowded.csv none.json --periods 4 --max-credits 9").exit_code == 3
    assert bacp("check crowded.csv none.json --periods 4 --max-credits 10").exit_code == 1


def test_improve_proves_its_bound_under_its_assumptions(bacp, folder):
    (folder / "late.csv").write_text("Code,Credits,Term\nA,3,1\nB,3,1\nC,3,1\nD,3,1\nE,1,5\n")
    # The empty terms stay empty, and term 5 is over a year away: the loads are 12 and 1.
    result = json.loads(bacp("improve late.csv --objective range --certify --json").stdout)
    assert result["certificate"]["data"]["verified_bound"] == result["objective"] == 11
    for assumed, proof in ((result["assumed"], "verified"), ([], "failed")):
        (folder / "plan.json").write_text(json.dumps(result | {"assumed": assumed}))
        assert json.loads(bacp("check late.csv plan.json --json").stdout)["proof"] == proof


def test_curricula_planned_separately_each_get_a_proof():
    courses = [bacp_hybrid.Course(name, 3) for name in "ABCDE"]
    curricula = [bacp_hybrid.Curriculum("X", "ABC"), bacp_hybrid.Curriculum("Y", "ABCDE")]
    instance = bacp_hybrid.Instance(courses=courses, periods=2, curricula=curricula, shared="free")
    result = bacp_hybrid.solve(instance, certify=True, workers=1)
    assert [each.certificate.data["verified_bound"] for each in result.curricula.values()] == [2, 2]
    assert bacp_hybrid.verify(instance, result).verified_bound == result.objective == 4

    # One has had no turn, so it claims nothing, and the whole's bound is the other's.
    idle = blank_result(instance, "hybrid", None, 0, 1)
    searched = replace(result.curricula["X"], certificate=bacp_hybrid.Certificate("search", ""))
    for own, proof, bound in ((result.curricula["X"], "verified", 2), (searched, "search", None)):
        audit = bacp_hybrid.verify(instance, combined(instance, {"X": own, "Y": idle}))
        assert (audit.stated.lower_bound, audit.proof, audit.verified_bound) == (2, proof, bound)


def test_with_no_time_or_a_stop_the_result_still_holds(saved):
    instance = bacp_hybrid.read("crowded.csv", periods=4)
    result, stop = bacp_hybrid.solve(instance, workers=1), Event()
    stop.set()
    for late in (certified(instance, result, 0, None), certified(instance, result, 9, stop)):
        audit = bacp_hybrid.verify(instance, late)
        assert (late.status, audit.proof, audit.false_claims) == ("optimal", "search", ())


@needs_shared_data
@pytest.mark.parametrize(
    ("name", "certify", "optimum"),
    [
        ("minizinc/bacp-1.mzn", True, 28),
        ("minizinc/bacp-4.mzn", True, 44),
        ("udine/reduced_UD4-gbac.dzn", True, 949),
        ("udine/reduced_UD10-gbac.dzn", False, 1015),
    ],
)
def test_public_optima_are_verified(name, certify, optimum):
    instance = bacp_hybrid.read(DATA / name)
    result = bacp_hybrid.solve(instance, workers=1, certify=certify)
    audit = bacp_hybrid.verify(instance, result)
    assert not audit.refusal and not audit.false_claims
    if certify or result.proved_by == "lagrangian":
        assert (audit.proof, audit.verified_bound) == ("verified", optimum)
