"""What a kind of rule can say of itself."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from bacp_hybrid.domain.numbers import Exact
from bacp_hybrid.domain.statement import Assignment, Statement
from bacp_hybrid.rules.notation import Attribute, Listing, Setting
from bacp_hybrid.rules.primitives import Primitives

Labels = Mapping[str, str]


@dataclass(frozen=True)
class Violation:
    """A broken rule: its name, what is wrong, and the courses involved."""

    rule: str
    message: str
    courses: tuple[str, ...] = ()


@dataclass(frozen=True)
class Audited:
    """A plan under check. `placed` holds the planned courses that `stated` puts in the horizon."""

    stated: Assignment
    placed: Assignment
    ends: Assignment  # the last period of each placed course
    labels: Labels
    loads: Sequence[Sequence[Exact]]  # by curriculum and period
    counts: Sequence[Sequence[int]]


@dataclass(frozen=True, slots=True)
class Constraint:
    """One thing that a hard rule demands. With no `courses`, it binds them all.

    `value` finds it in its `field`: it is a listing's entry, or the ID of an attribute's course,
    or a set of such IDs.
    """

    field: str
    value: Any
    text: str
    courses: tuple[str, ...] = ()
    local: bool = True  # whether it means the same without the courses that it does not name


@dataclass(frozen=True)
class Relaxation:
    """Ever looser versions of a rule: within a range, a later step allows an earlier's plans."""

    steps: Sequence[range]
    changes: Callable[[int], Mapping[str, Any]]  # the instance's fields at a step
    text: Callable[[int], str]


class Rule:
    """A kind of rule. `violations` and `penalty` check what `reduce` translates, so that they
    must share no code with it."""

    notation: ClassVar[tuple[Setting | Attribute | Listing, ...]] = ()
    # Explanations drop a "constraint" to see what follows, and never a "fact".
    nature: ClassVar[str] = "constraint"

    def features(self, instance: Statement) -> Mapping[str, object]:
        """What a format or method may lack, by name, and whether the instance uses it."""
        return {}

    def faults(self, instance: Statement) -> Iterable[str]:
        """Why the rule is ill formed, though its settings and attributes are within range."""
        listings = (each for each in self.notation if isinstance(each, Listing))
        return (fault for each in listings for fault in each.faults(instance))

    def cautions(self, instance: Statement) -> Iterable[str]:
        """What a user who reads in the instance may not expect of it."""
        return ()

    def violations(self, instance: Statement, plan: Audited) -> Iterable[Violation]:
        """Where a plan breaks the rule."""
        return ()

    def penalty(self, instance: Statement, plan: Audited) -> int:
        """What a plan pays for a preference."""
        return 0

    def reduce(self, instance: Statement, into: Primitives) -> None:
        """State the rule in primitives."""

    def constraints(self, instance: Statement, labels: Labels) -> Iterable[Constraint]:
        """What it demands, sentence by sentence."""
        return ()

    def relaxations(self, instance: Statement, fields: Collection[str]) -> Iterable[Relaxation]:
        """How its constraints on these fields can be loosened instead of dropped."""
        return ()

    def summary(self, instance: Statement) -> Mapping[str, object]:
        """Phrases for an overview, and whether each applies."""
        return {}
