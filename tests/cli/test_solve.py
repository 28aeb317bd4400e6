import json
import signal
import time
from dataclasses import fields
from threading import Event

import pytest

from bacp_hybrid import preparation, solving, writing
from bacp_hybrid.cli.progress import standing
from bacp_hybrid.domain.errors import OutputError
from bacp_hybrid.problem.result import Result

EVEN = {"A": 1, "B": 1, "C": 2, "D": 3, "E": 2, "F": 3}
FOUND = Result(status="feasible", objective=6, lower_bound=3, assignment=EVEN, seconds=0.1)


@pytest.fixture
def solver(monkeypatch):
    """Puts a function of the settings in the solver's place."""
    monkeypatch.setattr(preparation, "needs_compiling", lambda method: False)
    monkeypatch.setattr(preparation, "prepare", lambda method: None)
    return lambda act: monkeypatch.setattr(solving, "solve", lambda _, **settings: act(settings))


def press_ctrl_c_and_hang():
    signal.raise_signal(signal.SIGINT)
    Event().wait(30)


def test_json_is_alone_on_standard_output(bacp, folder):
    run = bacp("solve degree.csv --json -o plan.json")
    printed = json.loads(run.stdout)
    assert run.exit_code == 0
    assert (printed["status"], printed["objective"], printed["lower_bound"]) == ("optimal", 6, 6)
    assert printed["moves"] == 2
    assert json.loads((folder / "plan.json").read_text()) == printed


def test_report_shows_moves_and_certificate(bacp):
    text = bacp("solve degree.csv").stdout
    for part in ("Term 3", "Credits before and after", "2 courses (proven the fewest)"):
        assert part in text
    assert "18 credits" in text.split("Certificate")[1]


@pytest.mark.parametrize(
    ("flags", "peak", "moves"), [("--max-moves 1", 9, 1), ("--fresh", 6, None)]
)
def test_moves_can_be_capped_or_ignored(bacp, flags, peak, moves):
    printed = json.loads(bacp(f"solve degree.csv --json {flags}").stdout)
    assert (printed["objective"], printed["moves"]) == (peak, moves)


@pytest.mark.parametrize("suffix", [".json", ".sol", ".toml", ".csv", ".tsv", ".XLSX"])
def test_each_saved_plan_passes_check(bacp, suffix):
    assert bacp(f"solve degree.csv -o plan{suffix}").exit_code == 0
    assert json.loads(bacp(f"check degree.csv plan{suffix} --json").stdout)["objective"] == 6


def test_page_is_saved(bacp, folder):
    assert bacp("solve degree.csv -o plan.html").exit_code == 0
    assert "Chemistry" in (folder / "plan.html").read_text(encoding="utf-8")


def test_infeasibility_is_explained(bacp):
    run = bacp("solve degree.csv --periods 2 --json")
    explanation = json.loads(run.stdout)["explanation"]
    assert run.exit_code == 3
    assert any("Equations" in rule for rule in explanation["rules"])
    assert any("3" in remedy for remedy in explanation["remedies"])


def test_cycle_is_infeasible_and_named(bacp):
    run = bacp("solve cycle.csv")
    assert run.exit_code == 3
    assert "Algebra" in run.stdout
    assert "Botany" in run.stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o plan.docx", "extension"),
        ("-o nowhere/plan.json", "no folder"),
        ("-o degree.csv", "--force"),
        ("-o symbolic.csv", "--force"),
        ("-o hard.csv", "--force"),
        ("--rules rules.toml -o rules.toml", "--force"),
        ("--start copy.csv -o copy.csv", "--force"),
        ("--curriculum nothing", "no curriculum nothing"),
        ("--fresh --max-moves 1", "--fresh"),
        ("--method ants", "hybrid"),
        ("--time-limit nan", "finite"),
        ("--workers 0", "above 0"),
        ("--gap 5", "fraction"),
    ],
)
def test_bad_usage_is_caught_before_solving(bacp, folder, solver, flags, message):
    solver(lambda settings: pytest.fail("the solver ran"))
    (folder / "symbolic.csv").symlink_to("degree.csv")
    (folder / "hard.csv").hardlink_to(folder / "degree.csv")
    (folder / "copy.csv").write_text((folder / "degree.csv").read_text())
    (folder / "rules.toml").write_text("")
    run = bacp(f"solve degree.csv {flags}")
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def test_force_writes_the_plan_into_the_input(bacp):
    assert bacp("solve degree.csv -o degree.csv --force").exit_code == 0
    assert json.loads(bacp("check degree.csv --json").stdout)["objective"] == 6


def test_settings_reach_the_solver(bacp, solver):
    from bacp_hybrid.aco.parameters import PaperParameters

    seen = {}
    solver(lambda settings: seen.update(settings) or FOUND)
    bacp("solve degree.csv --gap 5% --iterations 7 --alpha 2 -o plan.json")
    assert (seen["gap"], seen["iterations"], seen["parameters"]) == (0.05, 7, {"alpha": 2})
    values = {field.name: 0.5 for field in fields(PaperParameters)} | {"ants": 3}
    values["repair_preference"] = 1.5
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values.items())
    assert bacp(f"solve degree.csv --method bwas-paper {flags}").exit_code == 0
    assert seen["parameters"] == values
    assert bacp("solve degree.csv --start plan.json -o plan.json").exit_code == 0
    assert seen["start"] == EVEN


