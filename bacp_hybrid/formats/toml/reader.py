"""Reading an instance in TOML, and a rules file."""

from bacp_hybrid.domain.statement import LIMIT_NAMES, Course
from bacp_hybrid.formats.common.draft import Draft, Overrides
from bacp_hybrid.formats.common.findings import Findings, shortened
from bacp_hybrid.formats.common.text import PathLike, read_text
from bacp_hybrid.formats.toml.document import Table, load_toml
from bacp_hybrid.formats.toml.rules import RuleReader
from bacp_hybrid.problem.instance import Instance


def read_toml(draft: Draft) -> None:
    """Fill the draft from its text."""
    findings = draft.findings
    top = load_toml(findings)
    if isinstance(top.values.get("courses"), list):
        cause = "courses must be a table by ID: [courses], then lines like CS1 = { credits = 4 }"
        findings.fatal(cause, top.at("courses"))
    courses = top.table("courses")
    if not courses.values:
        findings.fault("there are no courses; list them under [courses]", courses.path)
    for course_id, stated in courses.values.items():
        table = courses.table(course_id)
        draft.add_course(Course(course_id, 0, name=table.text("name", "")), table.path)
        if isinstance(stated, dict) and "credits" not in stated:
            findings.fault(f"course {shortened(course_id)} has no credits", table.path)
    _read_settings(draft, top)
    RuleReader(draft, top).read()
    if "periods" not in top.values and "periods" not in draft.overrides:
        if last := max((c.official_period or 0 for c in draft.courses.values()), default=0):
            draft.settings["periods"] = last
            findings.warn(f"assuming {last} terms, the length of the official plan")
        else:
            draft.lacks("periods", "periods")


def _read_settings(draft: Draft, top: Table) -> None:
    limits = top.table("limits")
    limits.refuse_unknown(LIMIT_NAMES, {})
    for table, names in ((top, ("periods",)), (limits, LIMIT_NAMES)):
        for name in names:
            if name in table.values:
                draft.state(name, table.values[name], name, table.at(name))


class RulesFile:
    """Rules to put on top of any instance.

    `overrides` adds the file's periods and limits to those given, so that the instance can be
    read with them.
    """

    def __init__(self, path: PathLike, given: Overrides, encoding: str | None) -> None:
        decoded = read_text(path, encoding)
        self._top = load_toml(Findings(str(path), decoded.text))
        self._warnings, self._given = decoded.warnings, given
        self._own = Draft(self._top.findings, given)
        _read_settings(self._own, self._top)
        self.overrides = {**self._own.settings, **given}

    def apply(self, instance: Instance) -> Instance:
        """The instance with these rules added."""
        draft = Draft.of(instance, self._top.findings, self._given)
        draft.settings |= self._own.settings
        draft.places = self._own.places
        draft.warnings += self._warnings
        RuleReader(draft, self._top).read()
        return draft.build()

    def raise_faults(self) -> None:
        """Raise what is wrong with the file's periods and limits, if anything is."""
        self._own.check_limits()
        self._top.findings.raise_faults()
