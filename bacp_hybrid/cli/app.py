"""The Typer application: the commands, `--version`, and how errors end a command."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from bacp_hybrid.cli.console import print_error, print_text
from bacp_hybrid.cli.exit_codes import ExitCode
from bacp_hybrid.cli.option_groups import with_groups_spread
from bacp_hybrid.domain.errors import BacpError
from bacp_hybrid.version import __version__

# Each command is a function of the same name in the module of the same name.
COMMANDS = {
    "Plans": ("improve", "solve", "check", "tradeoff"),
    "Files": ("inspect", "convert", "init"),
    "Experiments": ("compare", "bench", "generate", "download"),
}


class _PlainHelp:
    """Keeps Typer's help from showing Python's types: `<bool>` beside a flag, `<str>` by FILE."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if parameter.param_type_name == "argument" or parameter.is_flag:
                parameter.display_type_rich = lambda ctx: None
        return parameters


class _Command(_PlainHelp, TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BacpError as error:
            print_error(error)
            raise typer.Exit(ExitCode.BAD_INPUT) from None
        except KeyboardInterrupt:
            raise typer.Exit(ExitCode.INTERRUPTED) from None


class _Group(_PlainHelp, TyperGroup): ...


def run(arguments: Sequence[str]) -> None:
    """Run one command line. Ends by raising SystemExit."""
    build_app(only=arguments[0] if arguments else None)(prog_name="bacp")


def build_app(only: str | None = None) -> typer.Typer:
    """The application. If `only` names a command, the others are not imported, to start sooner."""
    app = typer.Typer(
        cls=_Group,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog="Try: bacp improve computer-science",
    )
    app.callback()(_root)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in (only,) if only in panels else panels:
        command = getattr(import_module(f"bacp_hybrid.cli.{name}"), name)
        app.command(name, cls=_Command, rich_help_panel=panels[name])(with_groups_spread(command))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print_text(f"bacp {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Spread a curriculum's courses evenly over its terms, and prove that no plan is better."""
