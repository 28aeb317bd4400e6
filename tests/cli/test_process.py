"""What only a real process shows: imports, pipes and encodings."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bacp_hybrid.version import __version__

ROOT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.usefixtures("folder")


def run(command_line, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, "-m", "bacp_hybrid", *command_line.split()],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        check=False,
    )


def test_version():
    assert run("--version").stdout.decode().strip() == f"bacp {__version__}"


@pytest.mark.parametrize("command_line", ["--help", "check degree.csv plan.json"])
def test_no_solver_is_imported(bacp, command_line):
    bacp("solve degree.csv -o plan.json")
    done = run(command_line, PYTHONPROFILEIMPORTTIME="1")
    imported = {row.split("|")[-1].strip() for row in done.stderr.decode().splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"numba", "ortools", "openpyxl", "jinja2", "dask", "pooch"}


def test_shell_completion_offers_methods():
    words = {"COMP_WORDS": "bacp solve tiny --method bw", "COMP_CWORD": "4"}
    assert run("", _BACP_COMPLETE="complete_bash", **words).stdout.split() == [
        b"bwas",
        b"bwas-paper",
    ]


@pytest.mark.parametrize(
    ("typed", "offered"), [("c", [b"computer-science", b"cycle.csv"]), ("deg", [])]
)
def test_shell_completion_offers_examples_without_hiding_files(typed, offered):
    words = {"COMP_WORDS": f"bacp solve {typed}", "COMP_CWORD": "2"}
    assert run("", _BACP_COMPLETE="complete_bash", **words).stdout.split() == offered


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("command_line", ["--help", "inspect tiny"])
def test_a_full_standard_output_is_reported_in_a_line(command_line):
    with Path("/dev/full").open("wb") as full:
        done = run(command_line, stdout=full)
    (message,) = done.stderr.decode().splitlines()
    assert done.returncode == 2 and "No space left" in message


def test_closed_pipe_is_quiet_and_the_plan_is_saved(folder, bacp):
    bacp("solve degree.csv")  # so that no notice of compiling is due
    reader, writer = os.pipe()
    os.close(reader)
    done = run("solve degree.csv --periods 3 -o plan.json", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr.decode().splitlines()[1:]) == (0, ["Saved plan.json"])
    assert json.loads((folder / "plan.json").read_text())["objective"] == 6


@pytest.mark.parametrize(("encoding", "name"), [("ascii", "Algebre"), ("cp1252", "Algèbre")])
def test_narrow_encodings(folder, encoding, name):
    (folder / "names.csv").write_text("Code,Name,Credits,Term\nA,Algèbre 数,3,1\n", "utf-8")
    text = run("check names.csv", PYTHONIOENCODING=encoding).stdout.decode(encoding)
    assert f"{name} \\u6570" in text
    assert "####" in text
