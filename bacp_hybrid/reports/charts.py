"""The figures behind the load chart of a plan's page, which `loads.html` draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bacp_hybrid.domain.numbers import Number, show


@dataclass(frozen=True)
class LoadChart:
    """Each plan is a name, a colour and its load in each period."""

    title: str
    plans: Sequence[tuple[str, str, Sequence[Number]]]

    @cached_property
    def periods(self) -> int:
        """The length of the longer plan."""
        return max(len(loads) for *_, loads in self.plans)

    @cached_property
    def longest_label(self) -> int:
        """In characters."""
        return max(len(show(load)) for *_, loads in self.plans for load in loads)

    @cached_property
    def ticks(self) -> list[int]:
        """Round numbers from zero to the peak or above."""
        peak = max(1, *(max(loads) for *_, loads in self.plans))
        steps = (factor * 10**power for power in range(20) for factor in (1, 2, 5))
        step = next(step for step in steps if 6 * step >= peak)
        return list(range(0, math.ceil(peak) + step, step))
