"""The settings of the tuned colony. The defaults need no changing."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

from bacp_hybrid.domain.errors import Fault, InputError

MOST_ANTS = 1000


@dataclass(frozen=True)
class ColonyParameters:
    ants: int = 4
    alpha: float = 3.0
    beta: float = 2.0
    evaporation: float = 0.2
    mutation_probability: float = 0.1
    mutation_power: float = 1.0
    restart_share: float = 0.2


def colony_parameters(given: Mapping[str, float]) -> ColonyParameters:
    """The defaults with the given values on top, or an error that lists each bad one."""
    ranges = dict.fromkeys((field.name for field in fields(ColonyParameters)), (0, 100))
    ranges |= dict.fromkeys(("evaporation", "mutation_probability", "restart_share"), (0, 1))
    ranges["ants"] = (1, MOST_ANTS)
    faults = []
    for name, value in given.items():
        if name not in ranges:
            faults.append(f"the tuned colony has no parameter {name}; it has {', '.join(ranges)}")
        elif not ranges[name][0] <= value <= ranges[name][1]:
            faults.append(
                f"{name} must be from {ranges[name][0]} to {ranges[name][1]}, not {value}"
            )
        elif name == "ants" and value != math.floor(value):
            faults.append(f"ants must be a whole number, not {value}")
    if faults:
        raise InputError(map(Fault, faults))
    rest = {name: float(value) for name, value in given.items() if name != "ants"}
    return ColonyParameters(int(given.get("ants", ColonyParameters.ants)), **rest)
