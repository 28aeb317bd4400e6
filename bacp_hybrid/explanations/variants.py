"""An instance's constraints one by one, and the instance that keeps only some of them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from bacp_hybrid.domain.labels import course_labels, placed_in_curriculum
from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import LIMIT_NAMES, Limits
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import RULES
from bacp_hybrid.rules.limits import limits_by_period
from bacp_hybrid.rules.notation import Attribute, Listing, Setting
from bacp_hybrid.rules.rule import Constraint

_DROPPABLE = [each for rule in RULES if rule.nature == "constraint" for each in rule.notation]


def constraints_of(instance: Instance) -> list[Constraint]:
    """Every hard rule but the number of periods. Explanations favour those that come first."""
    labels = course_labels(instance)
    found = (
        replace(each, text=placed_in_curriculum(instance, each.text, each.courses))
        for rule in RULES
        for each in rule.constraints(instance, labels)
    )
    return sorted(found, key=lambda each: bool(each.courses))


def keeping(instance: Instance, constraints: Collection[Constraint], **changes: Any) -> Instance:
    """The instance with these constraints and no others, and with the `changes` to its fields."""
    kept: defaultdict[str, dict[Any, None]] = defaultdict(dict)
    for constraint in constraints:
        several = constraint.value if isinstance(constraint.value, frozenset) else ()
        kept[constraint.field] |= dict.fromkeys(several or [constraint.value])
    limits: list[dict[str, Any]] = [{} for _ in range(instance.periods)]
    for name in LIMIT_NAMES:
        for amount, periods in kept[name]:
            for period in periods:
                limits[period - 1][name] = amount
    courses = changes.get("courses", instance.courses)
    for each in _DROPPABLE:
        if isinstance(each, Listing):
            changes[each.field] = tuple(kept[each.field])
        elif isinstance(each, Setting) and not kept[each.field]:
            changes[each.field] = each.default
        elif isinstance(each, Attribute):
            unset: dict[str, Any] = {each.field: each.default}
            courses = [
                c
                if c.id in kept[each.field] or getattr(c, each.field) == each.default
                else replace(c, **unset)
                for c in courses
            ]
    changes |= {
        "courses": courses,
        "first_period": instance.opening,
        **limits_by_period(Limits(**own) for own in limits),
    }
    return replace(instance, **changes)


def with_peak_at_most(instance: Instance, cap: Exact) -> Instance:
    """The instance with a cap on every load. Unlike a stated maximum, it lifts no minimum."""
    capped = (
        replace(each, max_credits=cap if each.max_credits is None else min(cap, each.max_credits))
        for each in map(instance.limits_in, range(1, instance.periods + 1))
    )
    return replace(instance, **limits_by_period(capped))


def without_preferences(instance: Instance) -> Instance:
    """The instance with its hard rules alone."""
    soft = (each for rule in RULES if rule.nature == "preference" for each in rule.notation)
    unset: dict[str, Any] = {e.field: () if isinstance(e, Listing) else e.default for e in soft}
    return replace(instance, **unset)
