"""A validated statement of the problem."""

from dataclasses import dataclass

from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.problem.validation import validate


@dataclass(frozen=True, kw_only=True)
class Instance(Statement):
    """A curriculum-balancing problem, validated on construction.

    With no `curricula`, all courses form one. A requisite cycle is valid input with no plan.
    """

    def __post_init__(self) -> None:
        for name in ("courses", "curricula", "period_limits", "undesired", "apart", "warnings"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "requisites", tuple(dict.fromkeys(self.requisites)))
        validate(self)
