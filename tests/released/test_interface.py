"""All that a release offered still works as it did. Additions are free."""

import json
from pathlib import Path

import pytest

from tests.released.interface import PARTS

RELEASED = json.loads(Path(__file__).with_name("interface-0.1.0.json").read_text())


def breaks(released, current, path=()):
    """The ways in which a script written for `released` would fail with `current`."""
    where = " > ".join(path)
    if isinstance(released, dict) and isinstance(current, dict):
        for key, each in released.items():
            if key in current:
                yield from breaks(each, current[key], (*path, key))
            else:
                yield f"{where}: {key} is gone"
    elif path[-1] == "positional":
        if current[: len(released)] != released:
            yield f"{where}: {released} became {current}"
    elif path[-1] == "required":
        yield from (f"{where}: {each} is new" for each in current if each not in released)
    elif isinstance(released, list):
        yield from (f"{where}: {each} is gone" for each in released if each not in current)
    elif current != released:
        yield f"{where}: {released} became {current}"


@pytest.mark.parametrize("part", PARTS)
def test_the_released_interface_holds(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BACP_CACHE_DIR", str(tmp_path / "cache"))
    assert list(breaks(RELEASED[part], PARTS[part](), (part,))) == []


@pytest.mark.parametrize(
    ("change", "is_a_break"),
    [
        ({"positional": ["a", "b", "c"]}, False),
        ({"positional": ["b", "a"]}, True),
        ({"positional": ["a"]}, True),
        ({"required": []}, False),
        ({"required": ["a", "b"]}, True),
        ({"defaults": {"c": "0", "b": "1"}}, False),
        ({"defaults": {"b": "2"}}, True),
        ({"defaults": {"renamed": "1"}}, True),
        ({"keys": [".added", ".gap"]}, False),
        ({"keys": [".renamed"]}, True),
    ],
)
def test_only_additions_pass(change, is_a_break):
    old = {"positional": ["a", "b"], "required": ["a"], "defaults": {"b": "1"}, "keys": [".gap"]}
    assert any(breaks(old, old | change)) == is_a_break
