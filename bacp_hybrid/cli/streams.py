"""Standard streams that survive a closed pipe and an encoding that lacks a character."""

import errno
import os
import sys
import unicodedata
from contextlib import suppress
from typing import Literal, TextIO

from bacp_hybrid.domain.errors import OutputError

_LOOKALIKES = dict(zip("−–—×÷·‘’“”•", "---x/.''\"\"*", strict=True)) | {
    "→": "->",
    "≤": "<=",
    "≥": ">=",
    "±": "+-",
}


def encodable(text: str, encoding: str) -> str:
    """The text with a look-alike, or else an escape, for each character the encoding lacks."""
    if text.isascii():
        return text
    lacking = set(text) - set(text.encode(encoding, "ignore").decode(encoding))
    return text.translate({ord(each): _lookalike(each) for each in lacking})


def _lookalike(character: str) -> str:
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _LOOKALIKES.get(character) or bare or character.encode("unicode_escape").decode()


class StandardStream:
    """Writes to `sys.stdout` or `sys.stderr`. Once its reader has gone, output is dropped."""

    def __init__(self, name: Literal["stdout", "stderr"]) -> None:
        self._name = name

    @property
    def _stream(self) -> TextIO | None:
        stream: TextIO | None = getattr(sys, self._name)
        # A live display replaces the stream by a proxy that would write back to this one.
        return getattr(stream, "rich_proxied_file", stream)

    @property
    def encoding(self) -> str:
        """The encoding of the stream."""
        return getattr(self._stream, "encoding", None) or "utf-8"

    def isatty(self) -> bool:
        """Whether the stream is a terminal."""
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        """The stream's descriptor; -1 if the process has no such stream."""
        return -1 if self._stream is None else self._stream.fileno()

    def write(self, text: str) -> int:
        """Write and flush. Only a real failure of standard output is an error."""
        try:
            if self._stream is not None:
                self._stream.write(encodable(text, self.encoding))
                self._stream.flush()
        except OSError as error:
            self._discard_the_rest()
            # Windows reports a closed pipe as EINVAL.
            if self._name == "stdout" and error.errno not in (errno.EPIPE, errno.EINVAL):
                raise OutputError(f"cannot write to standard output: {error.strerror}") from None
        return len(text)

    def flush(self) -> None:
        """Nothing is left to flush after `write`."""

    def _discard_the_rest(self) -> None:
        with suppress(OSError, ValueError):
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self.fileno())
            os.close(nowhere)
