"""Reading a plan from any file that holds one, and writing one by extension."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from bacp_hybrid.domain.capacity import MAX_COURSES
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.formats.benchmarks.udine import read_solution, solution_text
from bacp_hybrid.formats.common.findings import Findings, KeyPath, shortened
from bacp_hybrid.formats.common.json_document import load_json
from bacp_hybrid.formats.common.output import write_atomically
from bacp_hybrid.formats.common.text import PathLike, read_text
from bacp_hybrid.formats.common.values import LARGEST, whole
from bacp_hybrid.formats.reading import (
    INSTANCE_SUFFIXES,
    READABLE_TABLE_SUFFIXES,
    TABLE_SUFFIXES,
    locate,
    read,
)
from bacp_hybrid.formats.results import result_from_json
from bacp_hybrid.formats.toml.writer import toml_text
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result

PLAN_SUFFIXES = (".json", ".sol", ".toml", *TABLE_SUFFIXES)


class SavedPlan(NamedTuple):
    """A plan as a file holds it, unchecked. Only a saved result can have no `assignment`."""

    assignment: dict[str, int] | None
    result: Result | None = None
    gap: object = None  # as stored; a `Result` works out its own


def read_plan(path: PathLike, instance: Instance, *, encoding: str | None = None) -> SavedPlan:
    """The plan in a result, a JSON mapping, a Udine solution, a table or an instance's file.

    Unknown courses and impossible periods are kept, for the checker to report.
    """
    path = locate(path)
    suffix = path.suffix.lower()
    if suffix in READABLE_TABLE_SUFFIXES:
        from bacp_hybrid.formats.tables import read_table_plan

        return SavedPlan(read_table_plan(path, instance, encoding=encoding))
    if suffix in INSTANCE_SUFFIXES and suffix != ".json":
        plan = read(path, periods=instance.periods, encoding=encoding).official_plan
        if plan is None:
            raise InputError(Fault("this instance has no official plan", str(path)))
        return SavedPlan(plan)
    findings = Findings(str(path), read_text(path, encoding).text)
    if not findings.text.strip():
        findings.fatal("the file is empty")
    if suffix == ".json" or (suffix != ".sol" and findings.text.lstrip().startswith("{")):
        saved = _json_plan(findings, instance)
    else:
        saved = SavedPlan(read_solution(findings))
    findings.raise_faults()
    return saved


def _json_plan(findings: Findings, instance: Instance) -> SavedPlan:
    document = load_json(findings, exact_numbers=False)
    if not isinstance(document, dict) or isinstance(document.get("courseLoads"), list):
        findings.fatal('expected a saved result, or terms by course like {"calculus": 1}')
    # A bare mapping may have a course that is called "assignment".
    wrapped = "assignment" in document and not isinstance(document["assignment"], int)
    if not wrapped:
        if "format_version" in document and all(c.id != "format_version" for c in instance.courses):
            _result(findings, document)
        return SavedPlan(_periods(findings, document, ()))
    assignment = document["assignment"]
    if isinstance(assignment, dict):
        assignment = _periods(findings, assignment, ("assignment",))
    result = _result(findings, {"status": "unknown", **document, "assignment": assignment})
    return SavedPlan(
        result.assignment, result if "status" in document else None, document.get("gap")
    )


def _result(findings: Findings, document: dict[str, Any]) -> Result:
    try:
        return result_from_json(document)
    except InputError as error:
        # Each cause starts with the key that it is about.
        *causes, last = ((f.cause, (f.cause.split()[0].strip('"'),)) for f in error.faults)
    for cause in causes:
        findings.fault(*cause)
    findings.fatal(*last)


def _periods(findings: Findings, stated: dict[str, Any], path: KeyPath) -> dict[str, int]:
    findings.refuse_over(len(stated), MAX_COURSES, "courses")
    plan = {}
    for course_id, period in stated.items():
        value = str(period) if isinstance(period, float) else period
        what = f"the term of course {shortened(course_id)}"
        plan[course_id] = whole(findings, value, what, (*path, course_id), -LARGEST) or 0
    return plan


def write_plan(instance: Instance, plan: Assignment, path: PathLike) -> tuple[str, ...]:
    """Write the plan as a Udine solution, as TOML or as a table. Returns notes for the user."""
    suffix = Path(path).suffix.lower()
    if suffix == ".sol":
        ordered = {course.id: plan[course.id] for course in instance.courses if course.id in plan}
        write_atomically(path, solution_text(ordered))
    elif suffix == ".toml":
        courses = tuple(
            replace(course, official_period=plan.get(course.id, course.official_period))
            for course in instance.courses
        )
        write_atomically(path, toml_text(replace(instance, courses=courses)))
    else:
        from bacp_hybrid.formats.tables.writing.files import write_table

        return write_table(instance, path, plan)
    return ()
