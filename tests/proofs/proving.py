"""Builds and verifies proofs about tiny instances, with no solve."""

from fractions import Fraction
from functools import cache

from bacp_hybrid.certifying.results import certified
from bacp_hybrid.domain.numbers import plain
from bacp_hybrid.problem.result import Certificate, Result
from bacp_hybrid.proofs.verifier.document import Reader, Work
from bacp_hybrid.proofs.verifier.verifying import Verifier
from tests.properties import brute_force


def claiming(instance, objective, plan):
    """A result that says, with no proof, that this plan is optimal, or that there is none."""
    score = plan if plan is None else plain(Fraction(brute_force.score(instance, plan, objective)))
    return Result(
        status="infeasible" if plan is None else "optimal",
        objective=score,
        lower_bound=score,
        assignment=plan,
        seconds=0.0,
        objective_name=objective,
        certificate=Certificate("search", "a search says so"),
    )


@cache
def certified_optimum(instance, objective):
    plans = brute_force.valid_plans(instance)
    best = min(plans, key=lambda plan: brute_force.score(instance, plan, objective), default=None)
    return certified(instance, claiming(instance, objective, best), 60, None)


def verified(instance, stored):
    """The exact bound that a stored proof shows, or None for no plan. Else a `Refusal`."""
    proof = Reader().proof(stored)
    return Verifier(instance, proof.objective, proof.courses, Work(instance)).verify(proof.parts)
