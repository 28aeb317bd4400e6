"""What a format cannot hold. A rule is refused by name; anything else is reported."""

from collections.abc import Collection
from math import ceil

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import LIMIT_NAMES
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import features_of
from bacp_hybrid.rules.balance import BALANCE_WEIGHT
from bacp_hybrid.rules.curricula import SEVERAL_CURRICULA
from bacp_hybrid.rules.limits import CREDIT_LIMITS
from bacp_hybrid.rules.undesired import UNDESIRED, UNDESIRED_WEIGHT

CLASSIC_RULES = frozenset({CREDIT_LIMITS})
UDINE_RULES = frozenset({SEVERAL_CURRICULA, UNDESIRED.noun})
WEIGHTED_UDINE_RULES = UDINE_RULES | {UNDESIRED_WEIGHT, BALANCE_WEIGHT}


def refuse_beyond(instance: Instance, suffix: str, supported: Collection[str]) -> None:
    """Raise an `InputError` that names each rule which the format would drop."""
    if dropped := [rule for rule in features_of(instance) if rule not in supported]:
        raise InputError(
            f"a {suffix} file cannot hold {listed(dropped, most=len(dropped))}; "
            "write .toml, which holds every rule"
        )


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
