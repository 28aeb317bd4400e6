"""What a method must offer, and what it is told."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from bacp_hybrid.problem.compiled import Plan
from bacp_hybrid.search.incumbent import Incumbent


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    workers: int = 1
    iterations: int | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)


class Method(Protocol):
    """Each step works on the incumbent until it is done or the incumbent's budget is spent."""

    def optimise(self, incumbent: Incumbent, guide: Plan | None) -> None:
        """Work on the main objective. `guide` may be partial or invalid."""

    def break_tie(self, incumbent: Incumbent, guide: Plan | None) -> None:
        """Work on a lesser goal. The incumbent already has a plan."""

    def even_out(self, incumbent: Incumbent) -> None:
        """Briefly lower the unevenness."""
