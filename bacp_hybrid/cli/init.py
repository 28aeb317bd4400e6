"""`bacp init`."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

import typer

from bacp_hybrid.cli import console, options
from bacp_hybrid.domain.errors import Fault, InputError


def init(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A .csv, .tsv or .xlsx file to create.")
    ] = Path("courses.csv"),
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a course table to fill in with your own degree."""
    from bacp_hybrid.formats.tables.writing.files import SUFFIXES
    from bacp_hybrid.formats.tables.writing.template import write_template

    options.guard_output(path, SUFFIXES)
    if os.path.lexists(path) and not force:
        raise InputError(Fault("this file exists; give --force to replace it", str(path)))
    write_template(path)
    console.notice(f"Saved {path}. Replace its sample courses with your own, then run:")
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    console.notice(f"  bacp solve {join([str(path)])}")
