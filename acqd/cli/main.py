"""The `acqd` command: how it is put together, and how failures reach the user."""

import os
import signal
import sys
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from acqd.cli.commands import COMMANDS, SECTIONS, SUMMARIES
from acqd.cli.output import complain
from acqd.errors import AcqdError

EXIT_BROKEN_PIPE = 128 + signal.SIGPIPE  # what a shell reports for `yes | head`
EXIT_INTERRUPTED = 128 + signal.SIGINT


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return the exit code."""
    try:
        code = _run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more at exit, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    return code


def _run(arguments: Sequence[str] | None) -> int:
    try:
        _application()(args=arguments, prog_name="acqd")
    except SystemExit as stop:
        return int(stop.code or 0)
    except AcqdError as error:
        complain(error)
        return 1
    except ExceptionGroup as group:  # from a TaskGroup
        if group.split(AcqdError)[1] is not None:
            raise
        _complain_of_all(group)
        return 1
    return 0


def _complain_of_all(error: Exception) -> None:
    if isinstance(error, ExceptionGroup):
        for inner in error.exceptions:
            _complain_of_all(inner)
    else:
        complain(error)


class _Sectioned(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:  # typer keeps their types private
        width = max(map(len, SUMMARIES))
        for heading, commands in SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), SUMMARIES[name]) for name in commands])


def _application() -> typer.Typer:
    application = typer.Typer(
        cls=_Sectioned,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback()(_acqd)
    groups = {"": application}
    for words, place in COMMANDS.items():
        group, _, name = words.rpartition(" ")
        if group not in groups:
            text = f"{SUMMARIES[group]}\n\nExample: acqd {words} --help"
            groups[group] = typer.Typer(help=text, no_args_is_help=True, rich_markup_mode=None)
            application.add_typer(groups[group], name=group)
        groups[group].command(name)(resolve_name(place))
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"acqd {version('acqd')}")
        raise typer.Exit


def _acqd(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Acquire from gas chromatographs, and detect peaks while the run is going.

    `acqd COMMAND --help` explains a command.

    Example: acqd demo
    """
