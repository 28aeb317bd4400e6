"""TOML text as tables that know their place in the file and check what is taken from them."""

import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.formats.common.findings import Findings, KeyPath, shortened
from bacp_hybrid.formats.common.json_document import refuse_long_numbers
from bacp_hybrid.formats.common.key_paths import locate_paths
from bacp_hybrid.formats.common.values import Numeral, described
from bacp_hybrid.formats.results import version_fault

FORMAT_VERSION = 1

_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_CREDITS = re.compile(r"credits(?<!_credits)[\"']?[ \t]*+=")
_LONG_HEX = re.compile(r"0x[0-9a-fA-F_]{200}")
_KEY = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]++|\\.){0,99}"|'[^'\n]*+')[ \t]*+"""
_LONG_DOTTED_KEY = re.compile(rf"\.(?:{_KEY}\.){{32}}")
_LIST_START = r"[\"']?[ \t]*+=[ \t]*+\["
_LISTS = {
    "requisites": (capacity.MAX_REQUISITES, re.compile(f"requisites{_LIST_START}")),
    "courses summed over curricula": (
        capacity.MAX_MEMBERSHIPS,
        re.compile(f"courses{_LIST_START}"),
    ),
}
_LONGEST_STRETCH = 2_000_000
_MAX_KEYS = 20 * capacity.MAX_COURSES + capacity.MAX_SOFT_RULES
_MAX_VALUES = (
    _MAX_KEYS
    + capacity.MAX_REQUISITES
    + capacity.MAX_MEMBERSHIPS
    + capacity.MAX_COURSES * capacity.MAX_PERIODS
)


@dataclass(frozen=True)
class Table:
    """A TOML table. Taking a value of the wrong kind notes a fault and gives a neutral one."""

    findings: Findings
    values: dict[str, Any]
    path: KeyPath = ()

    def at(self, key: str) -> KeyPath:
        """The place of a key."""
        return (*self.path, key)

    def refuse_unknown(self, known: Collection[str], synonyms: dict[str, str]) -> None:
        """Note each key outside `known`, with the key that was probably meant."""
        for key in self.values:
            if key not in known:
                meant = synonyms.get(key.lower().replace("-", "_"))
                hint = f"; did you mean {meant}?" if meant else ""
                hint = hint or self.findings.did_you_mean(key, known)
                hint = hint or f"; the keys here are {', '.join(known)}"
                self.findings.fault(f"unknown key {shortened(key)!r}{hint}", self.at(key))

    def text(self, key: str, default: str) -> str:
        """The text under a key."""
        return str(self._typed(key, str, "text in quotes", default))

    def flag(self, key: str, default: bool) -> bool:
        """The truth value under a key."""
        return bool(self._typed(key, bool, "true or false", default))

    def table(self, key: str) -> "Table":
        """The table under a key; empty if there is none."""
        return Table(self.findings, self._typed(key, dict, "a table", {}), self.at(key))

    def tables(self, key: str) -> Iterator["Table"]:
        """Each table of `[[key]]`."""
        for value, place in self.entries(key):
            if isinstance(value, dict):
                yield Table(self.findings, value, place)
            else:
                self.findings.fault(f"each entry of {key} must be a table: [[{key}]]", place)

    def entries(self, key: str) -> list[tuple[Any, KeyPath]]:
        """Each entry of the list under a key, with its place. One value is a list of one."""
        value = self.values.get(key, [])
        if isinstance(value, list):
            return [(entry, (*self.path, key, index)) for index, entry in enumerate(value)]
        return [(value, self.at(key))]

    def _typed(self, key: str, kind: type, wanted: str, default: Any) -> Any:
        value = self.values.get(key, default)
        if isinstance(value, kind):
            return value
        cause = f"{shortened(key)} must be {wanted}, not {described(value)}"
        self.findings.fault(cause, self.at(key))
        return default


def load_toml(findings: Findings) -> Table:
    """The top table of a file whose version we can read."""
    findings.locator = locate_paths
    _refuse_oversize(findings)
    try:
        values = tomllib.loads(findings.text, parse_float=Numeral)
    except tomllib.TOMLDecodeError as error:
        findings.fatal(*_syntax_fault(findings.text, str(error)))
    except RecursionError:
        findings.fatal("brackets are nested too deeply")
    except ValueError as error:
        findings.fatal(f"not valid TOML: {shortened(str(error))}")
    if cause := version_fault(values.get("format_version", FORMAT_VERSION), FORMAT_VERSION):
        findings.fatal(cause, ("format_version",))
    return Table(findings, values)


def _syntax_fault(text: str, message: str) -> tuple[str, int]:
    position = _POSITION.search(message)
    cause = message[: position.start()] if position else message
    if position and position[1]:
        rest = text.split("\n", int(position[1]) - 1)[-1]
    else:
        rest = text[text.rstrip().rfind("\n") + 1 :]
    line = rest.partition("\n")[0]
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Cannot mutate")):
        cause = f"{shortened(line.partition('=')[0].strip())} is given twice"
    else:
        cause = f"not valid TOML: {shortened(cause[0].lower() + cause[1:])}"
        cause += f" in {shortened(line.strip())!r}" if line.strip() else ""
        if any(quote in line for quote in "“”‘’"):
            cause += '; use straight quotes (")'
        if "\xa0" in line:
            cause += "; replace the no-break space with a plain one"
    return cause, len(text) - len(rest)


def _refuse_oversize(findings: Findings) -> None:
    """Measure the text by counting, since tomllib would take a minute over the largest files."""
    text = findings.text
    courses = sum(
        "#" not in text[max(0, key.start() - 200) : key.start()].rpartition("\n")[2]
        for key in islice(_CREDITS.finditer(text), 3 * capacity.MAX_COURSES)
    )
    findings.refuse_over(courses, capacity.MAX_COURSES, "courses")
    findings.refuse_over(text.count("\n[[curricula]]"), capacity.MAX_CURRICULA, "curricula")
    for what, (most, start) in _LISTS.items():
        size = end = 0
        for match in islice(start.finditer(text), 4 * capacity.MAX_COURSES):
            if match.end() > end:
                end = text.find("]", match.end()) + 1 or len(text)
                commas, quotes = (text.count(mark, match.end(), end) for mark in ',"')
                size += min(quotes // 2, commas + 1) if quotes else commas
        findings.refuse_over(size, most, what)
    tables = text.count("\n[") + text.count("= {") + text.count("={")
    findings.refuse_over(tables, 5 * capacity.MAX_COURSES, "tables")
    findings.refuse_over(text.count("=") - 2 * text.count("=="), _MAX_KEYS, "keys")
    findings.refuse_over(text.count(","), _MAX_VALUES, "values")
    for at in range(0, len(text) - _LONGEST_STRETCH + 1, _LONGEST_STRETCH // 2):
        stretch = text[at : at + _LONGEST_STRETCH]
        if not any(mark in stretch for mark in "\"'=#"):
            findings.fatal(f"a value or a gap is longer than {_LONGEST_STRETCH:,} characters", at)
    refuse_long_numbers(findings)
    if found := _LONG_HEX.search(text):
        findings.fatal("this number has far too many digits", found.start())
    if found := _LONG_DOTTED_KEY.search(text):
        findings.fatal("keys are nested too deeply", found.start())
