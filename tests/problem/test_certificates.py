"""What certificates say, with values worked out by hand."""

from dataclasses import replace

import pytest

from bacp_hybrid import Course, Instance, Limits, Requisite
from bacp_hybrid.bounds.arithmetic import arithmetic_bound
from bacp_hybrid.proofs.certificates import verify_certificate


def instance(credits, periods, links="", **rules):
    courses = [Course(chr(ord("a") + number), each) for number, each in enumerate(credits)]
    requisites = [Requisite(*pair) for pair in links.split()]
    return Instance(courses=courses, periods=periods, requisites=requisites, **rules)


CASES = [
    (instance([1, 2, 3, 1], 2), 4, "7 credits in 2 terms need at least 4"),
    (instance([3] * 5, 2), 9, "15 credits, in steps of 3, in 2 terms need at least 9"),
    (instance([9, 1], 2), 9, "a alone carries 9 credits"),
    (
        instance([5, 6, 7], 2),
        11,
        "2 of the 3 heaviest courses must share one, which makes at least 11",
    ),
    (
        instance([3] * 7 + [1], 3),
        9,
        "7 whole blocks of 3 credits, which in 3 terms need at least 9",
    ),
    (instance([4, 4, 4, 1], 2, "ad bd cd"), 12, "a, b and c must all fall in term 1: 12 credits"),
    (instance([1] * 3, 5, "ab bc ca"), None, "the requisites form a cycle: a -> b -> c -> a"),
    (
        instance([1] * 4, 2, "ab bc cd"),
        None,
        "chain a -> b -> c -> d needs 4 terms, but there are only 2",
    ),
    (
        instance([1] * 5, 2, limits=Limits(max_courses=2)),
        None,
        "5 courses must fit in terms 1 and 2",
    ),
    (instance([2, 2], 2, limits=Limits(min_credits=3)), None, "the limits demand at least 6"),
    (instance([9, 1], 2, limits=Limits(max_credits=8)), None, "9 credits, but the limit is 8"),
]


@pytest.mark.parametrize(("problem", "bound", "words"), CASES)
def test_the_sentence_gives_the_reason_and_verifies(problem, bound, words):
    found, certificate = arithmetic_bound(problem)
    assert found == bound and words in certificate.sentence
    assert verify_certificate(problem, None, certificate, bound)


@pytest.mark.parametrize(("problem", "bound", "words"), CASES)
def test_a_certificate_proves_no_more_than_it_should(problem, bound, words):
    certificate = arithmetic_bound(problem)[1]
    if bound is not None:
        assert not verify_certificate(problem, None, certificate, bound + 1)
        assert not verify_certificate(problem, None, certificate, None)
    easy = replace(problem, requisites=(), limits=Limits())
    assert not verify_certificate(easy, None, certificate, None)
    assert not verify_certificate(problem, None, replace(certificate, data={"courses": 3}), bound)
