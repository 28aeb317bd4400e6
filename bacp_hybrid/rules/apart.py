"""A preference against two courses in one period, paid for each period that they share."""

from collections.abc import Mapping

from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Apart, Statement
from bacp_hybrid.rules.notation import Listing
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Rule


class KeepApart(Rule):
    nature = "preference"
    notation = (
        Listing(
            field="apart",
            key="apart_from",
            title="Keep apart",
            role="apart",
            noun="pairs to keep apart",
            target="course",
            entry=Apart,
            items=lambda instance: ((a.first, a.second, a.weight) for a in instance.apart),
            weighted=True,
            mutual=True,
            help="Courses best not taken in the same term, each with a weight if you like:"
            " CS201 (3); MA201",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"pairs to keep apart": instance.apart}

    def penalty(self, instance: Statement, plan: Audited) -> int:
        starts, ends = plan.placed, plan.ends
        return sum(
            pair.weight * max(0, min(ends[a], ends[b]) - max(starts[a], starts[b]) + 1)
            for pair in instance.apart
            if (a := pair.first) in starts and (b := pair.second) in starts
        )

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.pair_costs += (
            (first, second, pair.weight)
            for pair in instance.apart
            if pair.weight
            for first in into.parts(pair.first)
            for second in into.parts(pair.second)
        )

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {f"{counted(len(instance.apart), 'pair')} to keep apart": instance.apart}
