"""A preference against two courses in one period."""

from collections.abc import Mapping

from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Apart, Assignment, Statement
from bacp_hybrid.rules.notation import Listing
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Rule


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

    def penalty(self, instance: Statement, placed: Assignment) -> int:
        return sum(
            pair.weight
            for pair in instance.apart
            if pair.first in placed and placed[pair.first] == placed.get(pair.second)
        )

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.pair_costs += (
            (into.index[pair.first], into.index[pair.second], pair.weight)
            for pair in instance.apart
            if pair.weight and pair.first in into.index and pair.second in into.index
        )

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {f"{counted(len(instance.apart), 'pair')} to keep apart": instance.apart}
