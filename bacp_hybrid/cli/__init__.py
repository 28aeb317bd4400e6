"""The `bacp` command."""

import atexit
import gc
import os
import sys
import threading
from contextlib import suppress

from bacp_hybrid.cli.exit_codes import ExitCode

# Importing a solver makes objects by the hundred thousand, and none of them is garbage.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 500_000


def main() -> None:
    """Run the command line, and end the process with the command's exit code."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # A pool of linear-algebra threads would spin on the cores that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Imported here, so that Ctrl-C during start-up is as quiet as at any other time.
        from bacp_hybrid.cli.app import run

        run(sys.argv[1:])
    except KeyboardInterrupt:
        _leave_at_once(ExitCode.INTERRUPTED)
    except OSError as error:
        # Typer prints help by itself, so a full disk then arrives as no error of ours.
        with suppress(OSError):
            print(f"Error: {error}", file=sys.stderr)
        _leave_at_once(ExitCode.BAD_INPUT)
    except SystemExit as leaving:
        if leaving.code == ExitCode.INTERRUPTED:
            _leave_at_once(ExitCode.INTERRUPTED)
        if isinstance(leaving.code, int) and _a_search_is_still_running():
            atexit._run_exitfuncs()
            _leave_at_once(leaving.code)
        # Collecting numba's objects at shutdown takes longer than solving a small instance.
        gc.freeze()
        raise


def _a_search_is_still_running() -> bool:
    return any(thread.name.startswith("bacp-") for thread in threading.enumerate())


def _leave_at_once(code: int) -> None:
    """Skip the interpreter's shutdown, which waits for or crashes on a thread in native code."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(code)
