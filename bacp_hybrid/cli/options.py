"""The arguments and options that commands share, and the instance that they describe."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import OBJECTIVES
from bacp_hybrid.solving import METHODS

INSTANCE_PANEL = "Instance"
SEARCH_PANEL = "Search"
OUTPUT_PANEL = "Output"
DEFAULT_TIME_LIMIT = 60.0


def one_of(choices: Sequence[str]) -> dict[str, Callable[..., Any]]:
    """The settings that make an option check and complete a choice of names."""

    def validate(value: str | None) -> str | None:
        if value is not None and value not in choices:
            raise typer.BadParameter(f"{value!r} is not one of {', '.join(choices)}")
        return value

    def complete(incomplete: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(incomplete)]

    return {"callback": validate, "autocompletion": complete}


def not_negative(value: float | None) -> float | None:
    """Refuse a negative number, and nan and inf, which a range check lets through."""
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter(f"{value} is not a finite number, 0 or more")
    return value


def number_option(flag: str, panel: str, text: str, metavar: str = "N") -> Any:
    """An option that takes a finite number, 0 or more."""
    return typer.Option(
        flag, metavar=metavar, help=text, rich_help_panel=panel, callback=not_negative
    )


def count_option(flag: str, panel: str, text: str, metavar: str = "N") -> Any:
    """An option that takes a finite number above 0."""

    def positive(value: float | None) -> float | None:
        if value is not None and not 0 < value < math.inf:
            raise typer.BadParameter(f"{value} is not a finite number above 0")
        return value

    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel, callback=positive)


def _option(flag: str, panel: str, text: str, metavar: str | None = None, **settings: Any) -> Any:
    return typer.Option(
        *flag.split(), metavar=metavar, help=text, rich_help_panel=panel, **settings
    )


def _complete_file(incomplete: str) -> list[str]:
    """Matching examples, with the files that they would hide. Given none, shells list files."""
    from bacp_hybrid.formats.reading import example_names

    examples = [name for name in example_names() if incomplete and name.startswith(incomplete)]
    if not examples:
        return []
    return examples + sorted(path.name for path in Path().glob(f"{incomplete}*"))


def _file_argument(text: str) -> Any:
    return typer.Argument(metavar="FILE", help=text, autocompletion=_complete_file)


FileArgument = Annotated[str, _file_argument("A path, or the name of a bundled example.")]
FilesArgument = Annotated[list[str], _file_argument("Paths, or names of bundled examples.")]

PeriodsOption = Annotated[int | None, count_option("--periods", INSTANCE_PANEL, "Number of terms.")]
MinCreditsOption = Annotated[
    float | None, number_option("--min-credits", INSTANCE_PANEL, "Fewest credits in a term.")
]
MaxCreditsOption = Annotated[
    float | None, number_option("--max-credits", INSTANCE_PANEL, "Most credits in a term.")
]
MinCoursesOption = Annotated[
    int | None, number_option("--min-courses", INSTANCE_PANEL, "Fewest courses in a term.")
]
MaxCoursesOption = Annotated[
    int | None, number_option("--max-courses", INSTANCE_PANEL, "Most courses in a term.")
]
RulesOption = Annotated[
    Path | None, _option("--rules", INSTANCE_PANEL, "A TOML file of rules to add.", "FILE")
]
EncodingOption = Annotated[
    str | None,
    _option(
        "--encoding",
        INSTANCE_PANEL,
        "The file's encoding, such as cp1250, if the guess is wrong.",
        "NAME",
    ),
]
ColumnOption = Annotated[
    list[str] | None,
    _option(
        "--column",
        INSTANCE_PANEL,
        "Read a table's column as code, name, credits, term, year, prerequisite and so on, or"
        " ignore it. HEADER may be a letter or a number. Repeatable.",
        "HEADER=ROLE",
    ),
]
OutsideCoursesOption = Annotated[
    str | None,
    _option(
        "--outside-courses",
        INSTANCE_PANEL,
        "met: requisites that are not in the table count as met. Default: refused.",
        "met",
        **one_of(("met", "refused")),
    ),
]
SharedOption = Annotated[
    str | None,
    _option(
        "--shared",
        INSTANCE_PANEL,
        "A course in several curricula has one term (period, the default), one term of the year"
        " (term), or its own term in each (free).",
        "MODE",
        **one_of(("period", "term", "free")),
    ),
]
RequisitesOption = Annotated[
    Path | None,
    _option("--requisites", INSTANCE_PANEL, "A table of course and prerequisite pairs.", "FILE"),
]
MaxMovesOption = Annotated[
    int | None,
    number_option("--max-moves", INSTANCE_PANEL, "Most courses moved from the official plan.", "K"),
]
MaxShiftOption = Annotated[
    int | None,
    number_option("--max-shift", INSTANCE_PANEL, "Most terms that any course moves by.", "K"),
]
FreshOption = Annotated[bool, _option("--fresh", INSTANCE_PANEL, "Ignore the official plan.")]

MethodOption = Annotated[
    str,
    _option("--method", SEARCH_PANEL, f"One of {', '.join(METHODS)}.", "NAME", **one_of(METHODS)),
]
ObjectiveOption = Annotated[
    str | None,
    _option(
        "--objective",
        SEARCH_PANEL,
        f"One of {', '.join(OBJECTIVES)}. Default: max-load, or squared for several curricula.",
        "NAME",
        **one_of(OBJECTIVES),
    ),
]
ScoringOption = Annotated[
    str | None,
    _option(
        "--objective",
        INSTANCE_PANEL,
        f"One of {', '.join(OBJECTIVES)}.",
        "NAME",
        **one_of(OBJECTIVES),
    ),
]
TimeLimitOption = Annotated[
    float,
    count_option(
        "--time-limit", SEARCH_PANEL, "Wall clock, one-time compilation excluded.", "SECONDS"
    ),
]
SeedOption = Annotated[int, number_option("--seed", SEARCH_PANEL, "Seed of the random choices.")]
WorkersOption = Annotated[
    int | None, count_option("--workers", SEARCH_PANEL, "Threads. Default: every usable core.")
]
IterationsOption = Annotated[
    int | None, count_option("--iterations", SEARCH_PANEL, "The colony's iteration budget.")
]

JsonOption = Annotated[
    bool, _option("--json", OUTPUT_PANEL, "Print JSON, and nothing else, on standard output.")
]
OutputOption = Annotated[
    Path | None,
    _option("--output -o", OUTPUT_PANEL, "Write the result, format by extension.", "PATH"),
]
ForceOption = Annotated[
    bool, _option("--force", OUTPUT_PANEL, "Allow the output to replace an input file.")
]
CurriculumOption = Annotated[
    str | None,
    _option("--curriculum", OUTPUT_PANEL, "Show this curriculum's plan, term by term.", "NAME"),
]


def find_curriculum(instance: Instance, name: str | None) -> int | None:
    """The position of the curriculum with this name, in any letter case."""
    if name is None:
        return None
    names = [each.name for each in instance.planned_curricula]
    folded = [each.casefold() for each in names]
    if name in names:
        return names.index(name)
    if folded.count(name.casefold()) == 1:
        return folded.index(name.casefold())
    from difflib import get_close_matches

    close = get_close_matches(name, names, n=1)
    hint = f"did you mean {close[0]}?" if close else f"the file has {listed(names, 12)}"
    raise InputError(f"there is no curriculum {name}; {hint}")


def guard_output(
    output: Path,
    suffixes: Sequence[str],
    *,
    inputs: Sequence[str | Path | None] = (),
    force: bool = False,
) -> None:
    """Refuse, before any work, an output that is of no known format, an input, or unwritable."""
    from bacp_hybrid.formats.common.output import ensure_writable, suffix_among
    from bacp_hybrid.formats.reading import locate

    suffix_among(output, suffixes)
    if not force and any(same_file(output, locate(each)) for each in inputs if each is not None):
        cause = "this is an input file; choose another name, or give --force to overwrite it"
        raise InputError(Fault(cause, str(output)))
    ensure_writable(output)


def same_file(first: Path, second: Path) -> bool:
    """Whether both paths lead to one existing file, through links or not."""
    try:
        return first.samefile(second)
    except OSError:
        return False
