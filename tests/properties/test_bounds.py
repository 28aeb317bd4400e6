"""Solver-free bounds, their certificates and the feasibility search against brute force."""

import json
from dataclasses import replace
from itertools import pairwise, permutations, starmap

import pytest

from bacp_hybrid.bounds import chains
from bacp_hybrid.bounds.arithmetic import arithmetic_bound
from bacp_hybrid.domain.statement import Course, Limits, Requisite
from bacp_hybrid.exact.cpsat.feasibility import find_plan
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.problem.result import Certificate
from bacp_hybrid.proofs.certificates import verify_certificate
from tests.properties.brute_force import has_plan, is_valid, optimum
from tests.properties.tiny_instances import tiny_instance, tiny_instances


def claim_is_true(instance, objective, bound):
    best = optimum(instance, objective)
    return best is None or (bound is not None and bound <= float(best))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_bounds_are_true_and_their_saved_certificates_verify(objective):
    for instance in tiny_instances("bounds", each=3, mixed=120):
        bound, certificate = arithmetic_bound(instance, objective)
        assert claim_is_true(instance, objective, bound), instance.name
        saved = replace(certificate, data=json.loads(json.dumps(dict(certificate.data))))
        assert verify_certificate(instance, objective, saved, bound) == saved, instance.name
        if (best := optimum(instance, objective)) is not None:
            for false_claim in (None, float(best) + 0.01, int(best) + 1):
                verified = verify_certificate(instance, objective, saved, false_claim)
                assert not verified, instance.name


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_certificate_proves_nothing_false_of_another_instance(objective):
    for instance in tiny_instances("moved", each=1, mixed=30):
        bound, certificate = arithmetic_bound(instance, objective)
        unpinned = [replace(c, periods=None, offered=None) for c in instance.courses]
        for other in (
            replace(instance, requisites=instance.requisites[1:]),
            replace(instance, limits=Limits(), period_limits=(), max_moves=None),
            replace(instance, courses=unpinned),
            replace(instance, courses=[replace(c, credits=1) for c in instance.courses]),
            tiny_instance("unrelated"),
        ):
            if verify_certificate(other, objective, certificate, bound):
                assert claim_is_true(other, objective, bound), instance.name


def test_a_cycle_beside_a_consecutive_pair_is_found(monkeypatch):
    # The search for a chain would follow a missed cycle until memory runs out.
    monkeypatch.setattr(chains, "_overrunning_chain", lambda *_, **__: pytest.fail("missed"))
    courses = [Course(name, 1) for name in "abc"]
    for pair in permutations("abc", 2):
        for ring in ("aa", "bb", "aba", "bcb", "abca", "acba"):
            needs = [Requisite(*pair, "consecutive"), *starmap(Requisite, pairwise(ring))]
            instance = Instance(courses=courses, periods=4, requisites=needs)
            bound, certificate = arithmetic_bound(instance, "max-load")
            assert (bound, certificate.kind) == (None, "cycle")
            assert verify_certificate(instance, "max-load", certificate, None)


def test_a_search_is_not_verified_by_arithmetic():
    certificate = Certificate("search", "CP-SAT exhausted the search.")
    assert not verify_certificate(tiny_instance(0, []), "max-load", certificate, 0)


def test_find_plan_agrees_with_brute_force():
    for instance in tiny_instances("feasibility", each=2, mixed=80):
        status, plan = find_plan(instance, time_limit=30)
        assert status == ("feasible" if has_plan(instance) else "infeasible"), instance.name
        assert plan is None if status == "infeasible" else is_valid(instance, plan), instance.name
