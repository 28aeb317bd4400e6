"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)")
EXPECTED_EXIT = re.compile(r"#\s*exits? (\d+)")


def examples(page):
    """The page's runnable blocks in order, as (language, code)."""
    return [
        (language, re.sub(f"(?m)^{indent}", "", code))
        for indent, language, code in FENCE.findall(page.read_text(encoding="utf-8"))
        if language in ("console", "python")
    ]


def commands(block):
    """The lines typed at the prompt. The others show output."""
    return re.findall(r"(?m)^\$ (.+)$", block.replace("\\\n", " "))


def arguments_of(command):
    """A command's arguments. No shell is involved, so only `bacp` runs, and only offline."""
    program, *arguments = shlex.split(command, comments=True)
    assert program == "bacp", f"fence this as sh, since it is not bacp: {command}"
    online = {"download", "--scheduler"} & {each.partition("=")[0] for each in arguments}
    assert not online, f"fence this as sh, since it needs a network: {command}"
    return arguments


def run_python(arguments, folder, shown, exit_code=0):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "BACP_CACHE_DIR": str(folder / "cache")},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
    )
    assert done.returncode == exit_code, f"{shown}\n{done.stdout}\n{done.stderr}"


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    """Commands run in order, then the Python blocks as one script, all in one folder."""
    blocks = examples(page)
    for language, block in blocks:
        for command in commands(block) if language == "console" else ():
            expected = EXPECTED_EXIT.search(command)
            arguments = ["-m", "bacp_hybrid", *arguments_of(command)]
            run_python(arguments, tmp_path, command, int(expected[1]) if expected else 0)
    if script := "\n".join(block for language, block in blocks if language == "python"):
        (tmp_path / "example.py").write_text(script, encoding="utf-8")
        run_python(["example.py"], tmp_path, script)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    for link in LINK.findall(re.sub(r"`[^`\n]*`", "", prose(page))):
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("command", ["bacp download", "bacp bench tiny --scheduler=x", "make"])
def test_an_example_that_could_use_the_network_is_refused(command):
    with pytest.raises(AssertionError, match="fence this as sh"):
        arguments_of(command)
