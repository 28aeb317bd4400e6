"""`bacp inspect`."""

from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from bacp_hybrid.cli import console, options
from bacp_hybrid.cli.option_groups import Reading
from bacp_hybrid.domain.numbers import plain
from bacp_hybrid.domain.statement import LIMIT_NAMES, Limits
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective
from bacp_hybrid.reports.facts import official_verdict
from bacp_hybrid.reports.terminal.columns import account_report
from bacp_hybrid.reports.terminal.overview import Overview, overview_report

if TYPE_CHECKING:
    from bacp_hybrid.formats.tables.reading.account import Account


def inspect(
    file: options.FileArgument,
    objective: options.ScoringOption = None,
    *,
    reading: Reading,
    as_json: options.JsonOption = False,
) -> None:
    """Show what was read: sizes, limits, longest chain, bounds and bottlenecks."""
    from bacp_hybrid.bounds.arithmetic import arithmetic_bound
    from bacp_hybrid.formats.reading import table_account
    from bacp_hybrid.problem.metrics import (
        course_metrics,
        implied_requisites,
        longest_chain,
        structural_complexity,
    )

    instance = reading.load(file)
    name = choose_objective(instance, objective)
    bound, certificate = arithmetic_bound(instance, name)
    metrics = course_metrics(instance)
    overview = Overview(
        objective_name=name,
        lower_bound=bound,
        certificate=certificate,
        chain=longest_chain(instance),
        metrics=metrics,
        complexity=structural_complexity(instance, metrics),
        implied=implied_requisites(instance),
        official=official_verdict(instance, name),
    )
    if as_json:
        console.print_json(_document(instance, overview) | _columns(table_account(instance)))
    else:
        console.print_report(overview_report(instance, overview))
        if account := table_account(instance):
            console.print_report(account_report(account))


def _columns(account: "Account | None") -> dict[str, Any]:
    return {
        "columns": [column._asdict() for column in account.columns] if account else [],
        "rows": account.remarks if account else [],
    }


def _limits(limits: Limits) -> dict[str, float | None]:
    values = {name: getattr(limits, name) for name in LIMIT_NAMES}
    return {name: None if value is None else plain(value) for name, value in values.items()}


def _document(instance: Instance, overview: Overview) -> dict[str, Any]:
    official = overview.official
    return {
        "format_version": 1,
        "name": instance.name,
        "courses": len(instance.courses),
        "credits": plain(sum(course.credits for course in instance.planned_courses)),
        "periods": instance.periods,
        "curricula": [each.name for each in instance.planned_curricula],
        "requisites": Counter(requisite.kind for requisite in instance.requisites),
        "limits": _limits(instance.limits),
        "period_limits": {
            period: _limits(limits)
            for period in range(1, instance.periods + 1)
            if (limits := instance.limits_in(period)) != instance.limits
        },
        "longest_chain": overview.chain and asdict(overview.chain),
        "objective_name": overview.objective_name,
        "lower_bound": overview.lower_bound,
        "infeasible": overview.lower_bound is None,
        "certificate": asdict(overview.certificate),
        "official": official and {"valid": official.valid, "objective": official.objective},
        "warnings": instance.warnings,
        "metrics": {course: asdict(each) for course, each in overview.metrics.items()},
        "structural_complexity": overview.complexity,
        "implied_requisites": [asdict(each) for each in overview.implied],
    }
