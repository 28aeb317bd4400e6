"""Reading MiniZinc data (.mzn and .dzn): the benchmarks' BACP, and GBAC with its many curricula."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bacp_hybrid.domain import capacity
from bacp_hybrid.domain.statement import Course
from bacp_hybrid.formats.common.draft import Draft
from bacp_hybrid.formats.common.findings import shortened
from bacp_hybrid.formats.common.statements import (
    COURSES,
    REQUISITES,
    BadStatement,
    Budget,
    Node,
    Statements,
    pairs_in,
)
from bacp_hybrid.formats.common.values import whole
from bacp_hybrid.formats.common.years import year_length
from bacp_hybrid.rules.undesired import UNDESIRED

BACP_LIMITS = {
    "load_per_period_lb": "min_credits",
    "load_per_period_ub": "max_credits",
    "courses_per_period_lb": "min_courses",
    "courses_per_period_ub": "max_courses",
}
GBAC_LIMITS = {"min_courses": "min_courses", "max_courses": "max_courses"}
_SETTINGS = {"n_periods": "periods", **BACP_LIMITS, **GBAC_LIMITS}
# In these arrays the first course needs the second; in `precedes` it comes before it.
_NEEDS = ("prerequisites", "prerequisite", "prereqs", "prereq")
_MEMBERSHIPS = Budget("courses summed over curricula", capacity.MAX_MEMBERSHIPS)
_LISTS = {
    "course_load": COURSES,
    "courses_of": _MEMBERSHIPS,
    "undesirable": Budget("undesired terms", capacity.MAX_SOFT_RULES, 2),
    **dict.fromkeys(("precedes", *_NEEDS), REQUISITES),
}
_COUNTS = {
    "n_courses": ("course_load",),
    "n_curricula": ("courses_of",),
    "n_precedences": ("precedes",),
    "n_undesirables": ("undesirable",),
    "n_prerequisites": _NEEDS,
    "n_prereqs": _NEEDS,
}
_KEYS = frozenset({*_SETTINGS, *_LISTS, *_COUNTS, "w1", "w2"})
_MODEL_WORDS = frozenset(
    ["include", "solve", "output", "predicate", "function", "var", "array", "set", "int", "bool"]
)
_DECLARATION = re.compile(
    r"(?:int|array[^:;]{1,200}):\s*+(?P<name>\w++)\s*+=\s*+(?:(?P<number>\d{1,9})\s*+;)?"
)
_MAX_STATEMENTS = capacity.MAX_REQUISITES + 2 * capacity.MAX_COURSES
_MODEL_MARKS = (r"predicate\s++prerequisite\b", r"solve\s*+(?:::|minimize\b)")
_CALL = re.compile(r"\s*+prerequisite\s*+\(\s*+(\d{1,9})\s*+,\s*+(\d{1,9})\s*+\)\s*+;")


def read_minizinc(draft: Draft) -> None:
    """Fill the draft from its text."""
    statements = Statements(draft.findings, _LISTS, optional_commas=False)
    constants: dict[str, Node] = {}
    calls = _read_statements(statements, constants)
    values = statements.values
    generalised = statements.stated("courses_of") or statements.stated("n_curricula")
    for key in values.keys() & _SETTINGS.keys():
        draft.state(_SETTINGS[key], values[key].text, key, values[key].at)
    expected = {"n_periods": "periods", **(GBAC_LIMITS if generalised else BACP_LIMITS)}
    for key, name in expected.items():
        if not statements.stated(key) and name not in draft.places:
            draft.lacks(name, key)
    if "course_load" not in values:
        if not statements.stated("course_load"):
            draft.findings.fault("the list 'course_load' is missing")
        return
    sizes = _read_lists(draft, statements)
    # Only in a file that calls courses by constants are the constants their names.
    named = any(node.text in constants for call in calls for node in call)
    for name, node in constants.items():
        if named and (course := draft.courses.get(node.text)):
            draft.courses[course.id] = replace(course, name=course.name or name)
    for call in calls:
        after, before = (_named_course(draft, node, constants) for node in call)
        draft.require(before, after)
    for key, lists in _COUNTS.items():
        if key in values and not statements.faulty.intersection(lists):
            where = next((name for name in lists if name in sizes), "the file")
            size = sizes.get(where, len(calls) if lists is _NEEDS else 0)
            draft.check_count(values[key].text, key, values[key].at, size, where)


def _read_statements(statements: Statements, constants: dict[str, Node]) -> list[Sequence[Node]]:
    """Read the assignments into `statements`, and return each prerequisite(a, b)."""
    findings, text = statements.findings, statements.text
    findings.refuse_over(text.count("prerequisite(") - 1, capacity.MAX_REQUISITES, "requisites")
    findings.refuse_over(text.count("{") - 100, capacity.MAX_CURRICULA, "curricula")
    findings.refuse_over(text.count(";"), _MAX_STATEMENTS, "statements")
    has_model = any(re.search(mark, text) for mark in _MODEL_MARKS)
    calls: list[Sequence[Node]] = []
    while statements.token:
        try:
            if statements.token == "constraint":
                calls += _read_constraint(statements, has_model)
                findings.refuse_over(len(calls), capacity.MAX_REQUISITES, "requisites")
            elif statements.token in _MODEL_WORDS:
                _read_model_item(statements, constants)
            else:
                statements.read_assignment(_KEYS)
        except BadStatement:
            statements.recover()
    return calls


def _read_constraint(statements: Statements, has_model: bool) -> list[Sequence[Node]]:
    if call := _CALL.match(statements.text, statements.end):
        statements.seek(call.end())
        return [[Node(call[n], call.start(n)) for n in (1, 2)]]
    at = statements.at
    statements.advance()
    if statements.token == "prerequisite":
        node = statements.read_value(REQUISITES)
        statements.expect(";", "after the constraint")
        if node.items and len(node.items) == 2:
            return [node.items]
        statements.findings.fault("prerequisite takes two courses", at)
        return []
    if has_model:
        statements.findings.warn("this constraint is taken as part of the standard model", at)
    else:
        statements.findings.fault("only 'constraint prerequisite(a, b);' can be read", at)
    statements.skip_statement()
    return []


def _read_model_item(statements: Statements, constants: dict[str, Node]) -> None:
    """Pass over a model's own text, but for data and named courses: `int: logic = 3;`."""
    if statements.token == "include":
        statements.advance()
        statements.read_value(COURSES)
        statements.expect(";", "after the included file")
        return
    if declared := _DECLARATION.match(statements.text, statements.at):
        if declared["name"] in _KEYS:
            statements.seek(declared.start("name"))
            statements.read_assignment(_KEYS)
            return
        if declared["number"]:
            constants[declared["name"]] = Node(declared["number"], declared.start("number"))
            statements.findings.refuse_over(len(constants), COURSES.most, COURSES.what)
    statements.skip_statement()