def test_a_start_from_another_instance_gets_a_warning(bacp, folder):
    (folder / "other.json").write_text('{"A": 1, "Z": 2}')
    outcome = bacp("solve degree.csv --start other.json")
    assert outcome.exit_code == 0
    assert "other.json names 1 course that the instance lacks, left out: Z" in outcome.stderr
    assert "Warning" not in bacp("solve degree.csv --periods 3 --start degree.csv").stderr


def test_no_plan_leaves_a_good_output_alone(bacp, folder, solver):
    solver(lambda settings: FOUND)
    bacp("solve degree.csv -o plan.json")
    solver(
        lambda settings: Result(
            status="unknown", objective=None, lower_bound=6, assignment=None, seconds=1
        )
    )
    run = bacp("solve degree.csv -o plan.json")
    assert run.exit_code == 4
    assert "left as it was" in run.stderr
    assert json.loads((folder / "plan.json").read_text())["assignment"] == EVEN
    bacp("solve degree.csv -o plan.json --force")
    assert json.loads((folder / "plan.json").read_text())["status"] == "unknown"
    assert "Saved" in bacp("solve degree.csv -o plan.json").stderr


def test_failed_write_still_shows_the_plan(bacp, solver, monkeypatch):
    def full_disk(path, data):
        raise OutputError(f"cannot write {path}: no space left on device")

    monkeypatch.setattr(writing, "write_atomically", full_disk)
    solver(lambda settings: FOUND)
    run = bacp("solve degree.csv -o plan.json")
    assert run.exit_code == 2
    assert "no space left" in run.stderr
    assert "Chemistry" in run.stdout


def test_improvements_are_saved_during_the_search(bacp, folder, solver):
    seen = []

    def search(settings):
        settings["on_progress"](FOUND)
        for _ in range(3000):
            if (folder / "plan.json").exists():
                break
            time.sleep(0.01)
        seen.append(json.loads((folder / "plan.json").read_text())["assignment"])
        return FOUND

    solver(search)
    bacp("solve degree.csv -o plan.json")
    assert seen == [EVEN]


def test_ctrl_c_keeps_the_best_plan_of_a_solver_that_does_not_stop(bacp, folder, solver):
    solver(lambda settings: settings["on_progress"](FOUND) or press_ctrl_c_and_hang())
    handler = signal.getsignal(signal.SIGINT)
    run = bacp("solve degree.csv --json -o plan.json")
    printed = json.loads(run.stdout)
    assert (run.exit_code, printed["interrupted"], printed["assignment"]) == (130, True, EVEN)
    assert json.loads((folder / "plan.json").read_text()) == printed
    assert signal.getsignal(signal.SIGINT) is handler


def test_ctrl_c_during_compilation(bacp, solver, monkeypatch):
    solver(lambda settings: pytest.fail("the solver ran"))
    monkeypatch.setattr(preparation, "needs_compiling", lambda method: True)
    monkeypatch.setattr(preparation, "prepare", lambda method: press_ctrl_c_and_hang())
    run = bacp("solve degree.csv --json")
    assert (run.exit_code, json.loads(run.stdout)["status"]) == (130, "unknown")
    assert "compiling" in run.stderr


def test_ctrl_c_during_an_explanation(bacp, monkeypatch):
    monkeypatch.setattr(
        "bacp_hybrid.explanations.results.explain_infeasibility",
        lambda *_, **__: press_ctrl_c_and_hang(),
    )
    run = bacp("solve degree.csv --periods 2 --json")
    assert (run.exit_code, json.loads(run.stdout)["status"]) == (130, "infeasible")


def test_progress_goes_to_standard_error(bacp, solver, monkeypatch):
    monkeypatch.setattr("bacp_hybrid.cli.progress._QUIET_SECONDS", 0)
    monkeypatch.setattr("bacp_hybrid.cli.progress._SECONDS_BETWEEN_LOG_LINES", 0)
    shown = Event()

    def watched(result):
        if result is FOUND:
            shown.set()
        return standing(result)

    monkeypatch.setattr("bacp_hybrid.cli.planning.standing", watched)
    solver(lambda settings: settings["on_progress"](FOUND) or (shown.wait(30) and FOUND))
    run = bacp("solve degree.csv --json")
    assert "best 6  bound 3  gap 50.0%" in run.stderr
    assert json.loads(run.stdout)["gap"] == 0.5


@pytest.mark.parametrize(
    ("writable", "words"), [(True, "cached for later"), (False, "NUMBA_CACHE_DIR")]
)
def test_the_compile_notice_promises_a_cache_only_if_there_is_one(
    bacp, solver, monkeypatch, writable, words
):
    solver(lambda settings: FOUND)
    monkeypatch.setattr(preparation, "needs_compiling", lambda method: True)
    monkeypatch.setattr("bacp_hybrid.compiling.cache_is_writable", lambda: writable)
    assert words in " ".join(bacp("solve degree.csv").stderr.split())
