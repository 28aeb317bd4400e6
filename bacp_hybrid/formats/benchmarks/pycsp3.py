"""GBAC data as the PyCSP3 models hold it (.json). The file counts from 0."""

import json
import re
from collections.abc import Iterator
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.common import losses
from bacp_hybrid.formats.common.draft import Draft
from bacp_hybrid.formats.common.findings import Findings, KeyPath, shortened
from bacp_hybrid.formats.common.json_document import load_json
from bacp_hybrid.formats.common.values import described, whole
from bacp_hybrid.formats.common.years import read_years, undesired_terms
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules.undesired import UNDESIRED

_LISTS = {
    "courseLoads": ("courses", capacity.MAX_COURSES),
    "curricula": ("curricula", capacity.MAX_CURRICULA),
    "precedences": ("requisites", capacity.MAX_REQUISITES),
    "undesiredPeriods": ("undesired terms", capacity.MAX_SOFT_RULES),
}
_YEAR_KEYS = ("nYears", "nPeriodsPerYear")
_KEYS = (*_YEAR_KEYS, "loadBounds", *_LISTS)
_BOUNDS = {"min": "min_courses", "max": "max_courses"}


def read_pycsp3(draft: Draft) -> None:
    """Fill the draft from its text."""
    findings = draft.findings
    if loads := re.search(r'"courseLoads"\s*+:\s*+\[', findings.text):
        commas = findings.text.count(",", loads.end(), findings.text.find("]", loads.end()))
        findings.refuse_over(commas, capacity.MAX_COURSES, "courses", loads.start())
    document = load_json(findings, exact_numbers=True)
    if not isinstance(document, dict) or not document.keys() & _KEYS:
        if isinstance(document, dict) and "assignment" in document:
            findings.fatal("this is a saved result, not an instance")
        findings.fatal(f"this is not a PyCSP3 instance, which has the keys {', '.join(_KEYS)}")
    findings.refuse_over(len(document), 100, "keys")
    for key in document.keys() - _KEYS:
        hint = findings.did_you_mean(key, [each for each in _KEYS if each not in document])
        note = findings.fault if hint else findings.warn
        note(f'unknown key "{shortened(key)}"{hint or " is ignored"}', (key,))
    lists = {key: _list(findings, document, key) for key in _LISTS}
    last_term = read_years(draft, {k: (document[k], (k,)) for k in document}, *_YEAR_KEYS) - 1
    _read_bounds(draft, document.get("loadBounds", {}))
    for index, load in enumerate(lists["courseLoads"]):
        at, course_id = ("courseLoads", index), str(index + 1)
        draft.add_course(Course(course_id, draft.credits(load, course_id, at)), at)
    if not draft.courses:
        findings.fatal('there are no courses in "courseLoads"')
    memberships = sum(len(each) for each in lists["curricula"] if isinstance(each, list))
    findings.refuse_over(memberships, capacity.MAX_MEMBERSHIPS, "courses summed over curricula")
    for place, members in _rows(findings, lists, "curricula", pairs=False):
        courses = [draft.numbered(c, (*place, n), first=0) for n, c in enumerate(members)]
        draft.add_curriculum(str(len(draft.curricula) + 1), courses, place)
    for place, pair in _rows(findings, lists, "precedences", pairs=True):
        before, after = (draft.numbered(each, place, first=0) for each in pair)
        draft.require(before, after)
    for place, pair in _rows(findings, lists, "undesiredPeriods", pairs=True):
        course = draft.numbered(pair[0], place, first=0)
        term = whole(findings, pair[1], "an undesired term of the year", place, 0, last_term)
        if course and term is not None:
            draft.yearly[UNDESIRED][course, term + 1] = 1


def _list(findings: Findings, document: dict[str, Any], key: str) -> list[Any]:
    entries = document.get(key)
    if isinstance(entries, list):
        what, most = _LISTS[key]
        findings.refuse_over(len(entries), most, what, (key,))
        return entries
    if entries is not None:
        findings.fault(f'"{key}" must be a list, not {described(entries)}', (key,))
    elif key not in document:
        findings.warn(f'"{key}" is missing, so there are no {_LISTS[key][0]}')
    return []


def _rows(
    findings: Findings, lists: dict[str, list[Any]], key: str, *, pairs: bool
) -> Iterator[tuple[KeyPath, list[Any]]]:
    for index, row in enumerate(lists[key]):
        if isinstance(row, list) and (len(row) == 2 or not pairs):
            yield (key, index), row
        else:
            shape = "a pair" if pairs else "a list"
            findings.fault(f'each entry of "{key}" must be {shape}', (key, index))


def _read_bounds(draft: Draft, bounds: object) -> None:
    if not isinstance(bounds, dict) or bounds.keys() - _BOUNDS.keys():
        if not all(name in draft.overrides for name in _BOUNDS.values()):
            draft.findings.fault('"loadBounds" must be like {"min": 2, "max": 6}', ("loadBounds",))
        return
    for key, name in _BOUNDS.items():
        if key in bounds:
            draft.state(name, bounds[key], f"loadBounds.{key}", ("loadBounds", key))
        else:
            draft.lacks(name, f"loadBounds.{key}")


def pycsp3_text(instance: Instance) -> str:
    """The instance as PyCSP3 data."""
    losses.refuse_beyond(instance, ".json", losses.UDINE_RULES)
    index = {course.id: n for n, course in enumerate(instance.courses)}
    terms, undesired = undesired_terms(instance)
    limits = losses.stated_limits(instance)
    document = {
        "nYears": instance.periods // terms,
        "nPeriodsPerYear": terms,
        "loadBounds": {key: limits[name] for key, name in _BOUNDS.items()},
        "courseLoads": [course.credits for course in instance.courses],
        "curricula": [[index[c] for c in each.courses] for each in instance.planned_curricula],
        "precedences": [[index[r.before], index[r.after]] for r in instance.requisites],
        "undesiredPeriods": [[index[course], term] for course, term in undesired],
    }
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
