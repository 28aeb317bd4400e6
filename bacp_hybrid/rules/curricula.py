"""The sets of courses whose loads are balanced and limited."""

from collections.abc import Iterator, Mapping

from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Rule

SEVERAL_CURRICULA = "several curricula"


class Curricula(Rule):
    nature = "fact"

    def features(self, instance: Statement) -> Mapping[str, object]:
        sizes = [len(each.courses) for each in instance.curricula]
        return {
            SEVERAL_CURRICULA: len(sizes) > 1,
            "courses outside the curriculum": len(sizes) == 1 and sizes[0] < len(instance.courses),
        }

    def faults(self, instance: Statement) -> Iterator[str]:
        for curriculum in instance.curricula:
            members = set(curriculum.courses)
            for course in sorted(members.difference(instance.by_id), key=str):
                yield f"curriculum {curriculum.name} names unknown course {course}"
            if len(members) < len(curriculum.courses):
                yield f"curriculum {curriculum.name} lists a course twice"

    def reduce(self, instance: Statement, into: Primitives) -> None:
        index = into.index
        curricula = instance.in_parts.planned_curricula
        into.curricula = [[index[c] for c in each.courses] for each in curricula]
