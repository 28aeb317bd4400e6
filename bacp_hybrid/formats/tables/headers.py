"""What each column means, from the headers that people type."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from bacp_hybrid.domain.statement import REQUISITE_GAPS
from bacp_hybrid.rules import ATTRIBUTES, LISTINGS

# What a column holds: a key of `_SPELLINGS`, or the role of a rule's attribute or listing.
Role = str
REQUISITE_ROLES = tuple(REQUISITE_GAPS)
# Columns that may repeat ("Prerequisite 1", "Prerequisite 2"); their lists add up.
LIST_ROLES = tuple(listing.role for listing in LISTINGS)
IDENTITY_ROLES: tuple[Role, ...] = ("id", "code", "name", "course", "number")

# Spellings of each role. Where a table has several, those before a "|" win over those after it.
# "*" stands for any word for a term, and "~" for any word for a course.
_SPELLINGS: Mapping[Role, str] = {
    "id": "~ id | id, identifier",
    "code": "code, ~ code, codigo, codice, sigla, clave, kurzel, kurscode, modulcode",
    "number": "~ number, ~ no, ~ num, catalog number, catalogue number, modulnummer"
    " | number, no, nr",
    "prefix": "prefix, ~ prefix | department, dept",
    "name": "name, ~ name, name of ~, title, ~ title, title of ~, nombre, nome, nom, intitule,"
    " titel, bezeichnung | description, ~ description",
    "course": "course, module, class, modul, kurs, cours, curso, corso, asignatura, disciplina,"
    " insegnamento | subject",
    "credits": "credit, credit hour, credit hr, credit point, credit unit, credit value, ~ credit,"
    " unit, ects, ects credit, ects point, credit ects, semester hour, semester credit hour, cr,"
    " cr hr, cp, lp, cfu, sch, ec, credito, crediti, leistungspunkte, number of credit"
    ", no of credit, num credit, no credit, credit weight, credit count, unit count,"
    " number of unit, sem hr, sem hour, quarter hour, quarter unit, cats point, cats credit"
    " | hour, hr, point, load, workload, total credit, total unit, total ect",
    "term": "planned * | *, official *, current *, recommended *, suggested *, * number, * no, sem,"
    " plan *, scheduled *, default *, study *, * of study, * taken, semestre, periodo,"
    " fachsemester",
    "year": "year, study year, year of study, jahr, studienjahr, annee, ano, anno",
    "programme": "programme, program, curriculum, curricula, degree, degree programme,"
    " degree program, study programme, study program, studiengang | major, track",
    "prerequisite": "prerequisite, prereq, pre, prerequisite ~, prerequisite code, prerequisite id,"
    " prereq code, prereq id, prerequisite name, require, need, depends on, dependencies, after,"
    " must be taken after, must follow, prior ~, prereq ~,"
    " requisite, voraussetzung, voraussetzungen, prerequis, prerrequisito, prerequisito,"
    " prerequisiti, requisito, propedeuticita",
    "corequisite": "corequisite, coreq, corequisite ~, coprerequisite, pre or corequisite,"
    " pre corequisite, with or after, correquisito",
    "strict-corequisite": "strict corequisite, strict coreq, corequisite strict, same * as,"
    " together with",
    "consecutive": "consecutive, consecutive to, consecutive after, consecutive with, follow,"
    " directly after, immediately after, right after, directly follow, immediately follow",
    "offered": "offered, offered in, offering, * offered, offered *, offering *, when offered,"
    " typically offered, available, available in, availability, * available, season, turnus",
    "pinned": "pinned, pin, pinned *, pinned to, pin to, fixed, fixed *, locked, locked *,"
    " allowed, allowed *, * range",
    "earliest": "earliest, earliest *, not before, min *",
    "latest": "latest, latest *, not after, no later than, max *",
    "completed": "completed, complete, done, passed, taken, already completed, already taken",
    "apart": "keep apart, keep apart from, apart, apart from, not with, avoid with",
    "apart-weight": "apart weight, keep apart weight",
    "undesired": "undesired, undesired *, undesirable, undesirable *, avoid *",
    "setting": "setting",
    "value": "value",
}
TERM_WORDS = ("term", "semester", "period", "quarter", "trimester")
_COURSE_WORDS = ("course", "module", "class", "subject", "unit")
_DESCRIPTIVE_ROLES = ("id", "code", "name", "course", "credits", "term", "year", "programme")
_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_HARMLESS_REMARK = re.compile(
    r"\W*(s|(by |course )?(code|id|name)s?( or names?)?|optional|if any|y\W*n|yes\W*no"
    r"|[\w -]*separated[\w ]*)\W*",
    re.IGNORECASE,
)
_NOTE = re.compile(r"\b(text|notes?|comments?|remarks?|description|wording)\b")
_RULE_LIKE = re.compile(
    r"req|\b(pre|co|anti|min|max|not|no more|only|must|before|after|with|when|year|years|needs?"
    r"|same|fall|autumn|spring|summer|winter|status)\b|offer|avail|\bpin|fixed|\block|earl[iy]"
    r"|latest|deadline|minim|maxim|limit|conflict|clash|exclu|avoid|apart|together|concurr|consec"
    r"|follow|preced|depend|unlock|restrict|constrain|\brule|prefer|undesir|forbid|allow|complet"
    r"|standing|sequence|\bterm|semester|period|quarter|weight|incompat|parallel|taught"
)


class Meaning(NamedTuple):
    """A header's role. The lowest `rank` wins; `guessed` is the word taken for a misspelling."""

    role: Role
    rank: int
    guessed: str = ""


