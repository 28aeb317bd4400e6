"""Keeping the output of `solve` up to date while the search goes on."""

import json
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from bacp_hybrid.cli.console import notice, warn
from bacp_hybrid.domain.errors import BacpError
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.writing import write_result

_SUFFIXES_THAT_NEED_NO_PLAN = (".json", ".html")
# A writer holds the interpreter's lock, so it rests for longer than it works.
_REST_PER_SECOND_OF_WRITING = 10
_LEAST_REST_SECONDS = 0.1


class PlanSaver:
    """Saves the latest result offered, from a thread of its own, so the solver never waits."""

    def __init__(self, instance: Instance, path: Path, *, force: bool = False) -> None:
        self._instance, self._path, self._force = instance, path, force
        self._suffix = path.suffix.lower()
        # A named pipe has a reader that expects one document.
        self._can_be_rewritten = path.is_file() or not path.exists()
        self._latest: Result | None = None
        self._plan_on_disk: Assignment | None = None
        self._finished = threading.Event()
        self._warned = False
        self._notes: Sequence[str] = ()
        self._writer = threading.Thread(target=self._keep_saving, daemon=True)
        self._writer.start()

    def offer(self, result: Result) -> None:
        """Have this result saved soon, unless a later one overtakes it."""
        if result.assignment is not None and self._can_be_rewritten:
            self._latest = result

    def close(self) -> None:
        """Stop saving, and show the writer's notes: last, or a long report would hide them."""
        self._stop()
        for note in self._notes:
            warn(note)

    def _stop(self) -> None:
        self._finished.set()
        self._writer.join()

    def finish(self, result: Result, document: object, reasons: Sequence[str]) -> bool:
        """Save the final result, or say why not. `document` is its JSON form."""
        self._stop()
        if result.assignment is None and (reason := self._reason_to_hold_back()):
            notice(reason)
            return False
        self._write(result, document, reasons)
        return True

    def _keep_saving(self) -> None:
        rest, saved = _LEAST_REST_SECONDS, None
        while not self._finished.wait(rest):
            result = self._latest
            if result is None or result is saved:
                rest = _LEAST_REST_SECONDS
                continue
            # Processor time, since a busy machine or a slow disk costs the solver nothing.
            started = time.thread_time()
            self._try_to_write(saved := result)
            worked = time.thread_time() - started
            rest = max(_LEAST_REST_SECONDS, _REST_PER_SECOND_OF_WRITING * worked)

    def _try_to_write(self, result: Result) -> None:
        try:
            self._write(result)
        except BacpError as error:
            if not self._warned:
                warn(f"{error}; the search goes on, and saving will be tried again")
            self._warned = True

    def _write(self, result: Result, document: object = None, reasons: Sequence[str] = ()) -> None:
        # A large workbook is slow to write, and changes only with the plan.
        same = result.assignment == self._plan_on_disk and self._path.is_file()
        if not same or self._suffix in _SUFFIXES_THAT_NEED_NO_PLAN:
            self._notes = write_result(self._instance, result, self._path, document, reasons)
            self._plan_on_disk = result.assignment

    def _reason_to_hold_back(self) -> str | None:
        exists = self._path.is_file() and self._path.stat().st_size > 0
        if self._suffix not in _SUFFIXES_THAT_NEED_NO_PLAN:
            fate = "left as it was" if exists else "not written"
            return f"There is no plan, so {self._path} was {fate}."
        if exists and not self._force and not self._holds_a_result_without_a_plan():
            return f"There is no plan, so {self._path} was left as it was; --force replaces it."
        return None

    def _holds_a_result_without_a_plan(self) -> bool:
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            return json.loads(self._path.read_bytes())["assignment"] is None
        return False
