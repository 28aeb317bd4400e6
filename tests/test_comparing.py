import csv
from threading import Event

import pytest

import bacp_hybrid as bacp

TINY = bacp.read("tiny")


def test_a_comparison_holds_runs_and_figures_and_saves_them_silently(tmp_path, capfd):
    both = bacp.compare(TINY, ["bwas-paper", "exact"], objective="range", runs=2, seed=3)
    assert [run.seed for run in both.results["exact"]] == [3, 4]
    assert (both.summaries["exact"].proven, list(both.refusals)) == (2, ["bwas-paper"])
    both.save(str(tmp_path / "out.CSV"), bacp.compare(TINY, "exact"))
    rows = csv.DictReader((tmp_path / "out.CSV").read_text("utf-8-sig").splitlines())
    assert [row["status"] for row in rows] == ["optimal", "refused", "optimal"]
    with pytest.raises(bacp.InputError, match="the extension sets the format"):
        both.save(tmp_path / "out.docx")
    assert capfd.readouterr() == ("", "")


def test_stop_keeps_the_runs_so_far():
    stop = Event()
    stopped = bacp.compare(TINY, "exact", runs=5, stop=stop, on_run=lambda _, s: s and stop.set())
    assert stopped.interrupted
    assert [run.status for run in stopped.results["exact"]] == ["optimal", "unknown"]


@pytest.mark.parametrize(
    "options",
    [
        {"methods": "ants"},
        {"runs": 0},
        {"runs": 1.5},
        {"methods": "bwas-paper", "objective": "range"},
    ],
)
def test_mistakes_are_input_errors(options):
    with pytest.raises(bacp.InputError):
        bacp.compare(TINY, **options)
