"""`bacp check`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from bacp_hybrid.cli import console, options
from bacp_hybrid.cli.exit_codes import ExitCode
from bacp_hybrid.cli.option_groups import Reading, Revision
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.proofs.audit import Audit, audit_plan
from bacp_hybrid.reports.terminal.audit import audit_report

PlanArgument = Annotated[
    Path | None,
    typer.Argument(metavar="PLAN", help="A saved result or plan. Default: the official plan."),
]


def check(
    file: options.FileArgument,
    plan: PlanArgument = None,
    objective: options.ScoringOption = None,
    *,
    reading: Reading,
    revision: Revision,
    fresh: options.FreshOption = False,
    as_json: options.JsonOption = False,
    curriculum: options.CurriculumOption = None,
) -> None:
    """Verify and score a plan, and its proof, with no solver."""
    instance = reading.load(file, revision, fresh=fresh)
    shown = options.find_curriculum(instance, curriculum)
    if plan is not None:
        saved = reading.load_plan(plan, instance)
        audit = audit_plan(instance, *saved, objective=objective, fresh=fresh)
    elif instance.official_plan is not None:
        audit = audit_plan(instance, instance.official_plan, objective=objective)
    else:
        cause = "there is no official plan to check; name a plan: bacp check FILE PLAN"
        raise InputError(Fault(cause, file))
    if as_json:
        console.print_json(_document(audit))
    else:
        name = "the official plan" if plan is None else str(plan)
        console.print_report(audit_report(instance, audit, name, console.stdout.options, shown))
    raise typer.Exit(_exit_code(audit))


def _exit_code(audit: Audit) -> ExitCode:
    if audit.false_claims or audit.proof == "failed":
        return ExitCode.VIOLATIONS
    if audit.verdict is not None:
        return ExitCode.OK if audit.verdict.valid else ExitCode.VIOLATIONS
    proven = audit.proof == "verified" and audit.stated and audit.stated.status == "infeasible"
    return ExitCode.INFEASIBLE if proven else ExitCode.NO_PLAN


def _document(audit: Audit) -> dict[str, Any]:
    verdict = audit.verdict
    scores = ("objective_name", "objective", "peak", "penalty", "moves", "loads")
    return {
        "format_version": 1,
        "valid": verdict is not None and verdict.valid,
        "violations": [asdict(each) for each in verdict.violations] if verdict else [],
        "false_claims": audit.false_claims,
        "assumed": [asdict(each) for each in audit.stated.assumed] if audit.stated else [],
        "proof": audit.proof,
        "lower_bound": audit.stated and audit.stated.lower_bound,
        "verified_bound": audit.verified_bound,
        **{name: getattr(verdict, name, None) for name in scores},
    }
