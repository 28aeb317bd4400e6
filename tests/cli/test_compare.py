import csv
import json
import re
from dataclasses import replace
from threading import Event

import pytest

from bacp_hybrid import preparation, solving
from bacp_hybrid.cli import repeated_runs
from bacp_hybrid.domain.errors import OutputError

DEGREE = "compare degree.csv --periods 3 --iterations 20"


def row_of(text, method):
    return next(line.split() for line in text.splitlines() if line.startswith(f"{method} "))


def test_every_method_stands_beside_the_official_plan(bacp):
    outcome = bacp(DEGREE)
    assert outcome.exit_code == 0
    assert row_of(outcome.stdout, "official")[:5] == ["official", "12", "–", "–", "valid"]
    for method in solving.METHODS:
        assert row_of(outcome.stdout, method)[1] == "6"
    assert row_of(outcome.stdout, "hybrid")[1:5] == ["6", "6", "0", "optimal"]


def test_repeated_runs_add_the_spread(bacp):
    shown = bacp(f"{DEGREE} --method bwas,exact --runs 3").stdout
    assert row_of(shown, "bwas")[1:8] == ["6", "6", "6", "0", "100", "0", "0"]


def test_json_holds_each_run_of_each_file(bacp):
    outcome = bacp("compare degree.csv tiny --method exact --runs 2 --seed 5 --workers 1 --json")
    first, second = json.loads(outcome.stdout)["comparisons"]
    assert (first["official"], second["official"]) == ({"objective": 12, "valid": True}, None)
    runs = second["methods"]["exact"]["results"]
    assert [(run["seed"], run["workers"]) for run in runs] == [(5, 1), (6, 1)]


def test_a_method_that_refuses_is_shown_and_the_rest_go_on(bacp):
    outcome = bacp(f"{DEGREE} --objective range")
    assert outcome.exit_code == 0
    assert "refused" in row_of(outcome.stdout, "bwas-paper")
    assert "does not support the range objective" in outcome.stdout
    assert bacp(f"{DEGREE} --objective range --method bwas-paper").exit_code == 2


@pytest.mark.parametrize(
    ("suffix", "mark"),
    [
        ("md", b"| exact | 6 |"),
        ("tex", b"exact & 6 &"),
        ("html", b">exact: 6</text>"),
        ("json", b'"summary"'),
        ("csv", b"\xef\xbb\xbfinstance,"),
        ("svg", b">exact: 6</text>"),
        ("pdf", b"%PDF"),
        ("png", b"\x89PNG"),
    ],
)
def test_reports(bacp, folder, suffix, mark):
    assert bacp(f"{DEGREE} --method exact -o out.{suffix}").exit_code == 0
    assert mark in (folder / f"out.{suffix}").read_bytes()


def test_no_plan_exits_3_and_csv_has_every_file(bacp, folder):
    assert bacp("compare tiny cycle.csv --method exact -o out.csv").exit_code == 3
    rows = csv.DictReader((folder / "out.csv").read_text().splitlines())
    assert [row["status"] for row in rows] == ["optimal", "infeasible"]


@pytest.mark.parametrize(
    "options", ["-o degree.csv", "-o no/out.md", "-o out.docx", "--method ants", "absent.dat"]
)
def test_mistakes_are_caught_before_any_solve(bacp, monkeypatch, options):
    monkeypatch.setattr(solving, "solve", None)
    assert bacp(f"{DEGREE} {options}").exit_code == 2


def test_methods_are_loaded_before_any_is_timed_and_ctrl_c_keeps_the_runs(bacp, monkeypatch):
    calls, solve = [], solving.solve

    def stopped(instance, method, *, stop, **settings):
        finished = solve(instance, method, **settings)
        calls.append("solve")
        stop.set()
        return replace(finished, interrupted=True)

    preparation.prepare("bwas")
    monkeypatch.setattr(preparation, "prepare", calls.append)
    monkeypatch.setattr(solving, "solve", stopped)
    outcome = bacp(f"{DEGREE} --method bwas,hybrid")
    assert outcome.exit_code == 130
    assert set(calls[: calls.index("solve")]) == {"bwas", "hybrid"}
    assert calls.count("solve") == 1
    assert row_of(outcome.stdout, "bwas")[1] == "6" and "Interrupted" in outcome.stdout


def test_a_long_run_shows_its_time_and_is_explained_once(bacp, monkeypatch):
    shown, solve = Event(), solving.solve
    show = repeated_runs.RunClock.show

    def slow(*arguments, **settings):
        for _ in range(2):
            shown.clear()
            assert shown.wait(60)
        return solve(*arguments, **settings)

    monkeypatch.setattr(repeated_runs, "_SECONDS_BEFORE_EXPLAINING", 0)
    monkeypatch.setattr(repeated_runs, "_SECONDS_BETWEEN_LOG_LINES", 0)
    monkeypatch.setattr(repeated_runs.RunClock, "show", lambda self: (show(self), shown.set()))
    monkeypatch.setattr(solving, "solve", slow)
    said = bacp(f"{DEGREE} --objective range --method bwas-paper,bwas --runs 2").stderr
    assert said.count("takes its full 60 s") == 1
    assert re.search(r"1/2 runs  \d+ s of 60: bwas, seed 1, on degree", said)


def test_the_table_is_shown_when_it_cannot_be_saved(bacp, monkeypatch):
    def full(path, data):
        raise OutputError(f"cannot write {path}: no space left")

    monkeypatch.setattr("bacp_hybrid.comparing.write_atomically", full)
    outcome = bacp(f"{DEGREE} --method bwas -o out.md")
    assert (outcome.exit_code, row_of(outcome.stdout, "bwas")[1]) == (2, "6")
