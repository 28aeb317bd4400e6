"""The objectives, by name."""

from typing import Literal, get_args

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.problem.instance import Instance

Objective = Literal["max-load", "squared", "absolute", "range"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
# These add the preferences' penalty. Under the others, which are in credits, it breaks ties.
SUMMED_OBJECTIVES: tuple[Objective, ...] = ("squared", "absolute")


def choose_objective(instance: Instance, name: str | None = None) -> Objective:
    """The named objective, or the default: max-load for one curriculum, squared for several."""
    if name is None:
        return "squared" if len(instance.curricula) > 1 else "max-load"
    for objective in OBJECTIVES:
        if name == objective:
            return objective
    raise InputError(f"unknown objective {name!r}; use one of {', '.join(OBJECTIVES)}")
