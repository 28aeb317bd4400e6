"""Numbered sequences keep their official order, whether or not they are prerequisites."""

from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.numbering import sequence_pairs
from bacp_hybrid.domain.statement import Requisite, Statement
from bacp_hybrid.rules.notation import Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.requisites import reduce_requisites, requisite_violations
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation


class Sequences(Rule):
    notation = (
        Setting(
            field="keep_sequences",
            key="keep_sequences",
            title="Keep sequences",
            kind="flag",
            default=False,
            needs_official_plan=True,
        ),
    )

    def features(self, instance: Statement) -> Mapping[str, object]:
        return {"the order of sequences": instance.keep_sequences}

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        return requisite_violations(instance, _kept(instance), plan, "sequence")

    def reduce(self, instance: Statement, into: Primitives) -> None:
        reduce_requisites(_kept(instance), into)

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for r in _kept(instance):
            text = f"{labels[r.after]} keeps its place after {labels[r.before]}"
            yield Constraint("requisites", r, text, (r.before, r.after))

    def summary(self, instance: Statement) -> Mapping[str, object]:
        return {"numbered sequences keep their order": instance.keep_sequences}


def _kept(instance: Statement) -> tuple[Requisite, ...]:
    return sequence_pairs(*instance.separate_courses) if instance.keep_sequences else ()
