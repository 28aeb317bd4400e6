"""One spelling for all the ways in which a word is typed."""

import re
import unicodedata

HAN = "\u3400-\u9fff"
_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(rf"[{HAN}]|[^\W_{HAN}]+")


def fold(text: str) -> str:
    """The text's words, in lower case, with no accents, punctuation or full-width forms.

    Turkish i's lose their difference. Each Chinese character is a word, since no spaces part them.
    """
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).replace("ı", "i")
    return " ".join(_WORD.findall(text.casefold()))


def key_of(text: str) -> str:
    """One spelling for "Pre-requisites", "PREREQUISITE" and "pre_requisite"."""
    return "".join([word.rstrip("s") for word in fold(text).split()])
