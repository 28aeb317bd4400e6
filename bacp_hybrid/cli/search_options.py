"""The options that only `solve` takes."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from bacp_hybrid.cli.options import OUTPUT_PANEL, SEARCH_PANEL, number_option

_COLONY_PANEL = "Colony parameters (each method has its own defaults)"


def _parse_gap(text: str) -> float:
    text = str(text).strip()
    try:
        gap = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        gap = math.nan
    if not 0 <= gap <= 1:
        raise typer.BadParameter("give a fraction from 0 to 1, like 0.05, or a percentage, like 5%")
    return gap


def _colony(flag: str, text: str, metavar: str = "X") -> Any:
    return number_option(flag, _COLONY_PANEL, text, metavar)


GapOption = Annotated[
    float | None,
    typer.Option(
        "--gap",
        parser=_parse_gap,
        metavar="GAP",
        help="Stop at this gap, such as 0.05 or 5%.",
        rich_help_panel=SEARCH_PANEL,
    ),
]
CertifyOption = Annotated[
    bool,
    typer.Option(
        "--certify",
        help="Also build a proof that bacp check verifies with no solver.",
        rich_help_panel=SEARCH_PANEL,
    ),
]
StartOption = Annotated[
    Path | None,
    typer.Option(
        "--start",
        metavar="PLAN",
        help="Start from a saved plan, repaired if need be.",
        rich_help_panel=SEARCH_PANEL,
    ),
]
ExplainOption = Annotated[
    bool | None,
    typer.Option(
        "--explain/--brief",
        help="Always, or never, seek the rules that bar a plan or a lower peak.",
        rich_help_panel=OUTPUT_PANEL,
        show_default=False,
    ),
]


@dataclass(frozen=True)
class Colony:
    """The colony's parameters. None leaves the method's own default."""

    ants: Annotated[int | None, _colony("--ants", "Ants in each iteration.", "N")] = None
    alpha: Annotated[float | None, _colony("--alpha", "Weight of the pheromone.")] = None
    beta: Annotated[float | None, _colony("--beta", "Weight of the heuristic.")] = None
    evaporation: Annotated[
        float | None, _colony("--evaporation", "Share of a trail lost in each iteration.")
    ] = None
    mutation_probability: Annotated[
        float | None, _colony("--mutation-probability", "Chance that a trail mutates.")
    ] = None
    mutation_power: Annotated[float | None, _colony("--mutation-power", "Size of a mutation.")] = (
        None
    )
    restart_share: Annotated[
        float | None,
        _colony(
            "--restart-share", "Share of the iterations without progress that resets the trails."
        ),
    ] = None
    repair_preference: Annotated[
        float | None,
        _colony("--repair-preference", "Heuristic value of a choice that removes violations."),
    ] = None