def _read_lists(draft: Draft, statements: Statements) -> dict[str, int]:
    """Read every list into the draft, and return their lengths."""
    values = statements.values
    lists = {key: _entries(statements, key) for key in _LISTS if key in values}
    for index, load in enumerate(lists["course_load"], 1):
        draft.add_course(Course(str(index), draft.credits(load.text, str(index), load.at)), load.at)
    _read_curricula(draft, lists.get("courses_of", []))
    pairs = {k: pairs_in(statements, v, k) for k, v in lists.items() if _LISTS[k].width == 2}
    for key in pairs.keys() - {"undesirable"}:
        for pair in pairs[key]:
            before, after = pair if key == "precedes" else reversed(pair)
            draft.require(_course(draft, before), _course(draft, after))
    weights = {
        k: draft.weight(values[k].text, k, values[k].at) for k in ("w1", "w2") if k in values
    }
    draft.stated["balance_weight"] = weights.get("w1", 1)
    _read_undesired(draft, pairs.get("undesirable", []), weights.get("w2", 1))
    if "n_periods" in values:
        _infer_year(draft, values["n_periods"].text)
    return {key: len(pairs.get(key, entries)) for key, entries in lists.items()}


def _entries(statements: Statements, key: str) -> list[Node]:
    node = statements.values[key]
    if node.text in ("array1d", "array2d") and node.items:
        node = node.items[-1]
    return statements.words(node, key)


def _read_curricula(draft: Draft, sets: list[Node]) -> None:
    groups = [(node.items or []) if node.text == "{" else [node] for node in sets]
    # Ranges are measured before any is expanded: a short file can name a great many courses.
    spans = {node.at: _span(draft, node) for group in groups for node in group if node.text == ".."}
    draft.findings.refuse_over(sum(map(len, spans.values())), _MEMBERSHIPS.most, _MEMBERSHIPS.what)
    for index, (node, group) in enumerate(zip(sets, groups, strict=True), 1):
        if node.text not in ("{", ".."):
            draft.findings.fault("each entry of courses_of must be a set, like {1, 2}", node.at)
            continue
        members: list[str | None] = []
        for each in group:
            members += map(str, spans[each.at]) if each.text == ".." else [_course(draft, each)]
        draft.add_curriculum(str(index), members, node.at)


def _span(draft: Draft, node: Node) -> range:
    if [end.text for end in node.items or ()] == ["1", "0"]:  # MiniZinc's empty set
        return range(0)
    first, last = (_course(draft, end) for end in node.items or ())
    return range(int(first), int(last) + 1) if first and last else range(0)


def _read_undesired(draft: Draft, pairs: Iterable[Sequence[Node]], weight: int) -> None:
    last = int(draft.settings.get("periods", capacity.MAX_PERIODS))
    for course_node, node in pairs:
        course = _course(draft, course_node)
        period = whole(draft.findings, node.text, "an undesired term", node.at, 1, last)
        if course and period:
            draft.listed[UNDESIRED][course, period] = weight


def _infer_year(draft: Draft, n_periods: str) -> None:
    """These files do not say how long a year is, but their undesired periods recur yearly."""
    if draft.listed[UNDESIRED] and re.fullmatch("[1-9][0-9]{0,2}", n_periods):
        terms = year_length(draft.listed[UNDESIRED], int(n_periods), preferred=2)
        if terms < min(int(n_periods), capacity.MAX_PERIODS):
            draft.terms_per_year = terms


def _course(draft: Draft, node: Node) -> str | None:
    return draft.numbered(node.text, node.at, first=1)


def _named_course(draft: Draft, node: Node, constants: dict[str, Node]) -> str | None:
    if node.text in constants or not node.text.isidentifier():
        return _course(draft, constants.get(node.text, node))
    hint = draft.findings.did_you_mean(node.text, constants)
    draft.findings.fault(f"unknown course {shortened(node.text)}{hint}", node.at)
    return None
