"""Re-verifies what a saved result says of itself, with no solver."""

from collections.abc import Iterator
from math import isclose

from bacp_hybrid.domain.numbers import show
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.proofs.certificates import verify_certificate
from bacp_hybrid.reports.terminal.audit import Proof


def false_claims(result: Result, verdict: Verdict | None) -> Iterator[str]:
    """Where a result contradicts the verdict on its own plan, scored by its own objective."""
    has_plan = result.status in ("optimal", "feasible")
    if has_plan != (verdict is not None):
        yield f"the status is {result.status}, but there is {'no' if has_plan else 'a'} plan"
    if verdict is None:
        return
    score, bound = verdict.objective, result.lower_bound
    if result.objective is not None and not isclose(result.objective, score, rel_tol=1e-14):
        yield f"the stated objective is {show(result.objective)}, but the plan scores {show(score)}"
    if bound is not None and bound > score and verdict.valid:
        yield f"the stated lower bound is {show(bound)}, but the plan scores {show(score)}"
    elif result.status == "optimal" and (bound is None or bound < score):
        stated = "missing" if bound is None else f"only {show(bound)}"
        yield f"the status is optimal, but the plan scores {show(score)} and the bound is {stated}"


def proof_of(instance: Instance, result: Result) -> Proof:
    """Whether the result's certificate bears out its bound, or that there is no plan."""
    infeasible = result.status == "infeasible"
    if result.certificate is None or (result.lower_bound is None and not infeasible):
        return "none"
    if result.certificate.kind == "search":
        return "search"
    bound = None if infeasible else result.lower_bound
    holds = verify_certificate(instance, result.objective_name, result.certificate, bound)
    return "verified" if holds else "failed"
