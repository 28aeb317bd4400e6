"""CSPLib's OPL data files (.dat), which need not be valid OPL."""

import re
from textwrap import fill

from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.common import losses
from bacp_hybrid.formats.common.draft import Draft
from bacp_hybrid.formats.common.statements import (
    COURSES,
    REQUISITES,
    BadStatement,
    Node,
    Statements,
)
from bacp_hybrid.problem.instance import Instance

_SETTINGS = {
    "p": "periods",
    "a": "min_credits",
    "b": "max_credits",
    "c": "min_courses",
    "d": "max_courses",
}
_LISTS = {"courses": COURSES, "credit": COURSES, "prereq": REQUISITES}
_ESCAPE = re.compile(r"\\(.)")
_BARE_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def read_opl(draft: Draft) -> None:
    """Fill the draft from its text."""
    statements = Statements(draft.findings, _LISTS, optional_commas=True)
    while statements.token:
        try:
            statements.read_assignment([*_SETTINGS, *_LISTS])
        except BadStatement:
            statements.recover()
    values = statements.values
    for key, name in _SETTINGS.items():
        if key in values:
            draft.state(name, values[key].text, key, values[key].at)
        elif not statements.stated(key):
            draft.lacks(name, key)
    for key in ("courses", "credit"):
        if not statements.stated(key):
            draft.findings.fault(f"the list '{key}' is missing")
    if not statements.stated("prereq"):
        draft.findings.warn("prereq is missing, so there are no prerequisites")
    if "courses" in values:
        _read_courses(draft, statements)
        if "prereq" in values:
            _read_prerequisites(draft, statements)


def _read_courses(draft: Draft, statements: Statements) -> None:
    names = statements.words(statements.values["courses"], "courses")
    draft.findings.refuse_over(
        len(names), COURSES.most, COURSES.what, statements.values["courses"].at
    )
    credits: list[Node] = []
    if listed := statements.values.get("credit"):
        credits = statements.words(listed, "credit")
        if len(credits) != len(names):
            cause = f"credit lists {len(credits)} values, but there are {len(names)} courses"
            draft.findings.fault(cause, listed.at)
    for index, name in enumerate(names):
        course_id = _course_id(draft, name)
        value = credits[index] if index < len(credits) else Node("0", name.at)
        draft.add_course(Course(course_id, draft.credits(value.text, course_id, value.at)), name.at)


def _read_prerequisites(draft: Draft, statements: Statements) -> None:
    for pair in statements.words(statements.values["prereq"], "prereq"):
        if pair.text == "<" and pair.items and len(pair.items) == 2:
            after, before = (draft.known(_course_id(draft, each), each.at) for each in pair.items)
            draft.require(before, after)
        else:
            draft.findings.fault("each entry of prereq must be <course, prerequisite>", pair.at)


def _course_id(draft: Draft, node: Node) -> str:
    if node.items is not None:
        draft.findings.fault(f"expected a course's name, found {node.text[:20]!r}", node.at)
    if not node.text.startswith('"'):
        return node.text
    return _ESCAPE.sub(lambda m: {"n": "\n", "r": "\r"}.get(m[1], m[1]), node.text[1:-1])


def opl_text(instance: Instance) -> str:
    """The instance as valid OPL."""
    losses.refuse_beyond(instance, ".dat", losses.CLASSIC_RULES)
    settings = {"periods": instance.periods, **losses.stated_limits(instance)}
    names = {course.id: _quoted(course.id) for course in instance.courses}
    credits = fill(", ".join(str(course.credits) for course in instance.courses), 80)
    pairs = (f"<{names[r.after]}, {names[r.before]}>" for r in instance.requisites)
    return (
        "".join(f"{key}={settings[name]}; // {name}\n" for key, name in _SETTINGS.items())
        + "\ncourses = {\n"
        + ",\n".join(names.values())
        + f"\n}};\n\ncredit = [\n{credits}\n];\n\n// <x, y>: x needs y\nprereq = {{\n"
        + ",\n".join(pairs)
        + "\n};\n"
    )


def _quoted(course_id: str) -> str:
    if _BARE_ID.fullmatch(course_id):
        return course_id
    escapes = {ord("\\"): "\\\\", ord('"'): '\\"', ord("\n"): "\\n", ord("\r"): "\\r"}
    return f'"{course_id.translate(escapes)}"'
