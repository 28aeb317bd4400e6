"""The comments of OPL and MiniZinc data: //, % and /* */."""

import re

from bacp_hybrid.domain import capacity
from bacp_hybrid.formats.common.findings import Findings

# Repeats are bounded, because the regular-expression engine keeps a record of each.
STRING = r'"(?:[^"\\\n]++|\\.){0,1000}"'
_CODE = re.compile(rf'(?:[^"%/]++|{STRING}|"[^\n]*+|/(?![/*])){{1,1000}}')
_LINE_COMMENTS = re.compile(r"(?:(?:%|//)[^\n]*+\s*+){1,1000}")
NEXT_STATEMENT = re.compile(r"\n[^\S\n]*+(?:\w++[^\S\n]*+=|constraint\b)")
_COURSE_LIST = re.compile(r"\n[^\S\n]*+courses\s*+=")
_MAX_UNCLOSED_COMMENTS = 20
_MAX_COMMENTS = capacity.MAX_REQUISITES + 2 * capacity.MAX_COURSES


def without_comments(findings: Findings) -> str:
    """The text with its comments blanked, so that offsets and lines are unchanged."""
    text, at = findings.text, 0
    parts: list[str] = []
    findings.refuse_over(text.count("*/"), _MAX_COMMENTS, "comments")
    last_close, unclosed = text.rfind("*/"), 0
    while at < len(text):
        if code := _CODE.match(text, at):
            parts.append(code[0])
            at = code.end()
            continue
        lines = _LINE_COMMENTS.match(text, at)
        end, closed = (lines.end(), True) if lines else _block_end(text, at, last_close)
        if not closed:
            findings.warn("this comment is never closed; it is taken to end before the data", at)
            unclosed += 1
            findings.refuse_over(unclosed, _MAX_UNCLOSED_COMMENTS, "unclosed comments", at)
        # One line break keeps the next statement at the start of a line.
        parts.append(" " * (end - at - 1) + ("\n" if text[end - 1] == "\n" else " "))
        at = end
    return "".join(parts)


def _block_end(text: str, start: int, last_close: int) -> tuple[int, bool]:
    """Where a /* comment ends, and whether it is closed. CSPLib leaves one open."""
    if last_close >= start + 2:
        close = text.find("*/", start + 2)
        reopened = text.find("/*", start + 2, close)
        following = _COURSE_LIST.search(text, start, reopened) if reopened > 0 else None
        if not following:
            return close + 2, True
    else:
        following = NEXT_STATEMENT.search(text, start)
    return following.start() if following else len(text), False
