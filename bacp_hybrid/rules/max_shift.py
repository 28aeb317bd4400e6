"""A cap on how far any course moves from its official period."""

from collections.abc import Collection, Iterator, Mapping

from bacp_hybrid.domain.capacity import MAX_PERIODS
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.notation import Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Relaxation, Rule, Violation


class MaxShift(Rule):
    notation = (
        Setting(
            field="max_shift",
            key="max_shift",
            title="Max shift",
            needs_official_plan=True,
            help="The most terms that a course may move from its Term.",
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"a cap on shifts": instance.max_shift is not None}

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        if (cap := instance.max_shift) is not None:
            for course, official in (instance.official_plan or {}).items():
                if (shift := abs(plan.placed.get(course, official) - official)) > cap:
                    moves = f"moves by {counted(shift, 'term')}; the cap is {cap}"
                    yield Violation("max-shift", f"{plan.labels[course]} {moves}", (course,))

    def reduce(self, instance: Statement, into: Primitives) -> None:
        if (cap := instance.max_shift) is not None:
            for course, official in (instance.official_plan or {}).items():
                into.restrict(course, {p for p in into.horizon if -cap <= p - official <= cap})

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        if (cap := instance.max_shift) is not None:
            yield Constraint("max_shift", cap, _words(cap))

    def relaxations(self, instance: Statement, fields: Collection[str]) -> Iterator[Relaxation]:
        if "max_shift" in fields and (cap := instance.max_shift) is not None:
            yield Relaxation(
                [range(cap + 1, MAX_PERIODS)],
                lambda shift: {"max_shift": shift},
                lambda shift: f"moves of up to {counted(shift, 'term')} instead of {cap}",
            )

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {_words(instance.max_shift or 0): instance.max_shift is not None}


def _words(cap: int) -> str:
    return f"no course moves more than {counted(cap, 'term')}"