def words_of(text: str) -> str:
    """The text in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def key_of(text: str) -> str:
    """One spelling for "Pre-requisites", "PREREQUISITE" and "pre_requisite"."""
    return "".join(word.rstrip("s") for word in words_of(text).split())


def _spelling_table() -> dict[str, Meaning]:
    table = {key_of(each.title): Meaning(each.role, 0) for each in (*ATTRIBUTES, *LISTINGS)}
    for role, spellings in _SPELLINGS.items():
        for rank, group in enumerate(spellings.split("|")):
            for spelling in group.split(","):
                for word in TERM_WORDS if "*" in spelling else _COURSE_WORDS:
                    phrase = spelling.replace("*", word).replace("~", word)
                    table["".join(w.rstrip("s") for w in phrase.split())] = Meaning(role, rank)
    return table


_MEANINGS = _spelling_table()
_OFTEN_MISSPELT = {
    key_of(word): word
    for word in ("prerequisites", "corequisites", "strict corequisites", "credit hours", "semester")
}


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """What a column with this header holds, if it is one that we read."""
    if not header or len(header) > 100:
        return None
    key = key_of(header.replace("#", " no") if header[0] != "#" or header == "#" else header)
    if found := _MEANINGS.get(key):
        return found
    if (found := _MEANINGS.get(key.rstrip("0123456789").rstrip("s"))) and found.role in LIST_ROLES:
        return found
    # "Term/Semester" says one thing twice; "Prerequisites/Corequisites" does not.
    sides = {_MEANINGS.get(key_of(side)) for side in re.split(r"/| or ", header)}
    if len(sides) == 1 and (found := sides.pop()):
        return found
    if header.strip() == "CATS":  # British credits; "Cat" is a category
        return Meaning("credits", 1)
    if remarks := _REMARK.findall(header):
        found = _MEANINGS.get(key_of(_REMARK.sub(" ", header)))
        harmless = all(_HARMLESS_REMARK.fullmatch(remark) for remark in remarks)
        if found and (harmless or found.role in _DESCRIPTIVE_ROLES):
            return found._replace(rank=found.rank + 1)
        return None
    # "Prerequisite for" and "prerequisite of" point the other way: they are no misspelling.
    if len(key) > 6 and not key.endswith(("for", "of", "to")):
        for match in get_close_matches(key, _OFTEN_MISSPELT, n=1, cutoff=0.87):
            if abs(len(match) - len(key)) <= 1:
                return _MEANINGS[match]._replace(guessed=_OFTEN_MISSPELT[match])
    return None


def annotated_role(header: str) -> Role | None:
    """The role that a column of notes, such as "Prerequisites (Text)", comments on."""
    words = words_of(header)
    meaning = meaning_of(_NOTE.sub("", words).strip()) if _NOTE.search(words) else None
    return meaning.role if meaning else None


def looks_like_rule(header: str) -> bool:
    """Whether someone who typed this header may expect it to bind the plan."""
    return _RULE_LIKE.search(words_of(header)) is not None
