"""Where a value stands in valid TOML or JSON. Their parsers do not say, and faults need lines."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass

from bacp_hybrid.formats.common.findings import KeyPath

_TOKEN = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{3,5}'
    r"|'''.*?'{3,5}"
    r'|"(?:[^"\\]++|\\.)*+"'
    r"|'[^']*+'"
    r"|#[^\n]*+"
    r"|[\[\]{}=:\n]"
    r"|[^\s\[\]{},=#\"']++",
    re.DOTALL,
)


@dataclass
class _Open:
    """An unclosed table, or an unclosed array with the index of its next entry."""

    path: KeyPath
    next_index: int | None


def locate_paths(text: str, paths: set[KeyPath]) -> dict[KeyPath, int]:
    """The offset of each path, or of the nearest table or list that holds it."""
    wanted = {path[:length] for path in paths for length in range(1, len(path) + 1)}
    found: dict[KeyPath, int] = {}
    for path, offset in _walk(text):
        if path in wanted:
            found.setdefault(path, offset)
            if len(found) == len(wanted):
                break
    return {
        path: found[path[:length]]
        for path in paths
        for length in range(1, len(path) + 1)
        if path[:length] in found
    }


def _walk(text: str) -> Iterator[tuple[KeyPath, int]]:
    stack: list[_Open] = []
    section: KeyPath = ()
    path: KeyPath = ()
    keys: list[str] = []
    sections_seen: dict[KeyPath, int] = {}
    header_brackets = 0
    wants_key = not text.lstrip().startswith("{")
    for match in _TOKEN.finditer(text):
        token, at = match[0], match.start()
        if token == "\n" or token[0] == "#":
            if not stack:
                keys, header_brackets = [], 0
        elif token in ("]", "}") and stack:
            stack.pop()
            wants_key = not stack or stack[-1].next_index is None
        elif not wants_key:
            if stack and (index := stack[-1].next_index) is not None:
                path, stack[-1].next_index = (*stack[-1].path, index), index + 1
                yield path, at
            if token in ("[", "{"):
                stack.append(_Open(path, 0 if token == "[" else None))
            wants_key = not stack or stack[-1].next_index is None
        elif token == "[":
            header_brackets += 1
        elif token == "]":
            if keys:
                section, keys = tuple(keys), []
                if header_brackets == 2:
                    sections_seen[section] = sections_seen.get(section, -1) + 1
                    section = (*section, sections_seen[section])
                yield from ((section[:n], at) for n in range(1, len(section) + 1))
        elif token in ("=", ":"):
            path = stack[-1].path if stack else section
            for key in keys:
                path = (*path, key)
                yield path, at
            keys, wants_key = [], False
        else:
            keys += _key_parts(token)


def _key_parts(token: str) -> list[str]:
    if token[0] not in "\"'":
        return [part for part in token.split(".") if part]
    if token[0] == "'" or "\\" not in token:
        return [token[1:-1]]
    try:
        return [json.loads(token)]
    except ValueError:
        return [tomllib.loads(f"key = {token}")["key"]]
