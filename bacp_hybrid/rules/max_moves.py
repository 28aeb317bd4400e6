"""A cap on the courses placed outside their official period."""

from collections.abc import Collection, Iterator, Mapping

from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Relaxation, Rule, Violation


class MaxMoves(Rule):
    notation = (
        Setting(field="max_moves", key="max_moves", title="Max moves", needs_official_plan=True),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"a cap on moves": instance.max_moves is not None}

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        if (cap := instance.max_moves) is not None:
            official = instance.official_plan or {}
            moves = sum(official.get(c, period) != period for c, period in plan.placed.items())
            if moves > cap:
                message = f"the plan moves {counted(moves, 'course')}; the cap is {cap}"
                yield Violation("max-moves", message)

    def reduce(self, instance: Statement, into: Primitives) -> None:
        into.max_moves = instance.max_moves

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        if (cap := instance.max_moves) is not None:
            yield Constraint("max_moves", cap, f"at most {counted(cap, 'course')} may move")

    def relaxations(self, instance: Statement, fields: Collection[str]) -> Iterator[Relaxation]:
        if "max_moves" in fields and (cap := instance.max_moves) is not None:
            yield Relaxation(
                [range(cap + 1, len(instance.official_plan or ()) + 1)],
                lambda moves: {"max_moves": moves},
                lambda moves: f"a cap of {counted(moves, 'move')} instead of {cap}",
            )

    def summary(self, instance: Statement) -> Mapping[str, object]:
        cap = instance.max_moves
        return {f"at most {counted(cap or 0, 'move')}": cap is not None}
