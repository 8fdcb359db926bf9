"""`acqd integrate`: the peaks of recorded traces."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from acqd.cli.files import Files
from acqd.cli.options import FilesArgument, FormatOption, MethodOption
from acqd.cli.output import Format, Row, cell, complain, print_json, print_peaks, print_rows

if TYPE_CHECKING:
    from acqd.integration.results import Integration
    from acqd.trace import Trace

Integrated: TypeAlias = tuple[str, "Trace", "Integration"]

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def _check_plot(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in PLOT_SUFFIXES:
        raise typer.BadParameter(f"{path} must end in .png, .svg or .pdf")
    if path and not path.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {path.parent}")
    return path


PlotOption = Annotated[
    Path | None,
    typer.Option(
        "--plot",
        metavar="PNG",
        callback=_check_plot,
        help="Draw the peaks and their baselines (also .svg or .pdf). Of several traces, the first "
        "goes to NAME.png and the others to NAME-2.png, NAME-3.png and so on.",
    ),
]


def integrate(
    paths: FilesArgument,
    method_path: MethodOption = None,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Find and measure the peaks in files.

    Without a method, one is derived from each trace. Areas are in the signal's unit times seconds.

    Example: acqd integrate run.cdf --plot run.png
    """
    import acqd

    method = acqd.Method.load(method_path) if method_path else None

    def integrated(trace: "Trace") -> "Integration":
        own = method.for_channel(trace.channel) if method else None
        return acqd.integrate(trace.time_s, trace.signal, own)

    files = Files(paths)
    results = files.apply(integrated)
    printer = {Format.TABLE: _print_tables, Format.JSON: _print_objects, Format.CSV: _print_csv}
    printer[form](_plotted(results, plot, files) if plot else results)
    files.finish()


def _plotted(results: Iterable[Integrated], plot: Path, files: Files) -> Iterator[Integrated]:
    from acqd.cli.plot import save_plot

    for number, (path, trace, result) in enumerate(results, 1):
        target = plot if number == 1 else plot.with_stem(f"{plot.stem}-{number}")
        try:
            save_plot(target, trace, result.peaks, f"{path}: {trace.channel}", result.subtracted)
            complain(f"Drew {path}: {trace.channel} in {target}")
        except OSError as error:
            files.fail(f"{target}: cannot write the plot: {error.strerror}")
        yield path, trace, result


def _print_tables(results: Iterable[Integrated]) -> None:
    for number, (path, trace, result) in enumerate(results):
        if number:
            print()
        units = f" {trace.unit}/s, areas in {trace.unit} x s" if trace.unit else " per second"
        print(f"{path}: {trace.channel}, noise {cell(float(f'{result.noise:.3g}'))}{units}")
        print_peaks(result.peaks)


def _print_objects(results: Iterable[Integrated]) -> None:
    for path, trace, result in results:
        peaks = [peak.to_dict() for peak in result.peaks]
        print_json({**_heading(path, trace, result), "peaks": peaks})


def _print_csv(results: Iterable[Integrated]) -> None:
    from acqd.integration.results import Peak

    rows = (
        {**_heading(path, trace, result), **peak.to_dict()}
        for path, trace, result in results
        for peak in result.peaks
    )
    print_rows(rows, Format.CSV, ["file", "channel", "unit", "noise", *Peak._fields])


def _heading(path: str, trace: "Trace", result: "Integration") -> Row:
    return {"file": path, "channel": trace.channel, "unit": trace.unit, "noise": result.noise}
