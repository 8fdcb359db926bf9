"""The files that the command writes: exports and plots."""

from collections.abc import Sequence
from math import inf
from pathlib import Path

import typer

from acqd.cli.output import complain
from acqd.cli.spectrum.processing import Stage
from acqd.errors import InputError
from acqd.formats.spectrum_export import to_csv, to_msp
from acqd.spectra.history import Processed
from acqd.validation import either

EXPORTS, PICTURES = (".msp", ".csv"), (".png", ".svg", ".pdf")


def check_targets(raw: Path, export: Path | None, plot: Path | None) -> None:
    for option, path, endings in (("--export", export, EXPORTS), ("--plot", plot, PICTURES)):
        if path is None:
            continue
        if path.suffix.lower() not in endings:
            raise typer.BadParameter(f"{option} {path} should end in {either(endings)}")
        if path.exists() and raw.exists() and path.samefile(raw):
            raise typer.BadParameter(f"{option} {path} is the raw data; name another file")


def zoom_span(text: str, plot: Path | None) -> tuple[float, float]:
    if plot is None:
        raise typer.BadParameter("--zoom needs --plot")
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise typer.BadParameter(f"--zoom is {text!r}; write a range such as 840:860") from None
    if not 0 <= low < high < inf:
        raise typer.BadParameter(f"--zoom is {text!r}; write two masses, the lower first")
    return low, high


def export(path: Path, processed: Processed, name: str) -> None:
    try:
        text = to_msp(processed, name) if path.suffix.lower() == ".msp" else to_csv(processed)
        path.write_text(text, encoding="utf-8")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot export: {error.strerror}") from error
    complain(f"Exported {path}")


def plot(path: Path, stages: Sequence[Stage], title: str, span: tuple[float, float] | None) -> None:
    from acqd.cli.spectrum.plot import save_plot

    save_plot(path, stages, title, span)
    complain(f"Drew {path}")
