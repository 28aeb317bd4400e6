"""What `--help` shows."""

import re

import pytest

from bacp_hybrid.cli.app import COMMANDS


@pytest.mark.parametrize("command", ["", *(name for names in COMMANDS.values() for name in names)])
def test_help_shows_no_python_types(bacp, command):
    done = bacp(f"{command} --help")
    assert done.exit_code == 0
    assert "Show this message" in done.stdout
    assert not re.findall(r"<(?:bool|str|path|list|int|float)", done.stdout)
