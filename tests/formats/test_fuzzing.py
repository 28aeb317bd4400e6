"""Damaged copies of our own files give an instance or our own error, and nothing else.

Set BACP_TEST_ROUNDS to try more of them.
"""

import re
from collections import Counter
from random import Random

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.plans import read_plan
from bacp_hybrid.formats.reading import read
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.writing import write_result
from tests.formats.helpers import SAMPLES, example_for, saved
from tests.properties.tiny_instances import ROUNDS

PIECES = [
    *"[]{}<>(),;=|:.\"'#%\\\n\t -0²٣\0\ufeff",
    *("/*", "*/", "..", "[]", "{}", "[[]]", '""', "-1", "0.00001", "1/0", "1e999999999", "1..0"),
    *("9" * 5000, "201", "true", "null", "NaN", "inf", "1979-05-27 07:32:00", '"\\ud800"', "END."),
    *("{ a = 1 }", '{"a": 1}', '"spring"', '"9-1"', "[" * 2000, "constraint", "f(1)"),
]


def damaged(text, random):
    tokens = re.findall(
        r'"[^"\n]*"|\[[^\[\]]*\]|\w+|\s+|.' if random.random() < 0.5 else r"\w+|\W", text
    )
    for _ in range(random.choice([1, 1, 2, 5])):
        at = random.randrange(len(tokens) or 1)
        width = random.choice([0, 1, 1, 1, 1, 3, 30, len(tokens)])
        tokens[at : at + width] = [random.choice(random.choice([PIECES, PIECES, tokens, [""]]))]
    data = bytearray("".join(tokens).encode(random.choice(["utf-8"] * 9 + ["utf-16"])))
    if data and random.random() < 0.1:
        data[random.randrange(len(data))] = random.randrange(256)
    return bytes(data)


def fuzz(original, folder, parse):
    random, text, outcomes = Random(original.name), original.read_text("utf-8"), Counter()
    for _ in range(250 * ROUNDS):
        try:
            parse(saved(folder, f"damaged{original.suffix}", damaged(text, random)))
            outcomes["read"] += 1
        except InputError as error:
            assert all(fault.file and len(fault.cause) < 500 for fault in error.faults)
            outcomes["refused"] += 1
    assert outcomes.keys() == {"read", "refused"}


@pytest.mark.parametrize("suffix", [".toml", ".dat", ".mzn", ".dzn", ".json", ".gbac"])
def test_instances(tmp_path, suffix):
    write_instance(example_for(suffix), original := tmp_path / f"a{suffix}")
    fuzz(SAMPLES / "instance-v1.toml" if suffix == ".toml" else original, tmp_path, read)


def test_rules(tmp_path):
    fuzz(SAMPLES / "rules-v1.toml", tmp_path, lambda path: read("tiny", rules=path))


@pytest.mark.parametrize("suffix", [".json", ".sol"])
def test_plans(tmp_path, suffix):
    tiny, original = read("tiny"), tmp_path / f"plan{suffix}"
    write_result(tiny, read_plan(SAMPLES / "result-v1.json", tiny).result, original)
    fuzz(original, tmp_path, lambda path: read_plan(path, tiny))
