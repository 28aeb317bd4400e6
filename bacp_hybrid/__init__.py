"""Balanced academic curricula by ant colony search and CP-SAT.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bacp_hybrid.version import __version__

if TYPE_CHECKING:
    from bacp_hybrid.comparing import Comparison, compare
    from bacp_hybrid.domain.conditions import AllOf, AnyOf, Concurrent
    from bacp_hybrid.domain.errors import BacpError, InputError, OutputError
    from bacp_hybrid.domain.statement import (
        Apart,
        Course,
        Curriculum,
        Limits,
        PeriodLimits,
        Requisite,
        Undesired,
    )
    from bacp_hybrid.explanations.conflict import Explanation
    from bacp_hybrid.explanations.results import explain
    from bacp_hybrid.explanations.tradeoff import TradeoffStep, tradeoff
    from bacp_hybrid.formats.reading import read
    from bacp_hybrid.improving import improve
    from bacp_hybrid.problem.checker import Verdict, check
    from bacp_hybrid.problem.instance import Instance
    from bacp_hybrid.problem.result import Assumption, Certificate, Milestone, Price, Result
    from bacp_hybrid.rules.rule import Violation
    from bacp_hybrid.solving import solve
    from bacp_hybrid.verifying import verify
    from bacp_hybrid.writing import write

__all__ = [
    "AllOf",
    "AnyOf",
    "Apart",
    "Assumption",
    "BacpError",
    "Certificate",
    "Comparison",
    "Concurrent",
    "Course",
    "Curriculum",
    "Explanation",
    "InputError",
    "Instance",
    "Limits",
    "Milestone",
    "OutputError",
    "PeriodLimits",
    "Price",
    "Requisite",
    "Result",
    "TradeoffStep",
    "Undesired",
    "Verdict",
    "Violation",
    "__version__",
    "check",
    "compare",
    "explain",
    "improve",
    "read",
    "solve",
    "tradeoff",
    "verify",
    "write",
]

_HOMES = (
    "domain.errors",
    "domain.conditions",
    "domain.statement",
    "problem.instance",
    "problem.result",
    "problem.checker",
    "solving",
    "formats.reading",
    "improving",
    "explanations.tradeoff",
    "explanations.results",
    "verifying",
    "writing",
    "comparing",
)


def __getattr__(name: str) -> object:
    """Import on first use, so that the command starts without loading what it will not need."""
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"{__name__}.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
