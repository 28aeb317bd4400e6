"""`bacp convert`."""

from pathlib import Path
from typing import Annotated

import typer

from bacp_hybrid.cli import console, options

OutArgument = Annotated[
    Path, typer.Argument(metavar="OUT", help="The file to write; its extension sets the format.")
]


def convert(
    file: options.FileArgument,
    out: OutArgument,
    objective: options.ScoringOption = None,
    periods: options.PeriodsOption = None,
    min_credits: options.MinCreditsOption = None,
    max_credits: options.MaxCreditsOption = None,
    min_courses: options.MinCoursesOption = None,
    max_courses: options.MaxCoursesOption = None,
    rules: options.RulesOption = None,
    fresh: options.FreshOption = False,
    encoding: options.EncodingOption = None,
    force: options.ForceOption = False,
) -> None:
    """Write an instance in another format. Refuses to drop a rule.

    Formats: toml, csv, tsv, xlsx, dat, mzn, dzn, json, gbac, and lp and mps for other solvers.
    """
    from bacp_hybrid.formats.writing import WRITABLE_SUFFIXES, write_instance

    options.guard_output(out, WRITABLE_SUFFIXES, inputs=(file, rules), force=force)
    instance = options.load_instance(
        file,
        periods=periods,
        min_credits=min_credits,
        max_credits=max_credits,
        min_courses=min_courses,
        max_courses=max_courses,
        rules=rules,
        encoding=encoding,
        fresh=fresh,
    )
    for note in write_instance(instance, out, objective=objective):
        console.warn(note)
    console.notice(f"Saved {out}")
