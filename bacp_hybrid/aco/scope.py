"""One ant's errand."""

from dataclasses import dataclass

from bacp_hybrid.problem.compiled import Ints, Mask, Plan


@dataclass(frozen=True)
class Scope:
    """The ant keeps the `base` plan, and places these of its courses anew."""

    base: Plan | None
    courses: Ints
    sweeps: int  # annealing steps per course
    heat: float
    flare: float = 1.0  # how much hotter it starts, to settle the most widely shared courses
    wide: bool = False
    weighted: bool = False
    followed: bool = False  # up, if its plan comes close to the best
    allowed: Mask | None = None  # with a pivot held
    lag: int | None = None  # how far the base is behind the best plan, if it is another
