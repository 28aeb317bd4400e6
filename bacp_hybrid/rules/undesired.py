"""A preference against a course in a period."""

from collections.abc import Mapping

from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Statement, Undesired
from bacp_hybrid.rules.notation import Listing
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Rule

UNDESIRED = Listing(
    field="undesired",
    key="undesired_periods",
    yearly_key="undesired_terms",
    title="Undesired terms",
    role="undesired",
    noun="undesired terms",
    target="period",
    entry=Undesired,
    items=lambda instance: ((u.course, u.period, u.weight) for u in instance.undesired),
    weighted=True,
    help="Terms to avoid if possible, each with a weight if you like: 1; 4 (3)",
)
UNDESIRED_WEIGHT = "a weight on undesired terms"


def undesired_weights(instance: Statement) -> dict[tuple[str, int], int]:
    """The cost of each course and period within the horizon that has one."""
    return {key: w for key, w in UNDESIRED.weights(instance).items() if key[1] <= instance.periods}


class UndesiredPeriods(Rule):
    nature = "preference"
    notation = (UNDESIRED,)

    def features(self, instance: Statement) -> Mapping[str, object]:
        weights = set(undesired_weights(instance).values())
        return {
            UNDESIRED.noun: weights,
            UNDESIRED_WEIGHT: weights - {1} and len(weights) == 1,
            "undesired terms of different weights": len(weights) > 1,
        }

    def penalty(self, instance: Statement, plan: Audited) -> int:
        return sum(
            u.weight
            for u in instance.undesired
            if u.course in plan.placed and plan.placed[u.course] <= u.period <= plan.ends[u.course]
        )

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.placement_costs += (
            (part, u.period, u.weight)
            for u in instance.undesired
            if u.period <= instance.periods
            for part in into.parts(u.course)
        )

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {counted(len(instance.undesired), "undesired term"): instance.undesired}
