"""`verify`: what `bacp check` does with a result."""

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.proofs.audit import Audit, audit_plan


def verify(instance: Instance, result: Result | PathLike) -> Audit:
    """Check a result's plan, claims and proof, with no solver. A path names a saved one."""
    if isinstance(result, Result):
        return audit_plan(instance, result.assignment, result)
    from bacp_hybrid.formats.plans import read_plan

    saved = read_plan(result, instance)
    if saved.result is None:
        raise InputError(Fault("this is a plan with no result; check takes that", str(result)))
    return audit_plan(instance, *saved)
