"""The `acqd` command: its table of commands, and how failures reach the user."""

import os
import signal
import sys
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Annotated

import typer

from acqd.cli.output import complain
from acqd.errors import AcqdError

# In the order of `acqd --help`. Each module is imported on every call, so it leaves its heavy
# imports to the function. The docstring is the help, and ends with "Example: acqd NAME ...".
COMMANDS: dict[str, str] = {
    "demo": "acqd.cli.demo:demo",
    "run": "acqd.cli.run:run",
    "check": "acqd.cli.check:check",
    "status": "acqd.cli.status:status",
    "pause": "acqd.cli.control:pause",
    "resume": "acqd.cli.control:resume",
    "stop": "acqd.cli.control:stop",
    "noise": "acqd.cli.noise:noise",
    "backup": "acqd.cli.backup:backup",
    "restore": "acqd.cli.backup:restore",
    "serve": "acqd.cli.serve:serve",
    "watch": "acqd.cli.watch:watch",
    "replay": "acqd.cli.replay:replay",
    "integrate": "acqd.cli.integrate:integrate",
    "tune": "acqd.cli.tune:tune",
    "blank": "acqd.cli.blank:blank",
    "spectrum": "acqd.cli.spectrum:spectrum",
    "info": "acqd.cli.info:info",
    "runs": "acqd.cli.runs:runs",
    "show": "acqd.cli.show:show",
    "import": "acqd.cli.importing:import_runs",
    "reprocess": "acqd.cli.reprocess:reprocess",
    "results": "acqd.cli.results:results",
    "curve": "acqd.cli.curve:curve",
    "method add": "acqd.cli.method:add",
    "method list": "acqd.cli.method:listing",
    "method show": "acqd.cli.method:show",
    "ports load": "acqd.cli.records:load_ports",
    "ports show": "acqd.cli.records:show_ports",
    "standards load": "acqd.cli.records:load_standards",
    "standards show": "acqd.cli.records:show_standards",
    "calibration load": "acqd.cli.records:load_calibration",
    "calibration show": "acqd.cli.records:show_calibration",
    "flags load": "acqd.cli.records:load_flags",
    "flags show": "acqd.cli.records:show_flags",
    "flag": "acqd.cli.flag:flag",
    "history": "acqd.cli.history:history",
    "undo": "acqd.cli.history:undo",
}
# The first words of the commands that have two.
GROUPS = {
    "method": "Add and look up the methods that stored runs are integrated with.",
    "ports": "Load or print the ports log: what was on each inlet, and when.",
    "standards": "Load or print the tanks' concentrations.",
    "calibration": "Load or print how concentrations are calculated.",
    "flags": "Load or print the range flags.",
}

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


def _application() -> typer.Typer:
    application = typer.Typer(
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
            text = f"{GROUPS[group]}\n\nExample: acqd {words} --help"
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

    Example: acqd demo
    """
