"""`bacp tradeoff`."""

from collections.abc import Sequence
from threading import Event
from typing import TYPE_CHECKING, Any

import typer

from bacp_hybrid.cli import console, options
from bacp_hybrid.cli.exit_codes import EXIT_CODE_OF_STATUS, ExitCode
from bacp_hybrid.cli.option_groups import Reading, Revision
from bacp_hybrid.cli.progress import run_with_progress, standing
from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.reports.terminal.tradeoff import tradeoff_report

if TYPE_CHECKING:
    from bacp_hybrid.explanations.tradeoff import TradeoffStep


def tradeoff(
    file: options.FileArgument,
    time_limit: options.TimeLimitOption = options.DEFAULT_TIME_LIMIT,
    seed: options.SeedOption = 0,
    workers: options.WorkersOption = None,
    *,
    reading: Reading,
    revision: Revision,
    as_json: options.JsonOption = False,
) -> None:
    """Show the best peak for 0, 1, 2... moves from the official plan."""
    instance = reading.load(file, revision)
    if instance.official_plan is None:
        cause = "there is no official plan to move from; give the courses a Term column"
        raise InputError(Fault(cause, file))
    with console.interruptible() as stop:
        steps = _find_steps(instance, stop, time_limit=time_limit, seed=seed, workers=workers)
        if as_json:
            console.print_json(_document(steps, interrupted=stop.is_set()))
        else:
            results = {step.moves: step.result for step in steps}
            console.print_report(tradeoff_report(instance, results))
    if stop.is_set():
        raise typer.Exit(ExitCode.INTERRUPTED)
    if any(step.result.assignment is not None for step in steps):
        return
    raise typer.Exit(EXIT_CODE_OF_STATUS[steps[-1].result.status if steps else "unknown"])


def _find_steps(instance: Instance, stop: Event, **settings: Any) -> Sequence["TradeoffStep"]:
    so_far: list[TradeoffStep] = []

    def search() -> Sequence["TradeoffStep"]:
        from bacp_hybrid.explanations.tradeoff import tradeoff as find_tradeoff

        return find_tradeoff(instance, stop=stop, on_step=so_far.append, **settings)

    def news() -> str:
        return standing(so_far[-1].result) if so_far else "seeking the lowest peak"

    console.prepare_solver("hybrid", stop)
    steps = run_with_progress(search, stop, settings["time_limit"], news)
    return steps or sorted(so_far, key=lambda step: step.moves)


def _document(steps: Sequence["TradeoffStep"], *, interrupted: bool) -> dict[str, Any]:
    keys = ("status", "objective", "lower_bound", "assignment")
    return {
        "format_version": 1,
        "interrupted": interrupted,
        "steps": [
            {"moves": step.moves, **{key: getattr(step.result, key) for key in keys}}
            for step in steps
        ],
    }
