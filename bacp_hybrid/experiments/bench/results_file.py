"""The results file: one JSON line per finished run, only ever appended to."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from io import FileIO
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from bacp_hybrid.domain.errors import Fault, InputError, OutputError
from bacp_hybrid.experiments.bench.records import (
    FORMAT,
    Failure,
    Record,
    record_from_json,
    record_to_json,
)

_LINE_START = json.dumps({"format": FORMAT})[:-1].encode()
INTERRUPTED = Failure("interrupted", "the run was cut short, and is done again on resuming")


def read_records(*paths: Path) -> list[Record]:
    """The runs in the files. Safe while a benchmark is still writing."""
    records: list[Record] = []
    for path in paths:
        try:
            with path.open("rb") as stream:
                records += _scan(stream, path)[0]
        except OSError as error:
            raise InputError(Fault(f"cannot be read: {error.strerror}", str(path))) from None
    return current(records)


def current(records: Iterable[Record]) -> list[Record]:
    """The records, less the failures that were later retried and the files later mended.

    An interrupted run had less than its budget, so it is a failure, whatever it found.
    """
    latest: dict[object, Record] = {}
    unreadable: dict[str, list[object]] = {}
    for record in records:
        if record.result and record.result.interrupted:
            record = replace(record, result=None, failure=INTERRUPTED)
        key, path = record.run.key, record.run.source.path
        if record.failure and record.failure.kind == "unreadable":
            unreadable.setdefault(path, []).append(key)
        else:
            for stale in unreadable.pop(path, ()):
                latest.pop(stale, None)
        if record.result or key not in latest or latest[key].failure:
            latest[key] = record
    return list(latest.values())


@dataclass
class ResultsFile:
    """An open results file. `records` is all that it holds."""

    _path: Path
    _stream: FileIO
    records: list[Record]

    def append(self, record: Record) -> None:
        """Put the record on disk. If that fails, the file is left as it was."""
        line = json.dumps(record_to_json(record), allow_nan=False).encode() + b"\n"
        with _reported(self._path):
            size = self._stream.seek(0, os.SEEK_END)
            try:
                while line:
                    line = line[self._stream.write(line) :]
                os.fsync(self._stream.fileno())
            except OSError:
                with suppress(OSError):
                    self._stream.truncate(size)
                raise
        self.records.append(record)


@contextmanager
def open_results(path: Path) -> Iterator[ResultsFile]:
    """Open or create the file for this process alone, dropping a last line that a kill tore."""
    if path.exists() and not path.is_file():
        raise OutputError(f"cannot write {path}: it is not a regular file")
    with _reported(path):
        stream = FileIO(path, "a+")
    with stream, _locked(path):
        with _reported(path):
            with path.open("rb") as reader:
                records, whole = _scan(reader, path)
            if whole < stream.seek(0, os.SEEK_END):
                stream.truncate(whole)
            if whole:
                stream.seek(whole - 1)
                if stream.read(1) != b"\n":
                    stream.write(b"\n")
        yield ResultsFile(path, stream, records)


def _scan(stream: BinaryIO, path: Path) -> tuple[list[Record], int]:
    """The records, and the length of the file without a torn last line."""
    records, whole = [], 0
    for number, line in enumerate(stream, 1):
        try:
            if line.strip():
                records.append(record_from_json(json.loads(line)))
        except InputError as error:
            raise InputError(Fault(f.cause, str(path), number) for f in error.faults) from None
        except (ValueError, RecursionError):
            if _is_torn(line):
                break
            cause = "this is not a line of a bacp bench results file"
            if line.startswith(_LINE_START):
                cause = "this line is damaged; delete it, and its run will be done again"
            raise InputError(Fault(cause, str(path), number)) from None
        whole += len(line)
    return records, whole


def _is_torn(line: bytes) -> bool:
    # After a power cut, the unwritten part of a file reads as zeros.
    start = line.rstrip(b"\0")[: len(_LINE_START)]
    return not line.endswith(b"\n") and _LINE_START.startswith(start)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Keep a second benchmark out, where the file system has locks. A kill releases the lock."""
    target = path.resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"))
    with suppress(OSError, NotImplementedError):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise OutputError(f"another benchmark is writing to {path}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"cannot write {path}: {str(error.strerror).lower()}") from error
