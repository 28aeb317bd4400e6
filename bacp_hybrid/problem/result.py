"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from bacp_hybrid.domain.numbers import Number
from bacp_hybrid.problem.objectives import Objective

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Certificate:
    """Why the lower bound holds, or why there is no plan.

    Kind "search" rests on a solver, and kind "tree" on the proof in `data["proof"]`. Every other
    kind is arithmetic. `data` holds plain JSON values from which `verify` derives the claim again.
    """

    kind: str
    sentence: str
    data: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Milestone:
    """The best objective and bound at the moment that one of them improved."""

    seconds: float
    objective: Number | None
    lower_bound: Number | None


@dataclass(frozen=True)
class Assumption:
    """A rule that `improve` added. `value` is the number of periods of a "shift"."""

    name: str
    sentence: str
    value: int | None = None


@dataclass(frozen=True)
class Price:
    """A checked plan scores `objective` once the assumptions named in `without` are lifted.
    `proven` says that none scores less."""

    without: tuple[str, ...]
    objective: Number
    proven: bool


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a solve. A plan held here has passed the checker.

    `found_by` is "start", "official", "ants", "neighbourhoods" or "cp-sat"; `proved_by` is
    "arithmetic", "partition", "lagrangian" or "cp-sat". `invalid` marks a `bwas-paper` run whose
    best ant broke a rule. `moves` counts courses outside their official period, and `moves_proven`
    says that no plan as good moves fewer. `warnings` says where a bound was false and dropped.
    From `improve`, the status and the bound hold under the rules `assumed`. Where each curriculum
    has its own copy of a shared course, `assignments` is the plan by curriculum and plain ID.
    Where they were planned separately, `curricula` has each one's own result.
    """

    status: Status
    objective: Number | None
    lower_bound: Number | None
    assignment: dict[str, int] | None
    seconds: float
    method: str = "hybrid"
    objective_name: Objective = "max-load"
    seed: int = 0
    workers: int = 1
    certificate: Certificate | None = None
    found_by: str | None = None
    proved_by: str | None = None
    time_to_best: float | None = None
    time_to_proof: float | None = None
    iterations: int | None = None
    iteration_of_best: int | None = None
    moves: int | None = None
    moves_proven: bool = False
    invalid: bool = False
    interrupted: bool = False
    history: tuple[Milestone, ...] = ()
    warnings: tuple[str, ...] = ()
    assumed: tuple[Assumption, ...] = ()
    prices: tuple[Price, ...] = ()
    assignments: dict[str, dict[str, int]] | None = None
    curricula: "dict[str, Result] | None" = None

    @property
    def gap(self) -> float | None:
        """(objective − bound) ÷ objective, from 0 to 1; None without both."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0
