"""Whole proofs against brute force: true optima get one, and nothing gets a false one."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from random import Random

import pytest

from bacp_hybrid import Limits, solve, verify
from bacp_hybrid.certifying import building, pieces
from bacp_hybrid.certifying.results import certified
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.proofs.verifier.document import Refusal
from tests.proofs.proving import certified_optimum, claiming, verified
from tests.properties import brute_force
from tests.properties.tiny_instances import RULES, tiny_instance, tiny_instances

pytestmark = pytest.mark.parametrize("objective", OBJECTIVES)


@cache
def _instances():
    """Four decimal places make the tables of loads large, and the tests slow."""
    instances = tiny_instances("proofs", each=1, mixed=30)
    return [instance for instance in instances if instance.credit_scale <= 300]


def _proofs(objective):
    for instance in _instances():
        if proof := certified_optimum(instance, objective).certificate.data.get("proof"):
            yield instance, proof


def _is_refused_unless_true(instance, proof):
    """True if it was refused."""
    try:
        bound = verified(instance, proof)
    except Refusal:
        return True
    best = brute_force.optimum(instance, proof["objective"] or "max-load")
    assert best is None or (bound is not None and bound <= best), (instance.name, proof)
    return False


def test_every_optimum_and_infeasibility_is_verified(objective):
    for instance in _instances():
        result = certified_optimum(instance, objective)
        audit = verify(instance, result)
        assert not audit.false_claims, instance.name
        if instance.shared != "term":  # where a proof leaves out the tie between copies
            assert (audit.proof, audit.verified_bound) == ("verified", result.lower_bound), (
                instance.name
            )


def test_the_clusters_of_a_component_add_up(objective, monkeypatch):
    """Each curriculum is made a cluster, and the clusters go before their component."""
    monkeypatch.setattr(pieces, "MOST_IN_A_CLUSTER", 1)
    monkeypatch.setattr(building, "MOST_IN_A_CLUSTER", 1)
    monkeypatch.setattr(building, "SHARE_BEFORE_CUTTING", 0)
    for seed in range(12):
        instance = tiny_instance(seed, ["curricula", "prerequisites", "undesired_periods"])
        audit = verify(instance, certified_optimum(instance, objective))
        assert (audit.proof, audit.false_claims) == ("verified", ()), instance.name


def test_a_false_claim_of_a_search_is_never_verified(objective):
    corrected = 0
    for instance in _instances()[::2]:
        plans, best = brute_force.valid_plans(instance), brute_force.optimum(instance, objective)
        worse = [plan for plan in plans if brute_force.score(instance, plan, objective) > best]
        if plans:
            result = certified(
                instance, claiming(instance, objective, (worse or [None])[0]), 60, None
            )
            audit = verify(instance, result)
            assert (audit.verified_bound or 0) <= float(best), instance.name
            assert not (audit.proof == "verified" and result.status == "infeasible"), instance.name
            if result.warnings:
                assert audit.verdict.valid and not audit.false_claims, instance.name
                corrected += 1
    assert corrected > 5


def test_what_a_search_leaves_behind_shows_no_more_than_the_optimum(objective):
    for instance in _instances()[::4]:
        result = solve(instance, "exact", objective=objective, workers=1)
        audit = verify(instance, result)
        assert not audit.false_claims and not audit.refusal, instance.name
        assert (audit.verified_bound or 0) <= (result.objective or 0), instance.name


def _change_prices(proof, part, random):
    for table in part["prices"]:
        key = random.choice(["prices", "weights", "rows"])
        table[key] = [_renumbered(text, random, 0.3) for text in table[key]]
        table["unit"] = random.choice([table["unit"], table["unit"] // 2, -table["unit"], 0])


def _renumbered(text, random, share):
    def other(number):
        value = int(number[0])
        choices = [value + 1, value - 1, 2 * value, -value, 0]
        return str(random.choice(choices) if random.random() < share else value)

    return re.sub(r"-?\d+", other, text)


def _change_steps(proof, part, random):
    part["tree"] = [_renumbered(text, random, 0.2) for text in part["tree"]]


def _drop_a_branch(proof, part, random):
    at = random.randrange(len(part["tree"]))
    part["tree"][at : at + random.randint(1, 2)] = random.choice([[], ["empty"]])


def _count_twice(proof, part, random):
    proof["parts"].append(part | {"courses": random.choice(["", "0", part["courses"]])})


def _count_a_curriculum_twice(proof, part, random):
    if random.random() < 0.3:
        part["curricula"] += " 0"
    part["groups"] *= 2
    for table in part["prices"]:
        table["weights"] *= 2
        table["prices"] *= 2
    part["bound"] = 2 * part["bound"] - 1


def _change_classes(proof, part, random):
    for group in part["groups"]:
        random.shuffle(group["classes"])
        group["classes"] = [_renumbered(text, random, 0.1) for text in group["classes"]]


def _change_the_claim(proof, part, random):
    proof["objective"] = random.choice([*OBJECTIVES, None])


def _rename_courses(proof, part, random):
    random.shuffle(proof["courses"])


ALTERATIONS = (
    *(_change_prices, _change_steps, _drop_a_branch, _count_twice, _count_a_curriculum_twice),
    *(_change_classes, _change_the_claim, _rename_courses),
)


def test_no_altered_proof_verifies_a_false_bound(objective):
    random, outcomes = Random(objective), set()
    for instance, proof in _proofs(objective):
        for alter in (None, *ALTERATIONS, *ALTERATIONS) if proof["parts"] else ():
            altered = json.loads(json.dumps(proof))
            part = random.choice(altered["parts"])
            part["bound"] += 1 if alter is None else random.choice([0, 1, 1, 50])
            if alter:
                alter(altered, part, random)
            outcomes.add(_is_refused_unless_true(instance, altered))
    assert outcomes == {True, False}


def _loosened(instance, random):
    """Without each of its rules in turn, and with other rules, which may change the score."""
    changes = [{name: ()} for name in ("requisites", "period_limits", "undesired", "apart")]
    changes += [{"limits": Limits()}, {"periods": instance.periods + 1}, {"keep_sequences": False}]
    changes += [{name: None} for name in ("max_moves", "max_shift", "first_period")]
    changes += [{"balance_weight": 0}, {"closeness_weight": 0}, {"start_term": 1}]
    changes += [{"curricula": instance.curricula[1:]}, {"requisites": instance.requisites[1:]}]
    free = {"periods": None, "offered": None, "requires": None, "offered_years": None, "span": 1}
    free |= {"credits_required": 0, "year_of_study": 1, "after_all": False, "credits": 1}
    for name, value in free.items():
        changes.append({"courses": [replace(c, **{name: value}) for c in instance.courses]})
    for change in changes:
        with suppress(InputError):
            if (other := replace(instance, **change)) != instance:
                yield other
    for rule in ("closed_period", "late_start", "completed_courses", "curricula"):
        with suppress(InputError):
            yield RULES[rule](replace(instance, shared="period"), random)


def test_no_proof_verifies_a_false_bound_for_a_loosened_instance(objective):
    random, refused = Random(objective), 0
    for instance, proof in list(_proofs(objective))[OBJECTIVES.index(objective) :: 4]:
        refused += sum(
            _is_refused_unless_true(other, proof) for other in _loosened(instance, random)
        )
    assert refused > 10
