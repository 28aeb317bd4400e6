"""`bwas-paper`: the Best-Worst Ant System as Rubio et al. published it in 2013.

This module holds what can be asked without loading numba. The algorithm is in `colony`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from time import perf_counter
from typing import Any

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import features_of
from bacp_hybrid.rules.balance import BALANCE_WEIGHT
from bacp_hybrid.rules.limits import CREDIT_LIMITS, FRACTIONAL_CREDITS

# Mutation and restarts are fractions of a budget, so the algorithm always needs one.
DEFAULT_ITERATIONS = 3000

# The caps on the exponents and on η keep τ^α · η^β within floating point.
_RANGES: Mapping[str, tuple[str, Callable[[float], bool]]] = {
    "ants": ("a whole number from 1 to 10,000", lambda x: 1 <= x <= 10_000 and x == int(x)),
    "alpha": ("from 0 to 50", lambda x: 0 <= x <= 50),
    "beta": ("from 0 to 50", lambda x: 0 <= x <= 50),
    "evaporation": ("from 0 to 1", lambda x: 0 <= x <= 1),
    "mutation_probability": ("from 0 to 1", lambda x: 0 <= x <= 1),
    "mutation_power": ("from 0 to 100", lambda x: 0 <= x <= 100),
    "restart_share": ("above 0 and at most 1", lambda x: 0 < x <= 1),
    "repair_preference": ("above 1 and at most 1,000", lambda x: 1 < x <= 1000),
}


@dataclass(frozen=True, kw_only=True)
class PaperParameters:
    """The colony's settings. Only `restart_share` has the paper's value; the rest are ours."""

    ants: int = 5
    alpha: float = 1.0  # α, the weight of pheromone
    beta: float = 8.0  # β, the weight of the heuristic
    evaporation: float = 0.9  # ρ
    mutation_probability: float = 0.3
    mutation_power: float = 0.2  # σ
    restart_share: float = 0.2  # of the iterations, without improvement
    repair_preference: float = 1.2  # η of a choice that removes violations

    def __post_init__(self) -> None:
        faults = [
            Fault(f"{name} must be {wanted}, not {value!r}")
            for name, (wanted, accepts) in _RANGES.items()
            if not isinstance(value := getattr(self, name), Real) or not accepts(float(value))
        ]
        if faults:
            raise InputError(faults)
        # One type per field, so that the kernels are compiled once.
        for name in _RANGES:
            object.__setattr__(self, name, (int if name == "ants" else float)(getattr(self, name)))

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> "PaperParameters":
        """The defaults, with the named values in their place."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in values if name not in known]:
            raise InputError(
                f"bwas-paper has no parameter {', '.join(unknown)}; it has {', '.join(known)}"
            )
        return cls(**values)


@dataclass(frozen=True)
class PaperOutcome:
    """The iterations that ran, and whether the best ant of them all broke a rule."""

    iterations: int
    invalid: bool


def refuse_unsupported(instance: Instance, objective: str) -> None:
    """Raise an `InputError` naming all that is asked for and that the published algorithm lacks."""
    lacking = [f"the {objective} objective"] * (objective != "max-load")
    supported = (CREDIT_LIMITS, FRACTIONAL_CREDITS, BALANCE_WEIGHT)
    if lacking := lacking + [name for name in features_of(instance) if name not in supported]:
        names = listed(lacking, most=len(lacking))
        raise InputError(f"bwas-paper does not support {names}; use bwas, exact or hybrid")


def run_paper(
    instance: Instance,
    *,
    time_limit: float,
    seed: int,
    iterations: int | None,
    parameters: Mapping[str, float],
    on_plan: Callable[[dict[str, int], int], None],
    should_stop: Callable[[], bool],
) -> PaperOutcome:
    """Run the colony. `on_plan` gets each better valid plan and its iteration, counted from 1."""
    from bacp_hybrid.aco.paper.colony import Ant, best_worst_ant_system, construction_graph

    deadline = perf_counter() + time_limit
    refuse_unsupported(instance, "max-load")

    def report(ant: Ant, iteration: int) -> None:
        if not ant.violations:
            ids = (course.id for course in instance.courses)
            on_plan(dict(zip(ids, (ant.plan + 1).tolist(), strict=True)), iteration)

    best, iterations_run = best_worst_ant_system(
        construction_graph(instance),
        PaperParameters.from_mapping(parameters),
        DEFAULT_ITERATIONS if iterations is None else iterations,
        seed,
        on_best=report,
        should_stop=lambda: should_stop() or perf_counter() >= deadline,
    )
    return PaperOutcome(iterations_run, invalid=best is not None and best.violations > 0)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    run_paper(
        Instance(courses=(Course("a", 1),), periods=1),
        time_limit=float("inf"),
        seed=0,
        iterations=1,
        parameters={"ants": 1},
        on_plan=lambda plan, iteration: None,
        should_stop=lambda: False,
    )


def needs_compiling() -> bool:
    from bacp_hybrid.aco.paper.ants import assign_courses
    from bacp_hybrid.compiling import is_compiled

    return not is_compiled(assign_courses)
