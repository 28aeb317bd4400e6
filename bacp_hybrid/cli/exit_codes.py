"""The exit codes that scripts rely on."""

from enum import IntEnum


class ExitCode(IntEnum):
    """How a command ended."""

    OK = 0
    VIOLATIONS = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    INTERRUPTED = 130


EXIT_CODE_OF_STATUS = {
    "optimal": ExitCode.OK,
    "feasible": ExitCode.OK,
    "infeasible": ExitCode.INFEASIBLE,
    "unknown": ExitCode.NO_PLAN,
}
