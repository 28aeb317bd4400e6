"""The `bacp` command."""

import gc
import os
import sys
from contextlib import suppress

from bacp_hybrid.cli.exit_codes import ExitCode


def main() -> None:
    """Run the command line, and end the process with the command's exit code."""
    try:
        # Imported here, so that Ctrl-C during start-up is as quiet as at any other time.
        from bacp_hybrid.cli.app import run

        run(sys.argv[1:])
    except KeyboardInterrupt:
        _leave_at_once()
    except SystemExit as leaving:
        if leaving.code == ExitCode.INTERRUPTED:
            _leave_at_once()
        # Collecting numba's objects at shutdown takes longer than solving a small instance.
        gc.freeze()
        raise


def _leave_at_once() -> None:
    """Skip the interpreter's shutdown: an abandoned thread may still be inside native code."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(ExitCode.INTERRUPTED)
