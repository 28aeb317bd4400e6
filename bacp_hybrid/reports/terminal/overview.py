"""The report of `inspect`: what an instance holds, and what follows without a solver."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from bacp_hybrid.domain.labels import course_labels, listed, period_range
from bacp_hybrid.domain.numbers import Number, counted, show
from bacp_hybrid.domain.statement import Limits, Requisite
from bacp_hybrid.problem.checker import Verdict
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.metrics import Chain, CourseMetrics
from bacp_hybrid.problem.result import Certificate
from bacp_hybrid.reports.terminal.outcome import Fact, objective_text
from bacp_hybrid.reports.terminal.plan import title
from bacp_hybrid.reports.terminal.text import (
    Report,
    Trimmed,
    columns,
    facts,
    heading,
    line,
    sentence,
)
from bacp_hybrid.rules import RULES

_MOST_COURSES_LISTED = 400
_BOTTLENECKS_LISTED = 50
_MOST_LINKS_LISTED = 30


@dataclass(frozen=True, kw_only=True)
class Overview:
    """What arithmetic says of an instance. No `lower_bound` means that it has no plan."""

    objective_name: str
    lower_bound: Number | None
    certificate: Certificate
    chain: Chain | None
    metrics: Mapping[str, CourseMetrics]
    complexity: float
    implied: Sequence[Requisite]
    official: Verdict | None


def overview_report(instance: Instance, overview: Overview) -> Report:
    """Each course's factors, then the sizes, rules and bounds."""
    yield title(instance)
    yield from _factor_table(instance, overview.metrics)
    yield line()
    yield facts([*_sizes(instance), *_rules(instance), *_consequences(instance, overview)])


def _sizes(instance: Instance) -> Iterator[Fact]:
    planned = instance.planned_courses
    courses = f"{len(planned)}, with {counted(sum(c.credits for c in planned), 'credit')}"
    if completed := len(instance.courses) - len(planned):
        courses += f"; {completed} more already completed"
    yield "Courses", courses
    yield "Terms", f"{instance.periods}, at {instance.terms_per_year} a year"
    if len(instance.curricula) > 1:
        names = [each.name for each in instance.curricula]
        yield "Curricula", f"{len(names)}: {listed(names, 40)}"
    kinds = Counter(requisite.kind for requisite in instance.requisites)
    nouns = {"strict-corequisite": "strict corequisite", "consecutive": "consecutive pair"}
    amounts = [counted(amount, nouns.get(kind, kind)) for kind, amount in kinds.items()]
    yield "Requisites", listed(amounts) or "none"


def _limits_text(limits: Limits) -> str:
    if limits.closed:
        return "no load"
    parts = []
    for unit, least, most in (
        ("credit", limits.min_credits, limits.max_credits),
        ("course", limits.min_courses, limits.max_courses),
    ):
        if most is not None:
            parts.append(f"{f'{show(least)} to' if least else 'at most'} {counted(most, unit)}")
        elif least:
            parts.append(f"at least {counted(least, unit)}")
    return listed(parts) or "none"


def _rules(instance: Instance) -> Iterator[Fact]:
    yield "Limits", _limits_text(instance.limits)
    exceptions: dict[Limits, list[int]] = {}
    for period in range(1, instance.periods + 1):
        if (limits := instance.limits_in(period)) != instance.limits:
            exceptions.setdefault(limits, []).append(period)
    for limits, periods in exceptions.items():
        yield "", f"in {period_range(periods)}: {_limits_text(limits)}"
    if others := [text for rule in RULES for text, used in rule.summary(instance).items() if used]:
        yield "Other rules", "; ".join(others)


def _consequences(instance: Instance, overview: Overview) -> Iterator[Fact]:
    if (chain := overview.chain) is None:
        yield "Longest chain", "none: the requisites form a cycle"
    else:
        labels = course_labels(instance)
        links = [labels[course] for course in chain.courses]
        if len(links) > _MOST_LINKS_LISTED:
            links[_MOST_LINKS_LISTED - 2 : -1] = [f"{len(links) - _MOST_LINKS_LISTED + 1} more"]
        yield "Longest chain", f"{counted(chain.periods, 'term')}: {' → '.join(links)}"
    yield "Complexity", f"{show(overview.complexity)} (structural, over all courses)"
    if overview.implied:
        names = course_labels(instance)
        pairs = [f"{names[r.before]} → {names[r.after]}" for r in overview.implied]
        yield (
            "Implied",
            f"{counted(len(pairs), 'requisite')} that others imply: {listed(pairs, 12)}",
        )
    if overview.lower_bound is None:
        yield "Lower bound", line("none: the instance is infeasible", "bold red")
    else:
        yield "Lower bound", objective_text(overview.objective_name, overview.lower_bound)
    yield "Certificate", sentence(overview.certificate.sentence)
    if official := overview.official:
        broken = f"breaks {counted(len(official.violations), 'rule')} (see bacp check)"
        state = "is valid" if official.valid else broken
        yield "Official plan", f"scores {show(official.objective)} and {state}"
    if instance.warnings:
        yield "Warnings", f"{len(instance.warnings)}, on standard error"


def _factor_table(instance: Instance, metrics: Mapping[str, CourseMetrics]) -> Report:
    courses = [course for course in instance.courses if course.id in metrics]
    total = len(courses)
    if total > _MOST_COURSES_LISTED:
        courses.sort(key=lambda c: -metrics[c.id].blocking - metrics[c.id].delay)
        del courses[_BOTTLENECKS_LISTED:]
    numbers = ("Credits", "Blocking", "Delay", "Complexity", "Centrality")
    named = any(course.name for course in courses)
    table = columns("Course", *(("Name",) if named else ()), *numbers, numeric=numbers)
    for course in courses:
        own = metrics[course.id]
        centrality = "-" if own.centrality is None else own.centrality
        factors = (show(course.credits), own.blocking, own.delay, show(own.complexity), centrality)
        table.add_row(*map(line, (course.id, *((course.name,) if named else ()), *factors)))
    yield from heading("Blocking and delay factors")
    yield Trimmed(table)
    if len(courses) < total:
        yield line(f"These are the {len(courses)} highest of {total:,}; --json has all.", "dim")
    yield line("Blocking: courses that depend on it. Delay: courses on its longest chain.", "dim")
    yield line("Complexity: their sum. Centrality: courses on all the chains through it.", "dim")
