"""`acqd integrate`: the peaks of recorded traces."""

from collections.abc import Iterable
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from acqd.cli.files import Files
from acqd.cli.integrating import Integrated, results_of
from acqd.cli.options import (
    DecimalOption,
    FilesArgument,
    FormatOption,
    MethodOption,
    RateOption,
    TimeUnitOption,
    hints_of,
)
from acqd.cli.output import Format, Row, cell, complain, print_json, print_peaks, print_rows

if TYPE_CHECKING:
    from acqd.integration.results import Integration
    from acqd.trace import Trace

Results: TypeAlias = Iterable[tuple[str, Integrated]]

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def _check_plot(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in PLOT_SUFFIXES:
        raise typer.BadParameter(f"{path} must end in .png, .svg or .pdf")
    if path and not path.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {path.parent}")
    return path


def _check_ions(ions: list[float] | None) -> list[float] | None:
    for mz in ions or ():
        if not 0 < mz < inf:
            raise typer.BadParameter(f"{mz:g} is no m/z; give a number above 0")
    return ions


IonOption = Annotated[
    list[float] | None,
    typer.Option(
        "--ion",
        metavar="MZ",
        callback=_check_ions,
        help="Integrate this ion's trace instead of the TIC. May be repeated.",
    ),
]
RunOption = Annotated[
    str | None,
    typer.Option("--run", metavar="RUN", help="FILE is a database: take this run, by id or name."),
]
PlotOption = Annotated[
    Path | None,
    typer.Option(
        "--plot",
        metavar="PNG",
        callback=_check_plot,
        help="Draw the peaks and their baselines (also .svg or .pdf). Of several traces, the first "
        "goes to NAME.png and the others to NAME-2.png, NAME-3.png and so on. "
        "Compounds found by their ions go to NAME-compounds.png.",
    ),
]


def integrate(
    paths: FilesArgument,
    method_path: MethodOption = None,
    ions: IonOption = None,
    run: RunOption = None,
    plot: PlotOption = None,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Find and measure the peaks in files.

    Without a method, a stored run takes its own, and a file's is derived from each trace.
    Areas are in the signal's unit times seconds.
    A GC/MS run gives the peaks of its TIC, and each compound of the method on its target ion.

    Example: acqd integrate run.cdf --plot run.png
    """
    import acqd

    method = acqd.Method.load(method_path) if method_path else None
    files = Files(paths, run, hints_of(rate_hz, time_unit, decimal))
    results = files.apply(
        lambda recording, trace: results_of(recording, trace, method, ions or (), files)
    )
    printer = {Format.TABLE: _print_tables, Format.JSON: _print_objects, Format.CSV: _print_csv}
    printer[form](_plotted(results, plot, files) if plot else results)
    files.finish()


def _plotted(results: Results, plot: Path, files: Files) -> Results:
    from acqd.cli.plot import save_plot
    from acqd.cli.plot_compounds import save_compounds

    for number, (path, each) in enumerate(results, 1):
        target = plot if number == 1 else plot.with_stem(f"{plot.stem}-{number}")
        title, result = f"{path}: {each.trace.channel}", each.result
        own = [peak for peak in result.peaks if peak.ion == each.ion]
        numbers = [n for n, peak in enumerate(result.peaks, 1) if peak.ion == each.ion]
        try:
            save_plot(target, each.trace, own, title, result.subtracted, numbers)
            complain(f"Drew {title} in {target}")
            if each.scans is not None and any(c.target_mz for c in result.method.compounds):
                target = target.with_stem(f"{target.stem}-compounds")
                save_compounds(target, each.scans, result, path)
                complain(f"Drew {path}: compounds in {target}")
        except OSError as error:
            files.fail(f"{target}: cannot write the plot: {error.strerror}")
        yield path, each


def _print_tables(results: Results) -> None:
    for number, (path, (trace, result, _, scans)) in enumerate(results):
        if number:
            print()
        units = f" {trace.unit}/s, areas in {trace.unit} x s" if trace.unit else " per second"
        print(f"{path}: {trace.channel}, noise {cell(float(f'{result.noise:.3g}'))}{units}")
        print_peaks(result.peaks)
        found = {peak.name for peak in result.peaks}
        absent = [c.name for c in result.method.compounds if c.name not in found]
        if absent and scans is not None:
            print(f"Not found: {', '.join(absent)}")


def _print_objects(results: Results) -> None:
    for path, (trace, result, _, _) in results:
        peaks = [peak.to_dict() for peak in result.peaks]
        print_json({**_heading(path, trace, result), "peaks": peaks})


def _print_csv(results: Results) -> None:
    from acqd.integration.results import Peak

    rows = (
        {**_heading(path, trace, result), **peak.to_dict()}
        for path, (trace, result, _, _) in results
        for peak in result.peaks
    )
    print_rows(rows, Format.CSV, ["file", "channel", "unit", "noise", *Peak._fields])


def _heading(path: str, trace: "Trace", result: "Integration") -> Row:
    return {"file": path, "channel": trace.channel, "unit": trace.unit, "noise": result.noise}
