import hashlib
import json
import signal

import pytest

from bacp_hybrid.experiments.bench.results_file import read_records
from tests.experiments.samples import lines_in, start_bacp, wait_until


def test_a_folder_with_a_bad_file_then_reports_from_the_results_alone(bacp, folder):
    (folder / "broken.dat").write_text("p = ;")
    degree_hash = hashlib.sha256((folder / "degree.csv").read_bytes()).hexdigest()
    outcome = bacp("bench . --method exact --periods 3 --jobs 1 -o runs.jsonl")
    assert outcome.exit_code == 0
    assert "Improved: 1 of 1 valid official plan" in outcome.stdout
    broken, cycle, degree = read_records(folder / "runs.jsonl")
    assert "broken.dat, line 1" in broken.failure.message
    assert (cycle.result.status, degree.result.objective) == ("infeasible", 6)
    assert degree.run.source.sha256 == degree_hash
    assert degree.versions["ortools"] and degree.hardware["cores"]

    before = (folder / "runs.jsonl").read_bytes()
    assert "Resuming: 3 of 3" in bacp("bench . --method exact --periods 3 -o runs.jsonl").stderr
    assert (folder / "runs.jsonl").read_bytes() == before

    for name in ("broken.dat", "cycle.csv", "degree.csv"):
        (folder / name).unlink()
    again = bacp("bench runs.jsonl -o r.md -o r.tex -o r.csv -o r.html -o r.json -o p.pdf")
    assert again.stdout == outcome.stdout
    assert sum("degree" in report.read_text("utf-8") for report in folder.glob("r.*")) == 5
    assert (folder / "p.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_benchmark_resumes_with_each_run_once(bacp, folder, how):
    bacp("generate --courses 60 --periods 6 --curricula 6 -o faculty.toml")
    command = "bench faculty.toml --method bwas --runs 8 --time-limit 0.1 -o runs.jsonl"
    path = folder / "runs.jsonl"
    process = start_bacp(*command.split(), "--jobs", 1)
    wait_until(lambda: lines_in(path) or process.poll() is not None)
    # The worker shares standard error, so `communicate` also shows that it is not left behind.
    process.send_signal(how)
    _, errors = process.communicate(timeout=180)
    assert process.returncode == (130 if how == signal.SIGINT else -how)
    assert "Traceback" not in errors
    before = path.read_bytes()
    assert 0 < lines_in(path) < 8
    path.write_bytes(before + before[:100])

    assert bacp(command).exit_code == 0
    assert path.read_bytes().startswith(before)
    runs = [json.loads(line) for line in path.read_text().splitlines()]
    assert sorted(run["seed"] for run in runs) == list(range(8))
    assert not any(run["result"]["interrupted"] for run in runs)


def test_a_stored_interrupted_run_is_not_counted_and_is_done_again(bacp, folder):
    command, path = "bench tiny --method exact -o runs.jsonl", folder / "runs.jsonl"
    bacp(command)
    path.write_text(path.read_text().replace('"interrupted": false', '"interrupted": true'))
    report = json.loads(bacp("bench runs.jsonl --json").stdout)
    assert (report["groups"], report["failures"][0]["kind"]) == ([], "interrupted")
    report = json.loads(bacp(f"{command} --json").stdout)
    assert (report["groups"][0]["summary"]["runs"], report["failures"]) == (1, [])
    assert lines_in(path) == 2


def test_failures_are_repeated_only_on_request(bacp, folder):
    command = "bench degree.csv absent.dat --method bwas-paper --objective range --json"
    for options, lines in (("", 2), ("", 2), ("--retry", 4)):
        outcome = bacp(f"{command} {options}")
        assert (outcome.exit_code, lines_in(folder / "bench-results.jsonl")) == (2, lines)
        kinds = [failure["kind"] for failure in json.loads(outcome.stdout)["failures"]]
        assert kinds == ["refused", "unreadable"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (". -o degree.csv", "this is an input file"),
        ("tiny -o no/report.md", "cannot write"),
        ("tiny -o no/runs.jsonl", "cannot write"),
        ("tiny -o report.docx", "the extension sets the format"),
        ("tiny runs.jsonl", "results files alone"),
        ("runs.jsonl", "runs.jsonl: cannot be read"),
        ("tiny --parameter antz=3", "antz"),
        ("tiny --parameter ants", "NAME=NUMBER"),
        ("tiny --scheduler=", "needs an address"),
    ],
)
def test_mistakes_are_caught_before_any_run(bacp, folder, options, cause):
    outcome = bacp(f"bench {options}")
    assert outcome.exit_code == 2
    assert cause in outcome.stderr
    assert list(folder.glob("*.jsonl")) == []
