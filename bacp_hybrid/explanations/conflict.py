"""Why there is no plan: a minimal set of conflicting rules, and the changes that allow one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from threading import Event
from time import perf_counter

from bacp_hybrid.bounds.arithmetic import arithmetic_bound
from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import LIMIT_NAMES, REQUISITE_GAPS
from bacp_hybrid.explanations.judge import Judge
from bacp_hybrid.explanations.remedies import find_remedies
from bacp_hybrid.explanations.variants import constraints_of, keeping, without_preferences
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules.rule import Constraint

# The rest of the time is kept for the remedies.
_CONFLICT_SHARE = 0.7
# A set that there was no time to shrink can hold every rule of the instance.
_MOST_UNSHRUNK_RULES = 30


@dataclass(frozen=True)
class Explanation:
    """Rules that cannot all hold, and changes of which any one is verified to help.

    `minimal` says that the others can hold once any one rule is left out.
    """

    rules: tuple[str, ...]
    minimal: bool
    remedies: tuple[str, ...]


@dataclass(frozen=True)
class Conflict:
    """Rules proven to allow no plan. `horizon` says that they might, given more periods."""

    rules: list[Constraint]
    minimal: bool
    horizon: bool


def explain_infeasibility(
    instance: Instance, *, time_limit: float, stop: Event | None = None
) -> Explanation:
    """Explain an instance that has no plan. The explanation is empty if that cannot be proven."""
    judge = Judge(perf_counter() + time_limit, stop)
    instance = without_preferences(instance)
    answer = judge.has_plan(lambda: instance)
    if answer:
        raise InputError("there is nothing to explain: the instance has a plan")
    if answer is None:
        return Explanation((), False, ())
    return explanation_of(instance, find_conflict(instance, judge), judge)


def explanation_of(instance: Instance, conflict: Conflict, judge: Judge) -> Explanation:
    """The conflict in words, with its remedies."""
    texts = [rule.text for rule in conflict.rules]
    if not conflict.minimal and (hidden := len(texts) - _MOST_UNSHRUNK_RULES) > 0:
        texts[_MOST_UNSHRUNK_RULES:] = [counted(hidden, "more rule")]
    already_said = any(
        rule.field in LIMIT_NAMES and len(rule.value[1]) == instance.periods
        for rule in conflict.rules
    )
    if (texts or judge.peak_cap is None) and conflict.horizon and not already_said:
        closed = f", of which {instance.opening - 1} cannot be used" * (instance.opening > 1)
        texts.append(f"the plan has {counted(instance.periods, 'term')}{closed}")
    remedies = find_remedies(instance, conflict.rules, judge, more_periods=conflict.horizon)
    return Explanation(tuple(texts), conflict.minimal, tuple(remedies))


def find_conflict(instance: Instance, overall: Judge) -> Conflict:
    """Shrink the rules of an instance in which the judge is known to accept no plan."""
    now = perf_counter()
    judge = replace(overall, deadline=now + (overall.deadline - now) * _CONFLICT_SHARE)
    rules = constraints_of(instance)

    def variant(subset: Sequence[Constraint]) -> Instance:
        named = {course for rule in subset for course in rule.courses}
        if (
            not subset
            or judge.peak_cap is not None
            or not all(r.courses and r.local for r in subset)
        ):
            return keeping(instance, subset)
        # With no limit on loads or moves, the other courses can go anywhere.
        return keeping(
            instance, subset, courses=list(map(instance.course, sorted(named))), curricula=()
        )

    def conflicting(subset: Sequence[Constraint], *, search: bool = True) -> bool:
        return judge.has_plan(lambda: variant(subset), search=search) is False

    _, certificate = arithmetic_bound(instance, "max-load")
    path = certificate.data["courses"] if certificate.kind in ("cycle", "chain") else []
    if along := _rules_along(path, rules):
        steps = [rule for rule in along if rule.field == "requisites"]
        if certificate.kind == "cycle":
            # Part of a long cycle may overrun the horizon too, but the cycle is the fault to mend.
            return Conflict(steps, minimal=True, horizon=False)
        # Each prerequisite takes a period, so this many overrun the horizon and fewer do not.
        steps = steps[: instance.periods]
        strict = sum(rule.value.kind == "prerequisite" for rule in steps)
        if strict == instance.periods and instance.opening == 1 and instance.in_parts is instance:
            return Conflict(steps, minimal=True, horizon=True)
        rules = along if conflicting(along, search=False) else rules
    if conflicting(rules, search=False):  # arithmetic sheds most rules faster than a solver
        rules = judge.minimal_subset(rules, lambda subset: conflicting(subset, search=False))
    judge.unanswered = 0
    rules = judge.minimal_subset(rules, conflicting)
    longer = _generous_horizon(instance)
    horizon = (
        longer == instance.periods
        or judge.has_plan(lambda: replace(variant(rules), periods=longer)) is not False
    )
    return Conflict(rules, minimal=not judge.unanswered, horizon=horizon)


def _generous_horizon(instance: Instance) -> int:
    named = (p for c in instance.courses for p in (*(c.periods or ()), c.official_period or 0))
    waits = (c.span + c.year_of_study * instance.terms_per_year - 1 for c in instance.courses)
    return min(MAX_PERIODS, 2 * (max(instance.periods, instance.opening, *named) + max(waits)))


def _rules_along(path: Sequence[str], rules: Sequence[Constraint]) -> list[Constraint]:
    """The tightest requisite of each step of the path, in its order; then its courses' periods."""
    tightest: dict[tuple[str, ...], tuple[int, Constraint]] = {}
    for rule in rules:
        if rule.field == "requisites":
            least, most = REQUISITE_GAPS[rule.value.kind]
            # A greatest gap also holds the earlier course back from running ahead.
            backward = [] if most is None else [(rule.courses[::-1], -most)]
            for step, lag in [(rule.courses, least), *backward]:
                if step not in tightest or lag > tightest[step][0]:
                    tightest[step] = (lag, rule)
    if not all(step in tightest for step in pairwise(path)):
        return []  # some other rule makes a step
    steps = dict.fromkeys(tightest[step][1] for step in pairwise(path))
    on_path = set(path)
    return [*steps, *(r for r in rules if len(r.courses) == 1 and r.courses[0] in on_path)]
