"""A job is a run with its instance inside, so that it can travel to any process or machine."""

from dataclasses import dataclass
from datetime import UTC, datetime
from threading import Event

from bacp_hybrid import solving
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.experiments.bench import machine
from bacp_hybrid.experiments.bench.records import Failure, Record, Run
from bacp_hybrid.experiments.comparison import prepare_fully
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result


@dataclass(frozen=True)
class Job:
    """All that a worker needs."""

    run: Run
    instance: Instance


def execute(job: Job, stop: Event | None = None) -> Record:
    """Do the run. Whatever goes wrong in it is recorded, not raised."""
    run = job.run
    try:
        prepare_fully(run.method)
        result = solving.solve(
            job.instance,
            run.method,
            objective=run.source.objective,
            time_limit=run.settings.time_limit,
            seed=run.seed,
            workers=run.settings.workers,
            iterations=run.settings.iterations,
            parameters=run.settings.parameters,
            stop=stop,
        )
    except InputError as error:
        return recorded(run, Failure("refused", str(error)))
    except Exception as error:
        return recorded(run, Failure("crashed", f"{type(error).__name__}: {error}"))
    return recorded(run, result)


def recorded(run: Run, outcome: Result | Failure) -> Record:
    """The outcome, stamped with the time and this machine."""
    return Record(
        run=run,
        result=outcome if isinstance(outcome, Result) else None,
        failure=outcome if isinstance(outcome, Failure) else None,
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=machine.versions(),
        hardware=machine.hardware(),
    )
