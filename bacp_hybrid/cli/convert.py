"""`bacp convert`."""

from pathlib import Path
from typing import Annotated

import typer

from bacp_hybrid.cli import console, options
from bacp_hybrid.cli.option_groups import Reading

OutArgument = Annotated[
    Path, typer.Argument(metavar="OUT", help="The file to write; its extension sets the format.")
]


def convert(
    file: options.FileArgument,
    out: OutArgument,
    objective: options.ScoringOption = None,
    *,
    reading: Reading,
    fresh: options.FreshOption = False,
    force: options.ForceOption = False,
) -> None:
    """Write an instance in another format. Refuses to drop a rule.

    Formats: toml, csv, tsv, xlsx, dat, mzn, dzn, json, gbac, and lp and mps for other solvers.
    """
    from bacp_hybrid.formats.writing import WRITABLE_SUFFIXES
    from bacp_hybrid.writing import write

    options.guard_output(out, WRITABLE_SUFFIXES, inputs=(file, *reading.files), force=force)
    instance = reading.load(file, fresh=fresh)
    for note in write(instance, out, objective=objective):
        console.warn(note)
    console.notice(f"Saved {out}")
