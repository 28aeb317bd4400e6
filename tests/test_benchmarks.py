"""The benchmarks run from the files that `bacp download` fetches, and name those they lack."""

import csv
import shutil
from importlib.util import find_spec

import pytest

from bacp_hybrid import read, solve
from benchmarks import (
    ablation,
    classic,
    degree_plans,
    inputs,
    kernels,
    large,
    paper,
    rivals,
    university,
)
from benchmarks.common import ROOT
from tests.shared_data import DATA, needs_shared_data


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BACP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("BACP_DATA", raising=False)
    return tmp_path / "cache"


@pytest.mark.parametrize(
    "benchmark", [ablation, classic, degree_plans, kernels, large, paper, rivals, university]
)
def test_with_no_files_a_benchmark_says_how_to_get_them(benchmark, capsys):
    with pytest.raises(SystemExit, match="None of this benchmark's files"):
        benchmark.main()
    assert "bacp download" in capsys.readouterr().err


def test_a_file_that_cannot_be_downloaded_is_sought_in_the_users_folder(
    tmp_path, monkeypatch, capsys
):
    (own := tmp_path / "data" / "udine" / "UD01.json").parent.mkdir(parents=True)
    own.touch()
    monkeypatch.setenv("BACP_DATA", str(tmp_path / "data"))
    assert inputs.available(["UD06.json", "UD01.json"]) == [own.resolve()]
    assert "Skipping UD06.json: `bacp download` does not fetch it" in capsys.readouterr().err


@needs_shared_data
def test_a_benchmark_runs_on_a_downloaded_file(cache, monkeypatch, capsys):
    cache.mkdir()
    shutil.copy(DATA / "csplib" / "bacp8.dat", cache)
    monkeypatch.setattr(paper, "RUNS", 2)
    paper.main()
    printed = capsys.readouterr()
    assert "| bacp8 | bwas | 17 | 17 |" in printed.out
    assert "Skipping bacp10.dat: run `bacp download` first" in printed.err


@needs_shared_data
def test_the_optima_are_the_reference_values():
    with (DATA / "reference.csv").open(newline="") as file:
        bounds = {
            row["file"].split("/")[1]: int(row["lower_bound"]) for row in csv.DictReader(file)
        }
    assert (inputs.CLASSIC | inputs.REDUCED_UDINE | inputs.PLANTED).items() <= bounds.items()


@pytest.mark.parametrize("variant", ablation.PATCHES)
def test_each_part_can_be_switched_off(variant):
    result = ablation.run(read("computer-science").without_official_plan(), variant, 10, 1)
    assert result.objective == 16


@pytest.mark.parametrize("peer", rivals.PEERS)
def test_a_peer_proves_our_optimum_on_the_exported_model(peer):
    if not find_spec(rivals.PEERS[peer]):
        pytest.skip(f"{rivals.PEERS[peer]} is not installed")
    run = rivals.run_peer(peer, ROOT / "instances/tiny.toml", 30, 1)
    assert run.objective == run.bound == solve(read("tiny")).objective
