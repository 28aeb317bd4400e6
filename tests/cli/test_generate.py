import json

import pytest

from bacp_hybrid.experiments.generator import generate
from bacp_hybrid.formats.reading import read


def test_printed_toml_is_the_instance(bacp, folder):
    outcome = bacp("generate --courses 30 --periods 6 --curricula 4 --seed 3")
    (folder / "made.toml").write_text(outcome.stdout)
    assert read("made.toml") == generate(courses=30, periods=6, curricula=4, seed=3)


@pytest.mark.parametrize(
    ("suffix", "curricula"),
    [("dat", 1), ("mzn", 1), ("dzn", 1), ("dzn", 3), ("json", 3), ("gbac", 3)],
)
def test_the_announced_optimum_is_the_optimum(bacp, suffix, curricula):
    sizes = f"--courses 16 --periods 4 --curricula {curricula}"
    announced = bacp(f"generate {sizes} --planted -o made.{suffix}").stderr.split()[-1]
    solved = json.loads(bacp(f"solve made.{suffix} --method exact --json").stdout)
    assert (solved["status"], f"{solved['objective']}.") == ("optimal", announced)


@pytest.mark.parametrize("options", ["-o made.pdf", "-o no/made.toml", "--courses 99999"])
def test_bad_requests_write_nothing(bacp, folder, options):
    assert bacp(f"generate {options}").exit_code == 2
    assert list(folder.glob("made*")) == []
