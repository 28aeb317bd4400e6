"""From an instance, or an instance and its plan, to a file in the format of its extension."""

import json
from collections.abc import Sequence

from bacp_hybrid.domain.errors import Fault, InputError, OutputError
from bacp_hybrid.formats.common.output import suffix_among, write_atomically
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.plans import PLAN_SUFFIXES, write_plan
from bacp_hybrid.formats.results import result_to_json
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.rules.sharing import AnyAssignment, by_copy, by_curriculum

OUTPUT_SUFFIXES = (*PLAN_SUFFIXES, ".html")


def write(
    instance: Instance,
    path: PathLike,
    plan: Result | AnyAssignment | None = None,
    *,
    objective: str | None = None,
) -> tuple[str, ...]:
    """Write the instance as `bacp convert` does, or with a `plan` as `bacp solve -o` does.

    `objective` is that of an .lp or .mps model, or scores a bare assignment. A plan that breaks a
    rule is refused. Returns notes on what the file leaves out, or where it will not open.
    """
    if plan is None:
        from bacp_hybrid.formats.writing import write_instance

        return write_instance(instance, path, objective=objective)
    if isinstance(plan, Result) and plan.assignment is None:
        return write_result(instance, plan, path)
    assignment = by_copy(instance, (plan.assignment or {}) if isinstance(plan, Result) else plan)
    verdict = check(instance, assignment, objective=objective)
    if not verdict.valid:
        raise InputError(Fault(each.message) for each in verdict.violations)
    if not isinstance(plan, Result):
        plan = Result(
            status="feasible",
            objective=verdict.objective,
            lower_bound=None,
            assignment=assignment,
            assignments=by_curriculum(instance, assignment),
            seconds=0.0,
            method="given",
            objective_name=verdict.objective_name,
            moves=verdict.moves if instance.official_plan else None,
        )
    return write_result(instance, plan, path)


def write_result(
    instance: Instance,
    result: Result,
    path: PathLike,
    document: object = None,
    reasons: Sequence[str] = (),
) -> tuple[str, ...]:
    """Write a checked result. An explained one has its own JSON `document`, and `reasons`."""
    suffix = suffix_among(path, OUTPUT_SUFFIXES)
    if suffix == ".html":
        from bacp_hybrid.reports.html import solve_page

        write_atomically(path, solve_page(instance, result, notes=reasons))
    elif suffix == ".json":
        write_atomically(path, json.dumps(document or result_to_json(result), indent=2) + "\n")
    elif result.assignment is None:
        raise OutputError(f"cannot write {path}: there is no plan")
    else:
        return write_plan(instance, result.assignment, path)
    return ()
