"""`acqd spectrum`: pick a spectrum, process it, and print, plot, export or save the result."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import DecimalOption, FormatOption, hints_of
from acqd.cli.output import Format, complain


def _text(name: str, metavar: str, meaning: str) -> object:
    return typer.Option(name, metavar=metavar, help=meaning)


def spectrum(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A run, a spectrum or, with --run, a database.")
    ],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STEP [KEY=VALUE]...]...", help="Applied from left to right."),
    ] = None,
    run: Annotated[str | None, _text("--run", "RUN", "A run in FILE, by id or name.")] = None,
    scan: Annotated[
        str | None, _text("--scan", "RANGES", "A scan, from 1, or scans to combine: 619:626.")
    ] = None,
    time: Annotated[
        str | None, _text("--time", "RANGES", "The same in seconds: 372.5 or 370:375.")
    ] = None,
    background: Annotated[
        str | None,
        _text("--background", "RANGES", "Scans to subtract: 606:612,631:637. Seconds with --time."),
    ] = None,
    recall: Annotated[str | None, _text("--recall", "NAME", "Start from a saved spectrum.")] = None,
    save: Annotated[str | None, _text("--save", "NAME", "Save it beside the raw data.")] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the saved spectra.")] = False,
    export: Annotated[Path | None, _text("--export", "FILE", "Write a .msp or .csv file.")] = None,
    plot: Annotated[Path | None, _text("--plot", "PNG", "Draw every step.")] = None,
    zoom: Annotated[
        str | None, _text("--zoom", "LOW:HIGH", "Plot only this m/z range; Da after transform.")
    ] = None,
    decimal: DecimalOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Process a mass spectrum: by default, the scan at the top of the TIC.

    \b
    Steps, each followed by its settings. `acqd spectrum help` lists those.
      combine     average scans, less their background
      refine      keep the masses that peak at this scan
      subtract    take off a polynomial background
      background  that polynomial itself
      smooth      mean, savitzky-golay or median
      center      turn a profile into sticks
      measure     subtract, smooth and center in one
      lock        correct m/z by a known peak
      integrate   peaks with baselines and areas
      transform   the neutral mass of a multiply charged series

    \b
    Example: acqd spectrum myoglobin.cdf transform
             acqd spectrum run.sms --scan 619:626 --background 606:612 --export peak.msp
             acqd spectrum esi.cdf subtract order=5 smooth peak_width_mz=1 center --plot esi.png
    """
    from acqd.cli.spectrum import picking, printing, processing, steps, writing
    from acqd.cli.spectrum.sources import FileSource, RunSource
    from acqd.errors import InputError

    if "help" in (file, *(words or ())):
        print(steps.describe([file, *(words or ())]))
        return
    wanted = steps.parse(words or [])
    if sum(each is not None for each in (scan, time, recall)) > 1:
        raise typer.BadParameter("give only one of --scan, --time and --recall")
    if listing and any((wanted, scan, time, background, recall, save, export, plot)):
        raise typer.BadParameter("--list takes only --run and --format")
    first = wanted.pop(0) if wanted and wanted[0].name in steps.ON_SCANS else None
    if recall is not None and (first or background):
        raise typer.BadParameter("combine, refine and --background need scans, not --recall")
    writing.check_targets(Path(file), export, plot)
    span = None if zoom is None else writing.zoom_span(zoom, plot)
    source = (
        FileSource(file, hints_of(None, None, decimal)) if run is None else RunSource(file, run)
    )
    if listing:
        printing.print_saved(source, form)
        return
    if recall is not None:
        start = picking.recalled(source, recall)
    else:
        start = picking.picked(source, first, scan, time, background)
    try:
        stages = processing.process(start, wanted)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    if export is not None:
        writing.export(export, stages[-1].processed, save or recall or source.label)
    if plot is not None:
        writing.plot(plot, stages, source.label, span)
    if save is not None:
        complain(f"Saved as {save} in {source.save(save, stages[-1].processed)}")
    printing.print_result(source, stages[-1], form)
