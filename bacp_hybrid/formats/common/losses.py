"""What a format cannot hold. A rule is refused by name; anything else is reported."""

from collections.abc import Collection, Iterator
from math import ceil

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import LIMIT_NAMES
from bacp_hybrid.problem.instance import Instance

CREDIT_LIMITS = "limits on credits"
CURRICULA = "several curricula"
UNDESIRED = "undesired terms"
UNDESIRED_WEIGHT = "a weight on undesired terms"
BALANCE_WEIGHT = "a weight on balance"

CLASSIC_RULES = frozenset({CREDIT_LIMITS})
UDINE_RULES = frozenset({CURRICULA, UNDESIRED})
WEIGHTED_UDINE_RULES = UDINE_RULES | {UNDESIRED_WEIGHT, BALANCE_WEIGHT}

_REQUISITE_NAMES = {
    "corequisite": "corequisites",
    "strict-corequisite": "strict corequisites",
    "consecutive": "consecutive pairs",
}


def refuse_beyond(instance: Instance, suffix: str, supported: Collection[str]) -> None:
    """Raise an `InputError` that names each rule which the format would drop."""
    if dropped := [rule for rule in rules_in(instance) if rule not in supported]:
        raise InputError(
            f"a {suffix} file cannot hold {listed(dropped, most=len(dropped))}; "
            "write .toml, which holds every rule"
        )


def rules_in(instance: Instance) -> Iterator[str]:
    """The name of everything in the instance beyond prerequisites and limits on courses."""
    kinds = {requisite.kind for requisite in instance.requisites}
    yield from (name for kind, name in _REQUISITE_NAMES.items() if kind in kinds)
    courses, curricula, limits = instance.courses, instance.curricula, instance.limits
    total = sum(course.credits for course in courses)
    amounts = [limits.min_credits or 0, limits.max_credits or 0, *(c.credits for c in courses)]
    weights = set(undesired_weights(instance).values())
    present = {
        "fractional credits": any(amount.denominator != 1 for amount in amounts),
        CREDIT_LIMITS: limits.min_credits
        or (limits.max_credits is not None and limits.max_credits < total),
        CURRICULA: len(curricula) > 1,
        "courses outside the curriculum": len(curricula) == 1
        and len(curricula[0].courses) < len(courses),
        "terms offered": any(course.offered is not None for course in courses),
        "pinned terms and ranges": any(course.periods is not None for course in courses),
        "completed courses": any(course.completed for course in courses),
        "limits for particular terms": instance.period_limits,
        UNDESIRED: weights,
        UNDESIRED_WEIGHT: weights - {1} and len(weights) == 1,
        "undesired terms of different weights": len(weights) > 1,
        "pairs to keep apart": instance.apart,
        BALANCE_WEIGHT: instance.balance_weight != 1,
        "the preference for close prerequisites": instance.closeness_weight,
        "a cap on moves": instance.max_moves is not None,
    }
    yield from (rule for rule, holds in present.items() if holds)


def undesired_weights(instance: Instance) -> dict[tuple[str, int], int]:
    """The cost of each course and period within the horizon that has one."""
    weights: dict[tuple[str, int], int] = {}
    for each in instance.undesired:
        if each.period <= instance.periods:
            key = (each.course, each.period)
            weights[key] = weights.get(key, 0) + each.weight
    return weights


def stated_limits(instance: Instance) -> dict[str, Exact]:
    """All four limits, for formats that need them. An absent one becomes one that never binds."""
    limits = instance.limits
    total = ceil(sum(course.credits for course in instance.courses))
    slack = {
        "max_credits": max(total, limits.min_credits or 1),
        "max_courses": max(len(instance.courses), limits.min_courses or 1),
    }
    values = {name: getattr(limits, name) for name in LIMIT_NAMES}
    return {name: slack.get(name, 0) if value is None else value for name, value in values.items()}


def notes_on_losses(instance: Instance, suffix: str) -> tuple[str, ...]:
    """What a format leaves out that is not a rule."""
    if suffix == ".toml":
        return ()
    model = suffix in (".lp", ".mps")
    numbered = all(course.id == str(n) for n, course in enumerate(instance.courses, 1))
    lost = {
        "the official plan": instance.official_plan and not model,
        "course names": any(course.name for course in instance.courses) and not model,
        "course IDs": suffix in (".mzn", ".dzn", ".json") and not numbered,
        "the preference for moving few courses": model and instance.official_plan,
    }
    names = [name for name, holds in lost.items() if holds]
    return (f"a {suffix} file does not keep {listed(names)}",) if names else ()
