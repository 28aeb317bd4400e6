import codecs

import pytest

from bacp_hybrid.domain.capacity import MAX_INPUT_BYTES
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.common.text import decode, read_bytes

TEXT = "name = Économie – “I”\ncredits = 3\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_needs_no_option(encoding, line_end, mark):
    data = (mark + TEXT.replace("\n", line_end)).encode(encoding)
    assert decode(data, "f") == (TEXT, encoding, ())


def test_a_code_page_is_guessed_aloud():
    text, encoding, (warning,) = decode(f"first\n{TEXT}".encode("cp1252"), "f")
    assert (text, encoding) == (f"first\n{TEXT}", "cp1252")
    assert warning.startswith("f, line 2: not UTF-8")
    assert "--encoding" in warning


def test_a_stray_byte_does_not_spoil_the_rest():
    text, _, (warning,) = decode(TEXT.encode() + b"caf\xe9", "f")
    assert text == TEXT + "café"
    assert warning.startswith("f, line 3: a few bytes")


def test_the_option_names_a_code_page_but_a_mark_outranks_it():
    assert decode("Физика".encode("cp1251"), "f", "cp1251") == ("Физика", "cp1251", ())
    assert decode(codecs.BOM_UTF8 + TEXT.encode(), "f", "cp1251").text == TEXT


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"PK\x03\x04abc", None, "zip archive"),
        (bytes(range(256)), None, "binary data"),
        (b"a = 1\nb = 2\n" * 9 + b"\0", None, "line 19: this is binary"),
        (b"a\n\xff", "utf-8", "line 2: byte 0xff"),
        (TEXT.encode("utf-16")[:-1], None, "not valid utf-16"),
        (b"a", "klingon", "unknown encoding"),
        (b"a", "hex", "unknown encoding"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "f", encoding)


def test_unreadable_files(tmp_path):
    with (tmp_path / "large").open("wb") as stream:
        stream.truncate(MAX_INPUT_BYTES + 1)
    for name, cause in (("large", "50 MB"), ("absent", "no such file"), (".", "folder")):
        with pytest.raises(InputError, match=cause):
            read_bytes(tmp_path / name)
