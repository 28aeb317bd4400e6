"""The one place where a file becomes bytes, and bytes become text."""

import codecs
import os
import re
from pathlib import Path
from typing import NamedTuple

from bacp_hybrid.domain.capacity import MAX_INPUT_BYTES
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.formats.common.findings import as_warning

PathLike = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old Office document (name a workbook .xls)",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "a gzip archive (unpack it first)",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"{\\rtf": "a rich-text document (save it as plain text)",
}
# Windows reads the five bytes that code page 1252 leaves undefined as in Latin-1.
_WINDOWS_1252 = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
_CONTROLS = frozenset(map(chr, range(32))) - set("\t\n\v\f\r\x1b")
_ESCAPED = re.compile("[\udc80-\udcff]")
_SAMPLE = 4096


class Decoded(NamedTuple):
    """A file's text with "\\n" line ends, its encoding, and what had to be guessed."""

    text: str
    encoding: str
    warnings: tuple[str, ...] = ()


def read_bytes(path: PathLike) -> bytes:
    """The whole file, unless it is unreadable or over the size limit."""
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_INPUT_BYTES + 1)
    except FileNotFoundError:
        cause = "no such file"
    except (OSError, ValueError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}"
        # Windows reports a folder as a matter of permission.
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir may raise)
            cause = "this is a folder, not a file"
    else:
        if len(data) <= MAX_INPUT_BYTES:
            return data
        cause = f"the file is larger than the limit of {MAX_INPUT_BYTES // 2**20} MB"
    raise InputError(Fault(cause, str(path)))


def read_text(path: PathLike, encoding: str | None = None) -> Decoded:
    """The file's text. A byte-order mark decides the encoding, then `encoding`, then a guess."""
    return decode(read_bytes(path), str(path), encoding)


def decode(data: bytes, file: str, encoding: str | None = None) -> Decoded:
    """As `read_text`, for bytes already read from `file`."""
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(Fault(f"this is {what}, not text", file))
    for mark, marked in _MARKS:
        if data.startswith(mark):
            encoding = marked
            break
    encoding = encoding or _wide_encoding(data[:_SAMPLE])
    text, name, warnings = _as(encoding, data, file) if encoding else _guess(data, file)
    # DOS editors end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:_SAMPLE]
    if "\0" in text or sum(c in _CONTROLS for c in sample) > max(4, len(sample) // 20):
        line = text.count("\n", 0, text.index("\0")) + 1 if "\0" in text else None
        raise InputError(Fault("this is binary data, not text", file, line))
    return Decoded(text, name, warnings)


def _wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark, told by where the zero bytes of ASCII characters fall."""
    lanes = [sample[start::4] for start in range(4)]
    zeros = tuple(lane.count(0) > len(lane) / 3 for lane in lanes)
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _as(encoding: str, data: bytes, file: str) -> Decoded:
    try:
        return Decoded(data.decode(encoding), codecs.lookup(encoding).name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{data[error.start]:02x} is not valid {encoding} text"
        raise InputError(Fault(cause, file, line)) from None
    except (LookupError, ValueError):
        cause = f"unknown encoding {encoding!r}; try utf-8, utf-16, cp1252 or cp1250"
        raise InputError(cause) from None


def _guess(data: bytes, file: str) -> Decoded:
    try:
        return Decoded(data.decode("utf-8"), "utf-8")
    except UnicodeDecodeError as error:
        at = error.start
    from bacp_hybrid.formats.common.code_pages import CODE_PAGES, other_code_page

    valid = data.decode("utf-8", "ignore")
    accented = len(valid) - len(valid.encode("ascii", "ignore"))
    # Text pasted from elsewhere leaves a few stray bytes in a file that is otherwise UTF-8.
    if accented >= len(data) - len(valid.encode("utf-8")):
        text = _ESCAPED.sub(_as_windows, data.decode("utf-8", "surrogateescape"))
        encoding, what = "utf-8", "a few bytes are not UTF-8, so they are"
    else:
        text = codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]
        encoding, what = "cp1252", "not UTF-8, so"
    line = (data.count(b"\n", 0, at) or data.count(b"\r", 0, at)) + 1
    reading = f"Windows-1252, where byte 0x{data[at]:02x} is {_WINDOWS_1252[data[at]]!r}"
    if encoding == "cp1252" and (other := other_code_page(data, text)):
        text, encoding = data.decode(other), other
        example = re.findall(r"[A-Za-z]*[^\x00-\x7f]\w*", text[max(0, at - 20) : at + 20])
        reading = f"{CODE_PAGES[other][0]} ({other}), which gives {''.join(example[:1])!r}"
    cause = (
        f"{what} read as {reading}; "
        "if that is wrong, give --encoding (such as cp1250, cp1251 or mac-roman)"
    )
    return Decoded(text, encoding, (as_warning(Fault(cause, file, line)),))


def _as_windows(escaped: re.Match[str]) -> str:
    return _WINDOWS_1252[ord(escaped[0]) - 0xDC00]
