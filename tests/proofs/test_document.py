"""The stored form: a sample of each version, the limits, and fuzzing."""

import copy
from contextlib import suppress
from random import Random

import pytest

from bacp_hybrid import Course, Instance, Requisite
from bacp_hybrid.proofs.trees import shown_by
from bacp_hybrid.proofs.verifier import document
from bacp_hybrid.proofs.verifier.document import Refusal
from tests.proofs.proving import verified
from tests.properties.tiny_instances import ROUNDS

# Three courses of 3 credits in two terms: 6 and 3, against a band of 4 to 5.
INSTANCE = Instance(
    courses=[Course(name, 3) for name in "ABC"], periods=2, requisites=[Requisite("A", "B")]
)
PART = {
    "curricula": "0",
    "courses": "0 1 2",
    "bound": 2,
    "groups": [{"curricula": "0", "classes": ["0 1 2"]}],
    "prices": [{"unit": 2, "weights": ["2"], "prices": ["0 0"], "rows": ["need 0 1 0 0 1"]}],
    "tree": ["count 0 0 1 0 1 2", "prices 0", "window 2 0 0", "partition 0", "blocks 0 1 1 3"],
}
VERSION_1 = {"version": 1, "objective": "squared", "courses": ["A", "B", "C"], "parts": [PART]}


def with_part(**changes):
    return VERSION_1 | {"parts": [PART | changes]}


def with_prices(**changes):
    return with_part(prices=[PART["prices"][0] | changes])


def test_a_proof_of_version_1_verifies():
    assert verified(INSTANCE, VERSION_1) == 2


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (None, '"version" must be a whole number'),
        (VERSION_1 | {"version": 2}, "only version 1"),
        (VERSION_1 | {"objective": "best"}, "objective is unknown"),
        (VERSION_1 | {"courses": ["A", "B", "B"]}, "other courses"),
        (VERSION_1 | {"parts": [PART, PART]}, "curriculum is counted twice"),
        (VERSION_1 | {"parts": [PART, PART | {"curricula": ""}]}, "course is counted twice"),
        (VERSION_1 | {"objective": None, "parts": []}, "does not say that there is no plan"),
        (with_part(bound=3), r"in part 1, step 2 \(prices\) does not close"),
        (with_part(bound=2.0), '"bound" must be a whole number'),
        (with_part(bound=10**30), "too many digits"),
        (with_part(courses="0 " + "1" * 31), "up to 30 digits"),
        (with_part(courses="0 -1"), "no such course"),
        (with_part(tree=PART["tree"][:-1]), "leaves a case open"),
        (with_part(tree=["partition 0"] * 2), "steps after its last case"),
        (with_part(tree=["empty"]), "does not close"),
        (with_part(tree=[[["empty"]]]), "must start with one of"),
        (with_part(tree=["window 2 0 0"] * 400_000), "over 1,000 cases deep"),
        (with_part(tree=["empty"] * 500_001), "more than 500,000 entries"),
        (with_part(courses="0 " * 8_000_000), "more than 8,000,000 numbers"),
        (with_part(groups=[{"curricula": "0", "classes": ["0 1"]}]), "are not its courses"),
        (with_prices(weights=["3"]), "counted more than once"),
        (with_part(curricula=""), "counted more than once"),
        (with_prices(rows=["need 1 0 0 1 1"]), "a requisite that the instance does not have"),
        (with_prices(rows=["moves -1"]), "multiplier is negative"),
        (with_prices(rows=["case 1 1"]), "no such count"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(proof, cause):
    with pytest.raises(Refusal, match=cause):
        verified(INSTANCE, proof)


def test_a_class_of_unlike_courses_is_refused():
    unlike = Instance(courses=[Course("A", 3), Course("B", 3), Course("C", 4)], periods=2)
    with pytest.raises(Refusal, match="mixes courses that differ"):
        verified(unlike, VERSION_1)


def test_a_short_proof_cannot_ask_for_endless_work(monkeypatch):
    instance = Instance(courses=[Course(f"c{n}", 1000 + 7 * n) for n in range(60)], periods=4)
    part = {"curricula": "", "courses": "", "bound": 10**5, "groups": [], "prices": []}
    proof = {"version": 1, "objective": "max-load", "courses": list(instance.by_id)}
    proof["parts"] = [part | {"tree": ["partition 0"]}]
    with pytest.raises(Refusal, match="tables of more than 10,000,000 numbers"):
        verified(instance, proof)
    monkeypatch.setattr(document, "MOST_WORK", 100_000)
    with pytest.raises(Refusal, match="100,000 units of work"):
        verified(instance, proof)


def _places(value):
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], list | dict):
            yield from _places(value[key])


def _fuzzed(random):
    proof = copy.deepcopy(VERSION_1)
    numbers = ["0", "1", "2", "3", "-1", "9" * 30, "-" + "9" * 30, "1e9", "", "٣", "0 0"]
    for _ in range(random.randint(1, 3)):
        holder, key = random.choice(list(_places(proof)))
        if isinstance(holder[key], str) and random.random() < 0.8:
            words = holder[key].split(" ")
            at = random.randrange(len(words))
            choices = [*document.STEPS, *document.ROWS] if words[at].isalpha() else numbers
            words[at] = random.choice(choices)
            holder[key] = " ".join(words)
        elif random.random() < 0.2:
            del holder[key]
        else:
            odd = [None, True, 0, 1, 3, -1, 10**29, 1.5, float("nan"), "", "x", [], {}, [[]], [""]]
            holder[key] = random.choice(odd)
    return proof


def test_a_fuzzed_proof_is_refused_or_true():
    random, accepted = Random(0), 0
    for number in range(6000 * ROUNDS):
        proof = _fuzzed(random)
        with suppress(Refusal):
            assert shown_by(INSTANCE, "squared", proof, promised=number % 2 == 0).bound <= 2, proof
            accepted += 1
    assert accepted > 100
