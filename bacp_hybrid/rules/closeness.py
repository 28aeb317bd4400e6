"""A preference for each course soon after its prerequisites."""

from collections.abc import Mapping

from bacp_hybrid.domain.capacity import MAX_WEIGHT
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Rule


class Closeness(Rule):
    nature = "preference"
    notation = (
        Setting(
            field="closeness_weight",
            key="weights.closeness",
            title="Closeness weight",
            default=0,
            most=MAX_WEIGHT,
            help="The cost of each idle term between a prerequisite and its course.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"a preference for close prerequisites": instance.closeness_weight}

    def penalty(self, instance: Statement, plan: Audited) -> int:
        placed = plan.placed
        return instance.closeness_weight and instance.closeness_weight * sum(
            max(0, placed[r.after] - plan.ends[r.before] - 1)
            for r in instance.requisites
            if r.kind == "prerequisite" and r.before in placed and r.after in placed
        )

    def reduce(self, instance: Statement, into: Primitives) -> None:
        for r in instance.planned_requisites if instance.closeness_weight else ():
            if r.kind == "prerequisite":
                ends = into.last[r.before], into.index[r.after]
                into.gap_costs.append((*ends, instance.closeness_weight))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {"prerequisites preferred close to their courses": instance.closeness_weight}
