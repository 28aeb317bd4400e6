import csv
import io

import pytest
from rich.console import Console

from bacp_hybrid.experiments.bench.records import Failure
from bacp_hybrid.reports.bench import report_to_json, terminal_report
from bacp_hybrid.reports.report_files import SUFFIXES, bench_file
from tests.experiments.samples import record, result

RECORDS = [
    record(result(17, 16, found=1, iteration_of_best=10), seed=0),
    record(result(17, 16, found=4, iteration_of_best=20), seed=1),
    record(result(20, 16, found=2, iteration_of_best=60), seed=2),
    record(result(None, invalid=True), seed=3),
    record(Failure("crashed", "the worker process died"), seed=4),
    record(result(17, 17, found=3), method="exact"),
    record(Failure("unreadable", "<b>.dat, line 2: bad"), name="<b>.dat"),
]


def rows(records):
    return list(csv.DictReader(io.StringIO(bench_file(records, ".csv").removeprefix("\ufeff"))))


def test_the_figures_count_every_run():
    bwas, exact, unreadable = rows(RECORDS)
    expected = {
        "runs": "5",
        "best": "17",
        "worst": "",
        "mean": "18",
        "deviation": "1.73",
        "optimal %": "40",
        "invalid %": "20",
        "no plan": "2",
        "time to best (s)": "2.33",
        "iteration of best": "30",
        "outcomes": "17=2; 20=1; no plan=2",
        # Only at 4 s do three of the five runs have a plan.
        "convergence": "4=20",
        "time to target": "1=20; 4=40",
    }
    assert {column: bwas[column] for column in expected} == expected
    assert (exact["status"], exact["optimal %"]) == ("optimal", "100")
    assert (unreadable["status"], unreadable["failure"]) == ("unreadable", "line 2: bad")


@pytest.mark.parametrize(
    ("suffix", "plot"), [(".md", "```text"), (".tex", r"\begin{axis}"), (".html", "<svg")]
)
def test_documents_hold_the_plots_and_the_caveats(suffix, plot):
    document = bench_file(RECORDS, suffix)
    assert document.count(plot) == 3
    assert "Runs with no plan count against" in document
    assert "the worker process died" in document
    assert "<b>.dat" not in document


@pytest.mark.parametrize("suffix", SUFFIXES[:4])
def test_a_report_does_not_depend_on_which_run_finished_first(suffix):
    assert bench_file(RECORDS, suffix) == bench_file(RECORDS[::-1], suffix)


def test_the_terminal_report_fits_80_columns():
    many = [record(result(100 + seed * seed), seed, name="long-" * 9) for seed in range(40)]
    console = Console(file=io.StringIO(), width=80)
    console.print(*terminal_report(RECORDS + many, ascii_only=False), crop=False)
    shown = console.file.getvalue()
    assert max(map(len, shown.splitlines())) <= 80
    assert "a: time to target 17" in shown and "100-221 " in shown


def test_other_settings_and_other_contents_are_never_pooled():
    mixed = [
        record(result(1)),
        record(result(2), time_limit=5),
        record(result(3), sha256="0" * 64),
    ]
    assert [(row["instance"], row["method"], row["best"]) for row in rows(mixed)] == [
        ("a 00000000", "bwas (2)", "3"),
        ("a ffffffff", "bwas (1)", "2"),
        ("a ffffffff", "bwas (2)", "1"),
    ]
    assert [group["method"] for group in report_to_json(mixed)["groups"]] == ["bwas"] * 3


def test_only_valid_official_plans_count_as_improved():
    plans = [
        record(result(15), name=f"{index}.csv", official_objective=peak, official_valid=valid)
        for index, (peak, valid) in enumerate([(18, True), (15, True), (18, False)])
    ]
    assert "Improved: 1 of 2 valid official plans." in bench_file(plans, ".md")
