"""Writing a file so that a failure or a kill leaves what was there before."""

import errno
import os
import stat
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from bacp_hybrid.domain.errors import Fault, InputError, OutputError
from bacp_hybrid.formats.common.text import PathLike

# Windows cannot replace a file that is open: briefly in a virus scanner, or for good in Excel.
_WAITS_FOR_A_FILE_IN_USE = (0.02, 0.1, 0.3)


def suffix_among(path: PathLike, suffixes: Sequence[str]) -> str:
    """The path's extension in lower case, which must be one of these."""
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        cause = f"the extension sets the format; use one of {', '.join(suffixes)}"
        raise InputError(Fault(cause, str(path)))
    return suffix


def write_atomically(path: PathLike, data: bytes | str) -> None:
    """Replace the file in one step, keeping its permissions and any symlink to it."""
    payload = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    with _reported(path):
        existing = _existing(Path(path))
        if existing and not stat.S_ISREG(existing.st_mode):
            # A pipe or a device has no contents to protect, and must not be replaced.
            Path(path).write_bytes(payload)
            return
        target = Path(os.path.realpath(path))
        with _scratch_beside(target) as scratch:
            with scratch.open("wb") as stream:
                if existing:
                    _copy_access(existing, scratch)
                stream.write(payload)
                stream.flush()
                os.fsync(stream.fileno())
            for seconds in _WAITS_FOR_A_FILE_IN_USE:
                with suppress(PermissionError):
                    scratch.replace(target)
                    return
                time.sleep(seconds)
            scratch.replace(target)


def ensure_writable(path: PathLike) -> None:
    """Raise now the `OutputError` that writing later would raise. Changes nothing."""
    with _reported(path):
        existing = _existing(Path(path))
        if existing is None or stat.S_ISREG(existing.st_mode):
            with _scratch_beside(Path(os.path.realpath(path))):
                if existing:
                    Path(path).open("ab").close()


def _existing(path: Path) -> os.stat_result | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(status.st_mode):
        raise OSError(errno.EISDIR, "it is a folder")
    # Renaming over a read-only file would succeed, against its owner's wish.
    if not os.access(path, os.W_OK) or not status.st_mode & 0o222:
        raise OSError(errno.EACCES, "it is read-only")
    return status


def _copy_access(existing: os.stat_result, scratch: Path) -> None:
    # Only root may give a file away, and some file systems have no permissions.
    if hasattr(os, "chown"):
        for owner, group in ((-1, existing.st_gid), (existing.st_uid, -1)):
            with suppress(OSError):
                os.chown(scratch, owner, group)
    with suppress(OSError):
        scratch.chmod(stat.S_IMODE(existing.st_mode))


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, f"there is no folder {target.parent}")
    # Not tempfile, whose files are private: a new output should follow the umask.
    scratch = target.with_name(f".bacp-{os.urandom(8).hex()}.tmp")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def _reported(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error)
        if isinstance(error, PermissionError) and error.filename and os.access(path, os.W_OK):
            cause += "; if it is open in another program, close it there"
        raise OutputError(f"cannot write {path}: {cause[:1].lower()}{cause[1:]}") from error
