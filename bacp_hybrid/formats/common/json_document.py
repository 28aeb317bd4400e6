"""JSON text as values, with repeated keys and absurd sizes refused."""

import json
import re
from typing import Any

from bacp_hybrid.domain import capacity
from bacp_hybrid.formats.common.findings import Findings, shortened
from bacp_hybrid.formats.common.key_paths import locate_paths
from bacp_hybrid.formats.common.values import Numeral

# The largest instance, with every list full.
_MAX_VALUES = (
    2 * capacity.MAX_REQUISITES
    + 2 * capacity.MAX_SOFT_RULES
    + capacity.MAX_MEMBERSHIPS
    + 2 * capacity.MAX_COURSES
)
_MAX_CONTAINERS = capacity.MAX_REQUISITES + capacity.MAX_SOFT_RULES + capacity.MAX_COURSES
_MAX_KEYS = 500_000
_LONG_NUMBER = re.compile(r"[0-9](?<![0-9_]{2})[0-9_]{200}")


def refuse_long_numbers(findings: Findings) -> None:
    """Python takes quadratic time over a long integer, or raises an error with no line."""
    if long_number := _LONG_NUMBER.search(findings.text):
        findings.fatal("this number has far too many digits", long_number.start())


def load_json(findings: Findings, *, exact_numbers: bool) -> Any:
    """The text's values. With `exact_numbers`, decimals are `Numeral`s and not floats."""
    text = findings.text
    findings.locator = locate_paths
    findings.refuse_over(text.count(","), _MAX_VALUES, "values")
    findings.refuse_over(text.count("[") + text.count("{"), _MAX_CONTAINERS, "lists and objects")
    findings.refuse_over(text.count('":'), _MAX_KEYS, "keys")
    refuse_long_numbers(findings)
    repeated: dict[str, None] = {}

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in pairs:
            if key in values:
                repeated[key] = None
            values[key] = value
        return values

    decimal = Numeral if exact_numbers else float
    try:
        document = json.loads(text, object_pairs_hook=table, parse_float=decimal)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        rest = text[error.pos : error.pos + 20].partition("\n")[0]
        where = repr(rest) if error.pos < len(text.rstrip()) else "the end of the file"
        findings.fatal(f"not valid JSON: {cause[0].lower()}{cause[1:]} at {where}", error.pos)
    except RecursionError:
        findings.fatal("brackets are nested too deeply")
    for key in list(repeated)[:20]:
        at = text.rfind(json.dumps(key, ensure_ascii=False))
        findings.fault(f'"{shortened(key)}" is given twice', at if at >= 0 else None)
    return document
