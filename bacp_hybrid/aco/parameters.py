"""The settings of the two colonies. The defaults need no changing."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, cast

from bacp_hybrid.domain.errors import Fault, InputError


@dataclass(frozen=True)
class ColonyParameters:
    ants: int = 4
    alpha: float = 3.0
    beta: float = 2.0
    evaporation: float = 0.2
    mutation_probability: float = 0.1
    mutation_power: float = 1.0
    restart_share: float = 0.2


@dataclass(frozen=True)
class PaperParameters:
    """Only `restart_share` has the paper's value; the rest are ours."""

    ants: int = 5
    alpha: float = 1.0  # α, the weight of pheromone
    beta: float = 8.0  # β, the weight of the heuristic
    evaporation: float = 0.9  # ρ
    mutation_probability: float = 0.3
    mutation_power: float = 0.2  # σ
    restart_share: float = 0.2  # of the iterations, without improvement
    repair_preference: float = 1.2  # η of a choice that removes violations


class _Range(NamedTuple):
    least: int
    most: int
    strict: bool = False  # whether `least` itself is refused


_RANGES = {
    "ants": _Range(1, 1000),
    **dict.fromkeys(("alpha", "beta", "mutation_power"), _Range(0, 100)),
    **dict.fromkeys(("evaporation", "mutation_probability", "restart_share"), _Range(0, 1)),
}
# The caps on the exponents and on η keep τ^α · η^β within floating point.
_PAPER_RANGES = _RANGES | {
    "ants": _Range(1, 10_000),
    **dict.fromkeys(("alpha", "beta"), _Range(0, 50)),
    "restart_share": _Range(0, 1, strict=True),
    "repair_preference": _Range(1, 1000, strict=True),
}


def colony_parameters(given: Mapping[str, float]) -> ColonyParameters:
    return ColonyParameters(**_checked(given, _RANGES, "the tuned colony"))


def paper_parameters(given: Mapping[str, float]) -> PaperParameters:
    return PaperParameters(**_checked(given, _PAPER_RANGES, "bwas-paper"))


def _checked(given: Mapping[str, Any], ranges: Mapping[str, _Range], owner: str) -> dict[str, Any]:
    """The values in the types that the kernels take, or an error that lists each bad one."""
    causes = []
    for name, value in given.items():
        if name not in ranges:
            causes.append(f"{owner} has no parameter {name}; it has {', '.join(ranges)}")
            continue
        least, most, strict = ranges[name]
        within = isinstance(value, Real) and least <= cast(float, value) <= most
        if not within or (strict and value == least):
            span = f"above {least} and at most" if strict else f"from {least} to"
            causes.append(f"{name} must be {span} {most:,}, not {value!r}")
        elif name == "ants" and value % 1:
            causes.append(f"ants must be a whole number, not {value}")
    if causes:
        raise InputError(map(Fault, causes))
    return {name: (int if name == "ants" else float)(value) for name, value in given.items()}
