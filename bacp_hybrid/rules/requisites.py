"""One course before, with or right after another."""

from collections.abc import Iterable, Iterator, Mapping

from bacp_hybrid.domain.statement import REQUISITE_GAPS, Requisite, RequisiteKind, Statement
from bacp_hybrid.rules.notation import Listing
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.rule import Audited, Constraint, Labels, Rule, Violation

_SENTENCES = {
    "prerequisite": "{before} is a prerequisite of {after}",
    "corequisite": "{before} is a corequisite of {after}",
    "strict-corequisite": "{before} is a strict corequisite of {after}",
    "consecutive": "{after} directly follows {before}",
}


def _listing(kind: RequisiteKind, title: str, meaning: str) -> Listing:
    return Listing(
        field="requisites",
        key=title.lower().replace(" ", "_"),
        title=title,
        role=kind,
        noun="requisites",
        target="course",
        entry=lambda after, before, _: Requisite(before, after, kind),
        items=lambda i: ((r.after, r.before, 1) for r in i.requisites if r.kind == kind),
        help=meaning,
    )


REQUISITE_LISTINGS = {
    kind: _listing(kind, title, meaning)
    for kind, (title, meaning) in zip(
        REQUISITE_GAPS,
        (
            ("Prerequisites", "Courses that must come in an earlier term: CS101; MA101"),
            ("Corequisites", "Courses that must come earlier or in the same term."),
            ("Strict corequisites", "Courses that must be in the same term."),
            ("Directly after", "A course that must be in the term just before this one."),
        ),
        strict=True,
    )
}


class Requisites(Rule):
    notation = tuple(REQUISITE_LISTINGS.values())

    def features(self, instance: Statement) -> Mapping[str, object]:
        kinds = {requisite.kind for requisite in instance.requisites}
        return {
            "corequisites": "corequisite" in kinds,
            "strict corequisites": "strict-corequisite" in kinds,
            "consecutive pairs": "consecutive" in kinds,
        }

    def faults(self, instance: Statement) -> Iterator[str]:
        named = (course for r in instance.requisites for course in (r.before, r.after))
        known = instance.by_id
        yield from (f"a requisite names unknown course {c}" for c in named if c not in known)
        for kind in {r.kind for r in instance.requisites} - REQUISITE_GAPS.keys():
            yield f"unknown kind of requisite {kind!r}; use one of {', '.join(REQUISITE_GAPS)}"

    def violations(self, instance: Statement, plan: Audited) -> Iterator[Violation]:
        return requisite_violations(instance, instance.requisites, plan)

    def reduce(self, instance: Statement, into: Primitives) -> None:
        reduce_requisites(instance.planned_requisites, into)

    def constraints(self, instance: Statement, labels: Labels) -> Iterator[Constraint]:
        for r in instance.planned_requisites:
            text = _SENTENCES[r.kind].format(before=labels[r.before], after=labels[r.after])
            yield Constraint("requisites", r, text, (r.before, r.after))


def reduce_requisites(requisites: Iterable[Requisite], into: Primitives) -> None:
    """Arcs from the earlier course's end where it must have ended, else from its start."""
    index, last, arcs = into.index, into.last, into.arcs
    for r in requisites:
        if r.kind == "prerequisite":  # nearly all, and there may be half a million
            arcs.append((last[r.before], index[r.after], 1))
        else:
            least, most = REQUISITE_GAPS[r.kind]
            into.order((last if least else index)[r.before], index[r.after], least, most)


def requisite_violations(
    instance: Statement, requisites: Iterable[Requisite], plan: Audited, rule: str = ""
) -> Iterator[Violation]:
    """Those of the requisites that the plan breaks, under the name of the `rule` or their kind."""
    placed, labels = plan.placed, plan.labels
    for requisite in requisites:
        before, after = requisite.before, requisite.after
        if before in placed and after in placed:
            met, demand = _is_met(requisite.kind, placed[before], plan.ends[before], placed[after])
            if not met:
                message = (
                    f"{labels[after]} ({instance.period_name(placed[after])}) {demand} "
                    f"{labels[before]} ({instance.period_name(placed[before])})"
                )
                yield Violation(rule or requisite.kind, message, (before, after))


def _is_met(kind: RequisiteKind, start: int, end: int, after: int) -> tuple[bool, str]:
    match kind:
        case "prerequisite":
            return end < after, "must come after"
        case "corequisite":
            return start <= after, "must come with or after"
        case "strict-corequisite":
            return start == after, "must be in the same term as"
        case "consecutive":
            return end + 1 == after, "must directly follow"
