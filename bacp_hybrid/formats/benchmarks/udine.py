"""The University of Udine's text formats: an instance (.gbac) and its solution file."""

import re
from collections.abc import Iterator
from itertools import islice

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Assignment, Course
from bacp_hybrid.formats.common import losses
from bacp_hybrid.formats.common.draft import Draft
from bacp_hybrid.formats.common.findings import Findings, shortened
from bacp_hybrid.formats.common.values import whole
from bacp_hybrid.formats.common.years import read_years, undesired_terms
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules.undesired import UNDESIRED

_LOAD = "MIN_MAX_COURSE_LOAD_PER_PERIOD"
_SECTIONS = {
    "COURSES": ("courses", capacity.MAX_COURSES),
    "CURRICULA": ("curricula", capacity.MAX_CURRICULA),
    "PRECEDENCES": ("requisites", capacity.MAX_REQUISITES),
    "UNDESIRED_PERIODS": ("undesired terms", capacity.MAX_SOFT_RULES),
}
_HEADERS = ("DESCRIPTION", "YEARS", "PERIODS_PER_YEAR", _LOAD, *(f"NUM_{s}" for s in _SECTIONS))
_SPELLINGS = {
    "COURSE_LOAD": _LOAD,
    "NUM_PREREQUISITES": "NUM_PRECEDENCES",
    "PREREQUISITES": "PRECEDENCES",
}
_SECTION_START = re.compile(
    rf"\n[^\S\n]*+(?:({'|'.join(_SECTIONS)}|PREREQUISITES)[^\S\n]*+:|END\.(?!\S))", re.IGNORECASE
)
_MAX_LINES = 3_000_000  # the largest instance, double-spaced, has fewer
_LINE = re.compile(r"\S[^\n]*+")
_Line = re.Match[str]


def read_gbac(draft: Draft) -> None:
    """Fill the draft from its text."""
    findings = draft.findings
    sections = _sections(findings)
    header = _header(findings, sections.pop(""))
    if "DESCRIPTION" in header:
        draft.name = header["DESCRIPTION"][0] or None
    last_term = read_years(draft, header, "YEARS", "PERIODS_PER_YEAR") - 1
    _read_limits(draft, header)
    if "COURSES" not in sections:
        findings.fatal("the section COURSES: is missing")
    for name, credits, at in _pairs(findings, sections["COURSES"], "a course and its credits"):
        draft.add_course(Course(name, draft.credits(credits, name, at)), at)
    for line in sections.get("CURRICULA", []):
        name, *words = line[0].split()
        at, what = line.start(), f"the size of curriculum {shortened(name)}"
        draft.check_count(words[0] if words else "", what, at, len(words) - 1, "its line")
        draft.add_curriculum(name, [draft.known(word, at) for word in words[1:]], at)
    for before, after, at in _pairs(findings, sections.get("PRECEDENCES", []), "two courses"):
        draft.require(draft.known(before, at), draft.known(after, at))
    undesired = sections.get("UNDESIRED_PERIODS", [])
    for name, word, at in _pairs(findings, undesired, "a course and a term of the year"):
        term = whole(findings, word, "an undesired term of the year", at, 0, last_term)
        if draft.known(name, at) and term is not None:
            draft.yearly[UNDESIRED][name, term + 1] = 1
    for section in _SECTIONS:
        if stated := header.get(key := f"NUM_{section}"):
            draft.check_count(stated[0], key, stated[1], len(sections.get(section, [])), section)


def _sections(findings: Findings) -> dict[str, list[_Line]]:
    """The lines of each section, with the header's under ""."""
    text = findings.text
    findings.refuse_over(text.count("\n"), _MAX_LINES, "lines")
    sections: dict[str, list[_Line]] = {}
    name, start = "", 0
    while True:
        following = _SECTION_START.search(text, start)
        what, most = _SECTIONS.get(name, ("lines before COURSES:", 100))
        end = following.start() if following else len(text)
        sections[name] = list(islice(_LINE.finditer(text, start, end), most + 1))
        findings.refuse_over(len(sections[name]), most, what, start)
        if name == "CURRICULA":
            _refuse_large_curricula(findings, sections[name])
        if following is None:
            return sections
        if following[1] is None:
            if rest := _LINE.search(text, following.end()):
                findings.warn("the text after END. is ignored", rest.start())
            return sections
        name, start = _spelt(following[1]), following.end()
        if name in sections:
            findings.fatal(f"the section {name}: is given twice", start)


