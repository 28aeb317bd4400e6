"""`bacp improve`."""

from dataclasses import replace
from functools import partial
from threading import Event
from typing import Annotated, Any

import typer

from bacp_hybrid import improving, solving
from bacp_hybrid.cli import options
from bacp_hybrid.cli.option_groups import Reading, Revision
from bacp_hybrid.cli.planning import Output, Search, plan_and_report
from bacp_hybrid.cli.search_options import Colony
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.problem.assumptions import KINDS, assuming
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.reports.terminal.outcome import Reasons

_MANY_MOVES, _SECONDS_FOR_FEWER = 6, 1.0

WithoutOption = Annotated[
    list[str] | None,
    typer.Option(
        "--without",
        metavar="NAME",
        help=f"Switch off an assumption: {', '.join(KINDS)}. Repeatable.",
        rich_help_panel="Assumptions",
        autocompletion=lambda: list(KINDS),
    ),
]


def improve(
    file: options.FileArgument,
    *,
    without: WithoutOption = None,
    search: Search,
    reading: Reading,
    revision: Revision,
    fresh: options.FreshOption = False,
    showing: Output,
    colony: Colony,
) -> None:
    """Revise the official plan as a committee would: short moves, and sequences in order.

    Prints each assumption that it makes, and what it costs.
    """

    def planner(instance: Instance, **settings: Any) -> Result:
        if instance.official_plan is None:
            cause = "there is no official plan to improve; add a Term column, or use bacp solve"
            raise InputError(Fault(cause, file))
        return improving.improve(instance, without=without or (), **settings)

    advice = partial(_with_fewer_moves, search)
    plan_and_report(
        file,
        search,
        reading,
        revision,
        fresh,
        showing,
        colony,
        planner=planner,
        default_objective=lambda _: "max-load",
        advice=advice,
    )


def _with_fewer_moves(
    search: Search, instance: Instance, result: Result, stop: Event
) -> list[Reasons]:
    """The last credit off the peak can take most of the moves."""
    seconds = min(_SECONDS_FOR_FEWER, search.time_limit - result.seconds)
    if (result.moves or 0) < _MANY_MOVES or result.objective_name != "max-load" or seconds <= 0:
        return []
    capped = replace(assuming(instance, result.assumed), max_moves=(result.moves or 0) // 2)
    method = "exact" if search.method == "exact" else "hybrid"
    fewer = solving.solve(
        capped, method, objective="max-load", time_limit=seconds, workers=search.workers, stop=stop
    )
    if not fewer.moves or fewer.objective is None:
        return []
    moves, peak = counted(fewer.moves, "move"), show(fewer.objective)
    return [
        ("A smaller change", [f"a peak of {peak} takes only {moves} (--max-moves {fewer.moves})"])
    ]
