"""What a column may hold, going by its header alone."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import get_args

from bacp_hybrid.domain.statement import REQUISITE_GAPS
from bacp_hybrid.formats.tables import words
from bacp_hybrid.formats.tables.words import Meaning, fold, key_of, vocabulary
from bacp_hybrid.rules import ATTRIBUTES, LISTINGS

# What a column holds: one of `ROLES`.
Role = str
REQUISITE_ROLES = tuple(REQUISITE_GAPS)
# Columns that may repeat ("Prerequisite 1", "Prerequisite 2"); their lists add up.
LIST_ROLES = (*(listing.role for listing in LISTINGS), "required-by")
# One of several columns, each headed by a term, that mark its courses.
GRID = "term-marks"
IDENTITY_ROLES: tuple[Role, ...] = ("id", "code", "name", "course", "number")
# Known, so that they are not taken for something else, but of no bearing on a plan.
IDLE_ROLES = ("group", "type", "contact-hours", "notes", "pair-course", "pair-requisite")
# A condition has no column of its own: it is written among the prerequisites.
COLUMN_ATTRIBUTES = tuple(each for each in ATTRIBUTES if each.role and each.kind != "condition")
_RULES = (*LISTINGS, *COLUMN_ATTRIBUTES)
ROLES = tuple(
    role
    for role in dict.fromkeys((*get_args(words.Role), *(each.role for each in _RULES)))
    if role not in IDLE_ROLES
)
_TITLES = {key_of(each.title): (Meaning(each.role, 0, "en"),) for each in _RULES}
_DESCRIPTIVE_ROLES = ("id", "code", "name", "course", "credits", "term", "year", "programme")
_REMARK = re.compile(r"[(（][^()（）]*[)）]|\[[^\[\]]*\]")
_HARMLESS_REMARK = re.compile(
    r"\W*(s|(by |course )?(code|id|name)s?( or names?)?|optional|if any|y\W*n|yes\W*no"
    r"|[\w -]*separated[\w ]*)\W*",
    re.IGNORECASE,
)
_OFTEN_MISSPELT = {
    key_of(word): word
    for word in ("prerequisites", "corequisites", "strict corequisites", "credit hours", "semester")
}


def _spelt(text: str) -> tuple[Meaning, ...]:
    return vocabulary().headers(text) or _TITLES.get(key_of(text), ())


@lru_cache(maxsize=4096)
def meanings_of(header: str) -> tuple[Meaning, ...]:
    """Every role that a column with this header may have, the likeliest first."""
    if not header or len(header) > 100:
        return ()
    text = header.replace("#", " no") if header[0] != "#" or header == "#" else header
    if found := _spelt(text):
        return found
    if (found := _spelt(key_of(text).rstrip("0123456789"))) and found[0].role in LIST_ROLES:
        return found
    # "Term/Semester" says one thing twice; "Prerequisites/Corequisites" does not.
    sides = [_spelt(side) for side in re.split(r"/| or |\n", header)]
    if all(sides) and len({side[0].role for side in sides}) == 1:
        return sides[0]
    if header.strip() == "CATS":  # British credits; "Cat" is a category
        return (Meaning("credits", 1, "en"),)
    if remarks := _REMARK.findall(header):
        harmless = all(_HARMLESS_REMARK.fullmatch(remark) for remark in remarks)
        return tuple(
            each._replace(rank=each.rank + 1)
            for each in _spelt(_REMARK.sub(" ", header))
            if harmless or each.role in (*_DESCRIPTIVE_ROLES, *IDLE_ROLES)
        )
    return _spelt(misspelt(header))


def role_of(header: str) -> Role | None:
    """The role that the header states beyond doubt."""
    found = meanings_of(header.strip())
    return found[0].role if found and found[0].sure else None


def misspelt(header: str) -> str:
    """The word that the header is a misspelling of, if any."""
    key = key_of(header)
    # "Prerequisite for" and "prerequisite of" point the other way: they are no misspelling.
    if (
        len(key) > 6
        and not key.endswith(("for", "of", "to"))
        and not _spelt(key.rstrip("123456789"))
    ):
        for match in get_close_matches(key, _OFTEN_MISSPELT, n=1, cutoff=0.87):
            if abs(len(match) - len(key)) <= 1:
                return _OFTEN_MISSPELT[match]
    return ""


def annotated_role(header: str) -> Role | None:
    """The role that a column of notes, such as "Prerequisites (Text)", comments on."""
    text = fold(header)
    rest = [
        word for word in _opening("annotation").sub("", text).split() if role_of(word) != "notes"
    ]
    return role_of(" ".join(rest)) if rest != text.split() else None


def looks_like_rule(header: str) -> bool:
    """Whether someone who typed this header may expect it to bind the plan."""
    return bool(_opening("rule").search(fold(header))) or names_other_link(header)


def names_other_link(header: str) -> bool:
    """Whether the courses under this header are something other than prerequisites."""
    cues = {vocabulary().cues.get(word) for word in fold(header).split()}
    return bool(_opening("other-link").search(fold(header)) or cues & {"advice", "waiver"})


@cache
def _opening(kind: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(vocabulary().header_parts(kind))})\b")