def _refuse_large_curricula(findings: Findings, lines: list[_Line]) -> None:
    most, members = capacity.MAX_MEMBERSHIPS, 0
    for line in lines:
        members += len(line[0].split(maxsplit=most + 2)) - 2
        findings.refuse_over(members, most, "courses summed over curricula", line.start())


def _spelt(key: str) -> str:
    key = key.strip().upper()
    return _SPELLINGS.get(key, key)


def _header(findings: Findings, lines: list[_Line]) -> dict[str, tuple[str, int]]:
    header: dict[str, tuple[str, int]] = {}
    for line in lines:
        written, colon, value = line[0].partition(":")
        key = _spelt(written)
        if not colon:
            findings.fault(f"expected 'KEY: value', found {shortened(line[0])!r}", line.start())
        elif key not in _HEADERS:
            hint = findings.did_you_mean(key, _HEADERS)
            findings.fault(f"unknown key {shortened(written)!r}{hint}", line.start())
        elif key in header:
            findings.fault(f"{key} is given twice", line.start())
        else:
            header[key] = (value.strip(), line.start())
    return header


def _read_limits(draft: Draft, header: dict[str, tuple[str, int]]) -> None:
    names = ("min_courses", "max_courses")
    if _LOAD not in header:
        for name in names:
            draft.lacks(name, _LOAD)
        return
    value, at = header[_LOAD]
    if len(words := value.split(maxsplit=2)) == 2:
        for name, word in zip(names, words, strict=True):
            draft.state(name, word, _LOAD, at)
    elif not all(name in draft.overrides for name in names):
        draft.findings.fault(f"{_LOAD} needs two numbers: the fewest and the most courses", at)


def _pairs(findings: Findings, lines: list[_Line], what: str) -> Iterator[tuple[str, str, int]]:
    for line in lines:
        if len(words := line[0].split(maxsplit=2)) == 2:
            yield words[0], words[1], line.start()
        else:
            findings.fault(f"expected {what}, found {shortened(line[0])!r}", line.start())


def gbac_text(instance: Instance) -> str:
    """The instance in Udine's text format."""
    losses.refuse_beyond(instance, ".gbac", losses.UDINE_RULES)
    for course in instance.courses:
        if course.id.split() != [course.id] or _SECTION_START.match(f"\n{course.id}"):
            raise InputError(f"a .gbac file cannot hold the course ID {course.id!r}; write .toml")
    terms, undesired = undesired_terms(instance)
    limits = losses.stated_limits(instance)
    sections = {
        "COURSES": [f"{course.id} {course.credits}" for course in instance.courses],
        "CURRICULA": [
            " ".join((re.sub(r"[\s:.]", "_", name) or "_", str(len(courses)), *courses))
            for name, courses in ((c.name, c.courses) for c in instance.planned_curricula)
        ],
        "PRECEDENCES": [f"{r.before} {r.after}" for r in instance.requisites],
        "UNDESIRED_PERIODS": [f"{course} {term}" for course, term in undesired],
    }
    counts = [f"NUM_{section}: {len(lines)}" for section, lines in sections.items()]
    # Other programs read the header in this order.
    header = [
        f"DESCRIPTION: {' '.join(instance.name.split())}",
        f"YEARS: {instance.periods // terms}",
        f"PERIODS_PER_YEAR: {terms}",
        *counts[:2],
        f"{_LOAD}: {limits['min_courses']} {limits['max_courses']}",
        *counts[2:],
    ]
    blocks = [header, *([f"{section}:", *lines] for section, lines in sections.items()), ["END."]]
    return "\n\n".join(map("\n".join, blocks)) + "\n"


def read_solution(findings: Findings) -> dict[str, int]:
    """The plan in a solution file: on each line a course, then its period from 0."""
    plan: dict[str, int] = {}
    for line in _LINE.finditer(findings.text):
        at, words = line.start(), line[0].rsplit(maxsplit=1)
        if len(words) < 2:
            findings.fault(f"expected a course and its term, found {shortened(words[0])!r}", at)
        elif words[0] in plan:
            findings.fault(f"course {shortened(words[0])} is listed twice", at)
        else:
            what = f"the term of course {shortened(words[0])}"
            plan[words[0]] = (whole(findings, words[1], what, at) or 0) + 1
            findings.refuse_over(len(plan), capacity.MAX_COURSES, "courses", at)
    return plan


def solution_text(assignment: Assignment) -> str:
    """The plan as a solution file."""
    for course_id in assignment:
        if course_id.strip().splitlines() != [course_id]:
            raise InputError(f"a solution file cannot hold the course ID {course_id!r}")
    return "".join(f"{course_id} {period - 1}\n" for course_id, period in assignment.items())
