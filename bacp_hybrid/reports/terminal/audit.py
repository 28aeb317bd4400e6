"""The report of a check."""

from collections.abc import Iterator

from rich.console import ConsoleOptions
from rich.text import Text

from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.proofs.audit import Audit
from bacp_hybrid.reports.proof_words import optimality_left_open, verified_part
from bacp_hybrid.reports.terminal.outcome import Fact, score_facts
from bacp_hybrid.reports.terminal.plan import plan_report, title
from bacp_hybrid.reports.terminal.text import Report, bullets, facts, heading, line, sentence

_PROOFS = {
    "verified": ("bold green", "verified", ": it was derived again, with no solver"),
    "failed": ("bold red", "failed", ": the result does not hold for this instance"),
    "search": ("bold yellow", "proven by search", ", and not re-verified"),
    "none": ("bold yellow", "not proven", ": the result has no certificate"),
}
_MOST_VIOLATIONS_LISTED = 200


def audit_report(
    instance: Instance, audit: Audit, name: str, screen: ConsoleOptions, curriculum: int | None
) -> Report:
    """The plan, all that is wrong with it, and its score."""
    verdict = audit.verdict
    yield title(instance)
    if verdict:
        yield from plan_report(instance, audit.assignment, verdict, screen, curriculum)
        if verdict.violations:
            yield from heading("Broken rules")
            yield bullets([each.message for each in verdict.violations], _MOST_VIOLATIONS_LISTED)
    if audit.false_claims:
        yield from heading("Claims that do not hold")
        yield bullets(audit.false_claims)
    yield line()
    yield facts([("Plan", name), *_plan_facts(verdict), *_claim_facts(audit)])
    if audit.stated and (
        audit.false_claims or audit.proof == "failed" or (verdict and verdict.violations)
    ):
        yield line()
        yield line("If solve was given --periods, limits or --rules, give check the same.", "dim")


def _plan_facts(verdict: Verdict | None) -> Iterator[Fact]:
    if verdict is None:
        yield "Verdict", "the result holds no plan"
        return
    if verdict.valid:
        yield "Verdict", Text.assemble(("valid", "bold green"), ": no rule is broken")
    else:
        broken = counted(len(verdict.violations), "violation")
        yield "Verdict", Text.assemble(("invalid", "bold red"), f": {broken}")
    yield from score_facts(verdict)
    if verdict.moves:
        yield "Moves", f"{counted(verdict.moves, 'course')} from the official plan"


def _claim_facts(audit: Audit) -> Iterator[Fact]:
    if (stated := audit.stated) is None:
        return
    claim: str = stated.status
    if stated.lower_bound is not None:
        claim += f", with a lower bound of {show(stated.lower_bound)} on {stated.objective_name}"
    yield "Claim", line(f"{claim} (does not hold)", "red") if audit.false_claims else claim
    for each in stated.assumed:
        yield "Assuming", each.sentence
    if audit.sentence:
        yield "Certificate", sentence(audit.sentence)
    if stated.lower_bound is not None or stated.status == "infeasible":
        style, word, meaning = _PROOFS[audit.proof]
        if audit.proof == "search" and audit.verified_bound is not None:
            meaning = f"; {verified_part(stated, audit.verified_bound)}"
        elif audit.proof == "search" and audit.refusal:
            meaning += f": the stored proof is refused, since {audit.refusal}"
        yield "Proof", Text.assemble((word, style), meaning, optimality_left_open(stated))
