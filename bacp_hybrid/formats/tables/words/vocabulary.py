"""What a header, a cell or a phrase means, in some languages or in all."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, NamedTuple, cast

from bacp_hybrid.formats.tables.words.folding import fold, key_of

LANGUAGES = ("en", "es", "pt", "fr", "de", "it", "tr", "id", "zh")

Role = Literal[
    "id", "code", "number", "prefix", "name", "course", "credits", "term", "year", "programme",
    "prerequisite", "corequisite", "strict-corequisite", "consecutive",
    "offered", "pinned", "earliest", "latest", "completed", "apart", "apart-weight", "undesired",
    "setting", "value", "credits-required", "earliest-year", "span", "times", "selected", "status",
    "group", "type", "contact-hours", "notes", "pair-course", "pair-requisite", "required-by",
    "option-of",
]  # fmt: skip
Season = Literal["autumn", "winter", "spring", "summer"]
Kind = Literal[
    "term", "year", "course", "credits", "yes", "no", "none", "and", "or", "all", "any-term",
    "odd-term", "even-term", "whole-year", "odd-years", "even-years", "alternate-years",
    "total", "select-one", "core", "elective", "completed", "in-progress",
]  # fmt: skip
Cue = Literal[
    "and", "or", "all", "none", "credits", "year", "term", "course", "one-of", "two-of", "both",
    "may", "must", "concurrent", "enrolment", "required", "or-better", "grade", "note", "waiver",
    "consent", "student", "advice", "not", "background", "vague", "within", "filler",
    "audience", "remark", "several", "ahead",
]  # fmt: skip

_LONGEST = 200
_NUMBERED = re.compile(r"(\d{1,2}) ?([a-z]{0,4})", re.ASCII)


class Meaning(NamedTuple):
    """A role for a column. Among columns of one role, the lowest `rank` wins.

    Unless it is `sure`, the header has other uses, and the column's contents must agree.
    """

    role: str
    rank: int
    language: str
    sure: bool = True


@cache
def _file(language: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{language}.toml").read_text(encoding="utf-8"))


def _spellings(listed: str, language: str) -> Iterator[str]:
    for spelling in filter(None, map(str.strip, listed.split(","))):
        if mark := next((mark for mark in "*~" if mark in spelling), None):
            words = _file(language)["stands-for"][mark].split(",")
            yield from (spelling.replace(mark, word.strip()) for word in words)
        else:
            yield spelling


class Vocabulary:
    """The words of some languages. Where they clash, the earlier language wins."""

    def __init__(self, languages: tuple[str, ...]) -> None:
        self.languages = languages

    def _section(self, section: str) -> Iterator[tuple[str, str]]:
        for language in self.languages:
            for meaning, listed in _file(language).get(section, {}).items():
                yield from ((fold(text), meaning) for text in _spellings(listed, language))

    def _meanings(self, section: str) -> dict[str, str]:
        return dict(reversed(list(self._section(section))))

    @cached_property
    def _headers(self) -> dict[str, list[Meaning]]:
        table: dict[str, list[Meaning]] = {}
        for section in ("headers", "hints"):
            for language in self.languages:
                for role, ranks in _file(language)[section].items():
                    sure = section == "headers"
                    for rank, listed in enumerate(ranks.split("|"), 0 if sure else 3):
                        header = Meaning(role, rank, language, sure)
                        for text in _spellings(listed, language):
                            table.setdefault(key_of(text), []).append(header)
        return table

    @cached_property
    def _kinds(self) -> dict[str, frozenset[str]]:
        kinds: dict[str, set[str]] = {}
        for text, kind in self._section("cells"):
            kinds.setdefault(kind, set()).add(text)
        return {kind: frozenset(texts) for kind, texts in kinds.items()}

    @cached_property
    def seasons(self) -> Mapping[str, Season]:
        """Folded names of seasons, short ones such as "f" and "ws" included."""
        return cast(dict[str, Season], self._meanings("seasons"))

    @cached_property
    def ordinals(self) -> Mapping[str, int]:
        """Folded ordinals that are written as words."""
        return {text: int(number) for text, number in self._meanings("ordinals").items()}

    @cached_property
    def cardinals(self) -> Mapping[str, int]:
        """Folded numbers that are written as words, as in "Year One"."""
        return {text: int(number) for text, number in self._meanings("cardinals").items()}

    @cached_property
    def class_years(self) -> Mapping[str, int]:
        """Folded names of a year of study, such as "junior"."""
        return {text: int(number) for text, number in self._meanings("class-years").items()}

    @cached_property
    def cues(self) -> Mapping[str, Cue]:
        """The folded phrases of prerequisite text."""
        shared = ("and", "or", "all", "credits", "year", "term", "course", "none")
        cells = {text: kind for kind in reversed(shared) for text in self._kinds[kind]}
        return cast(dict[str, Cue], cells | self._meanings("requisites"))

    def headers(self, text: str) -> tuple[Meaning, ...]:
        """Every role that a column with this header may have, the likeliest first."""
        return tuple(self._headers.get(key_of(text[:_LONGEST]), ()))

    def header_parts(self, kind: str) -> Iterator[str]:
        """A pattern for each word that marks an unknown header as of this kind."""
        for language in self.languages:
            for word in _file(language).get("header-parts", {}).get(kind, "").split(","):
                if folded := fold(word):
                    yield (
                        r"\w*" * word.strip().startswith("-") + folded + r"\w*" * word.endswith("-")
                    )

    def phrases(self, kind: str) -> frozenset[str]:
        """The folded phrases of a kind, for finding them inside a longer text."""
        return self._kinds.get(kind, frozenset())

    def means(self, kind: str, text: str) -> bool:
        """Whether the whole text is a phrase of this kind."""
        return fold(text[:_LONGEST]) in self.phrases(kind)

    def season(self, word: str) -> Season | None:
        """The season that the word names."""
        return self.seasons.get(fold(word))

    def ordinal(self, text: str) -> int | None:
        """The number in "third", "3rd", "3.º", "3ème", "III" or "第三"."""
        folded = fold(text[:_LONGEST])
        if (parts := _NUMBERED.fullmatch(folded)) and parts[2] in self._endings:
            return int(parts[1])
        return self.ordinals.get(folded)

    @cached_property
    def _endings(self) -> set[str]:
        return {"", *self._kinds.get("ordinal-ending", ())}


@cache
def vocabulary(languages: tuple[str, ...] = LANGUAGES) -> Vocabulary:
    """The words of these languages, read when they are first needed."""
    return Vocabulary(languages)


def languages_of(headers: Iterable[str]) -> tuple[str, ...]:
    """All the languages, those that know the most of these headers first."""
    known = Counter(
        language
        for text in headers
        for language in {header.language for header in vocabulary().headers(text)}
    )
    return tuple(sorted(LANGUAGES, key=lambda language: -known[language]))
