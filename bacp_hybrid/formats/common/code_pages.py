"""Which legacy encoding a file is in.

A course table holds too few words for charset-normalizer alone: it takes "Économie" for Central
European, and short Chinese for Korean. So Western text is kept unless it looks wrong, the other
encodings are sifted by how ordinary their characters are, and the library ranks those that remain.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import partial

_SAMPLE = 16_000
_HIGH = re.compile(r"[^\x00-\x7f]")
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿ"
# What other alphabets look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"(?=[^\x00-\x7f]{0,3}[À-ÿƒˆ‰‹Œ])[^\x00-\x7f\xa0]{4}|[\x81\x8d\x8f\x90\x9d]"
    rf"|[³¹¼¾£¥ƒ][{_LETTER}]|[a-z][¿ºª±][a-z]|[a-z]ì[a-z]|è[aáiíouý]|\bœ[cćlmrw]|(?<![a-z])º[a-z]{{2}}"
    r"|[a-zà-ÿ][À-Þ][À-ÿ]|[à-ÿ][À-Þ]"
)
# Letters that Western languages do use, but not in one text: Czech ř or ů, and Hungarian ő.
_FOREIGN_PAIRS = (("[øØ]|ù[a-z]", "[áíý]"), ("õ(?!e)", "[áéí]"))
_TURKISH, _ICELANDIC = re.compile("[ýÝþÞ]"), re.compile("[áéíóúæÁÉÍÓÚÆ]")
_ODD_SYLLABLE = re.compile(
    r"SYLLABLE (?:GG|DD|BB|SS|JJ|.*(?:YAE|WAE|WE(?!O))|.*[AEIOU](?!(?:[GNLMB]|NG)$)[^AEIOU]+$)"
)
_PUNCTUATION = "\xa0–—‘’“”„«»…•·°§№€"
_CYRILLIC_WORD = re.compile(r"(?<![^\W\d_])(?:[А-ЯЁІЇЄЎЈЉЊЋЂ]?[а-џґ]+|[Ё-Я]+)(?![^\W\d_])")


def _latin(alphabets: str, text: str) -> int:
    words = re.sub(r"[^\x00-\x7f]{5,}", "", text).replace("İ", "ı").lower()
    return max(sum(map(words.count, letters)) for letters in alphabets.split())


def _cyrillic(text: str) -> int:
    words = _CYRILLIC_WORD.findall(text)
    return sum(len(word) for word in words if word[0] not in "ьъыЬЪЫ")


def _everyday(encoding: str, ranges: str, text: str) -> int:
    """Each East Asian standard keeps its everyday characters in ranges of their own."""
    limits = [[bytes.fromhex(end) for end in each.split("-")] for each in ranges.split()]
    codes = (character.encode(encoding, "ignore") for character in _HIGH.findall(text))
    return sum(len(code) == 2 and any(a <= code <= b for a, b in limits) for code in codes)


_JAPANESE = partial(_everyday, "euc_jp", "a1a1-a5f6 adb5-adbe b0a1-cfd3")
_CENTRAL = "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ"
# Each encoding's name, and a count of a text's ordinary characters. The earlier wins a tie.
CODE_PAGES: dict[str, tuple[str, Callable[[str], int]]] = {
    "cp1254": ("Turkish Windows-1254", partial(_latin, "çğıöşüâîû")),
    "cp1250": ("Central European Windows-1250", partial(_latin, _CENTRAL)),
    "cp1251": ("Cyrillic Windows-1251", _cyrillic),
    "koi8-r": ("Cyrillic KOI8-R", _cyrillic),
    "cp866": ("Cyrillic DOS 866", _cyrillic),
    "cp949": ("Korean EUC-KR", partial(_everyday, "euc_kr", "a1a1-a3fe a5b0-a5b9 b0a1-c8fe")),
    "gb18030": ("Chinese GBK", partial(_everyday, "gb2312", "a1a1-a3fe b0a1-d7f9")),
    "cp932": ("Japanese Shift-JIS", _JAPANESE),
    "euc_jp": ("Japanese EUC-JP", _JAPANESE),
    "cp950": ("Chinese Big5", partial(_everyday, "big5", "a140-a343 a440-c67e")),
}


def other_code_page(data: bytes, western: str) -> str | None:
    """The likeliest of CODE_PAGES, or None to keep `western`, the data read as Windows-1252."""
    words = re.finditer(rb"(?<![\x30-\xff])[\x30-\x7f]*+[\x80-\xff][\x30-\xff]*", data)
    spans, size = [], 0
    for word in words:
        spans.append(slice(*word.span()))
        if (size := size + len(word[0])) > _SAMPLE:
            break
    if size > 4 * _SAMPLE or _looks_western(" ".join(western[span] for span in spans)):
        return None
    sample = b" ".join(data[span] for span in spans)
    shares = {encoding: _ordinary_share(sample, encoding) for encoding in CODE_PAGES}
    least = max(0.8, max(shares.values()) - 0.02)
    likely = [name for name, share in shares.items() if share >= least and _decodes(data, name)]
    if {"cp949", "gb18030"} <= {*likely} and _is_odd_hangul(sample.decode("cp949")):
        likely.remove("cp949")
    if len(likely) > 1:
        likely.sort(key=partial(_disorder, sample))
    return likely[0] if likely and sample.decode(likely[0]) != sample.decode("latin-1") else None


def _is_odd_hangul(text: str) -> bool:
    """Chinese read as Korean is full of tense consonants, rare vowels and rare endings."""
    names = [unicodedata.name(each, "") for each in _HIGH.findall(text)]
    return 3 * sum(bool(_ODD_SYLLABLE.search(name)) for name in names) > len(names)


def _looks_western(text: str) -> bool:
    odd = len(_NOT_WESTERN.findall(text))
    odd += sum(len(re.findall(a, text)) for a, b in _FOREIGN_PAIRS if re.search(b, text))
    if len(turkish := _TURKISH.findall(text)) > 4 * len(_ICELANDIC.findall(text)):
        odd += len(turkish)
    return odd * 50 < len(_HIGH.findall(text))


def _ordinary_share(sample: bytes, encoding: str) -> float:
    if not _decodes(sample, encoding):
        return 0
    text = sample.decode(encoding).translate(dict.fromkeys(map(ord, _PUNCTUATION), " "))
    return CODE_PAGES[encoding][1](text) / max(1, len(_HIGH.findall(text)))


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _disorder(sample: bytes, encoding: str) -> tuple[float, float]:
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[encoding], threshold=1.0).best()
    return (round(match.chaos, 2), -match.coherence) if match else (1.0, 0.0)
