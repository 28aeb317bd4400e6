"""Runs commands in this process, in a folder that holds a few small synthetic inputs."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from bacp_hybrid.cli.app import build_app

FILES = {
    # 18 credits in 3 terms: the official 12, 3, 3 takes two moves to become 6, 6, 6.
    "degree.csv": """Code,Name,Credits,Prerequisites,Term
A,Algebra,3,,1
B,Botany,3,,1
C,Chemistry,3,,1
D,Drawing,3,,1
E,Equations,3,A,2
F,Fields,3,E,3
""",
    "cycle.csv": "Code,Name,Credits,Prerequisites\nA,Algebra,3,B\nB,Botany,3,A\n",
}


@pytest.fixture
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def bacp(folder: Path):
    def run(command_line: str):
        words = command_line.split()
        return CliRunner().invoke(build_app(only=words[0]), words, catch_exceptions=False)

    return run
