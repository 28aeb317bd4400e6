"""`bacp generate`: a seeded synthetic instance."""

from typing import Annotated

import typer

from bacp_hybrid.cli import options
from bacp_hybrid.cli.console import notice, print_text
from bacp_hybrid.domain.numbers import counted, show
from bacp_hybrid.experiments import generator

_PANEL = options.INSTANCE_PANEL


def generate(
    courses: Annotated[int, options.count_option("--courses", _PANEL, "Number of courses.")] = 50,
    periods: Annotated[int, options.count_option("--periods", _PANEL, "Number of terms.")] = 8,
    curricula: Annotated[
        int, options.count_option("--curricula", _PANEL, "Curricula, which share courses.")
    ] = 1,
    prerequisites: Annotated[
        float, options.number_option("--prerequisites", _PANEL, "Mean number per course.")
    ] = 1.0,
    planted: Annotated[
        bool,
        typer.Option("--planted", help="Hide a perfectly even plan in it.", rich_help_panel=_PANEL),
    ] = False,
    seed: Annotated[int, options.number_option("--seed", _PANEL, "Seed of the instance.")] = 0,
    output: options.OutputOption = None,
) -> None:
    """Make a synthetic instance that has a valid plan.

    Without -o, it is printed as TOML.
    """
    from bacp_hybrid.formats.common.output import ensure_writable
    from bacp_hybrid.formats.toml.writer import toml_text
    from bacp_hybrid.formats.writing import write_instance

    if output:
        ensure_writable(output)
    instance = generator.generate(
        courses=courses,
        periods=periods,
        curricula=curricula,
        planted=planted,
        seed=seed,
        prerequisites=prerequisites,
    )
    if output:
        write_instance(instance, output)
        sizes = f"{counted(courses, 'course')}, {counted(len(instance.requisites), 'prerequisite')}"
        notice(f"Wrote {output}: {sizes}, {counted(periods, 'term')}.")
    else:
        print_text(toml_text(instance))
    if planted:
        load = sum(course.credits for course in instance.courses) / periods
        notice(f"Planted optimum: {'squared 0' if curricula > 1 else f'max-load {show(load)}'}.")
