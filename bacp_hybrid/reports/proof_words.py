"""How far a result is proven: "verified", "proven by search" or "not proven"."""

from bacp_hybrid.domain.numbers import Number, exact, show
from bacp_hybrid.problem.result import Result
from bacp_hybrid.proofs.audit import deciding_curricula


def proof_words(result: Result) -> tuple[str, str]:
    """The standing of the result's status, and the rest of the sentence."""
    certificate = result.certificate
    deciding = deciding_curricula(result).values() if result.curricula else [result]
    if certificate is None or not deciding:
        return "not proven", ""
    searched = any(not each.certificate or each.certificate.kind == "search" for each in deciding)
    rest = ": bacp check derives it again, with no solver"
    if searched and (verified := certificate.data.get("verified_bound")) is not None:
        rest = f"; {verified_part(result, verified)}"
    elif searched:
        rest = "; --certify builds a proof that needs no solver, if time allows"
    word = "proven by search" if searched else "verified"
    if result.status in ("optimal", "infeasible"):
        return word, rest
    what = " best" if result.status == "feasible" else " infeasible"
    return "not proven", f"{what}. The lower bound is {word}{rest}"


def verified_part(result: Result, verified: Number) -> str:
    short = exact(result.lower_bound or 0) - exact(verified)
    return f"a bound of {show(verified)} is verified, which is {show(short)} lower"


def optimality_left_open(result: Result) -> str:
    return ". That is the lower bound; the plan is not proven best" * (result.status == "feasible")
