"""`bacp download`: the public benchmark files."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text

from bacp_hybrid.cli.console import print_report, print_text, safe
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.numbers import counted
from bacp_hybrid.experiments import download as downloading
from bacp_hybrid.experiments.download import CREDITS, Source
from bacp_hybrid.formats.common.cache import download_dir


def download(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help=f"{', '.join(CREDITS)}, or files. Default: all."),
    ] = None,
    list_only: Annotated[
        bool, typer.Option("--list", help="Show the files and their credits; fetch nothing.")
    ] = False,
    mirror: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Fetch from URL/COLLECTION/FILE instead."),
    ] = None,
) -> None:
    """Fetch the public benchmark files, which then work by name.

    No other command uses the web.
    """
    sources = downloading.select_sources(names or ())
    if list_only:
        _show_credits(sources)
        cached = sum(map(downloading.is_cached, sources))
        print_text(safe(f"{cached} of {counted(len(sources), 'file')} in {download_dir()}"))
        return
    outcomes = list(downloading.download(sources, mirror=mirror))
    if stored := [each.source for each in outcomes if each.fault is None]:
        _show_credits(stored)
        cached = sum(each.already_cached for each in outcomes)
        print_text(f"{len(stored) - cached} fetched, {cached} already there; hashes checked.")
        print_text(safe(f"Folder: {download_dir()}"))
        print_text(f"Try: bacp solve {Path(stored[0].name).stem}")
    if faults := [Fault(each.fault, each.source.name) for each in outcomes if each.fault]:
        raise InputError(faults)


def _show_credits(sources: Sequence[Source]) -> None:
    for collection, members in groupby(sources, lambda source: source.collection):
        names = ", ".join(Path(source.name).stem for source in members)
        heading = Text.assemble((collection, "bold"), f": {names}")
        print_report([heading, Text(CREDITS[collection], style="dim"), ""])
