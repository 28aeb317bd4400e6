"""The weight of balance against the preferences, under `squared` and `absolute`."""

from collections.abc import Mapping

from bacp_hybrid.domain.capacity import MAX_WEIGHT
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Rule

BALANCE_WEIGHT = "a weight on balance"


class BalanceWeight(Rule):
    nature = "preference"
    notation = (
        Setting(
            field="balance_weight",
            key="weights.balance",
            title="Balance weight",
            default=1,
            most=MAX_WEIGHT,
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {BALANCE_WEIGHT: instance.balance_weight != 1}

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.balance_weight = instance.balance_weight
