"""`acqd export`: stored runs and files, in formats that other programs read."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from functools import partial
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer
from typer import Option

from acqd.cli.options import (
    ConfigOption,
    DecimalOption,
    RateOption,
    StationDbOption,
    TimeUnitOption,
    database_of,
    hints_of,
)
from acqd.cli.output import complain
from acqd.cli.results_options import Instrument, Since, Until
from acqd.errors import AcqdError, InputError

if TYPE_CHECKING:
    from acqd.archive.exporting import Exporter, Outgoing
    from acqd.formats.hints import Hints
    from acqd.store.database import Database

Loader: TypeAlias = Callable[[], "Outgoing"]
FILE_SUFFIXES = (".cdf", ".aia", ".nc", ".csv", ".txt")  # nobody means a folder by these


class Form(StrEnum):
    ANDI = "andi"
    ANDI_MS = "andi-ms"
    GCWERKS = "gcwerks"
    CSV = "csv"


def export(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RUN|FILE]...", help="Stored runs by id or name, or files."),
    ] = None,
    output: Annotated[
        Path, Option("--output", metavar="FOLDER", file_okay=False, help="Where the files go.")
    ] = Path(),
    form: Annotated[
        Form | None, Option("--format", help="By default andi, or andi-ms for mass spectra.")
    ] = None,
    everything: Annotated[bool, Option("--all", help="Every finished run.")] = False,
    since: Since = None,
    until: Until = None,
    instrument: Instrument = None,
    scale: Annotated[
        float | None, Option(metavar="FACTOR", help="For gcwerks: multiply by this, and round.")
    ] = None,
    resample: Annotated[
        int | None, Option(metavar="HZ", min=1, max=10**6, help="For gcwerks: interpolate.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace files that exist.")] = False,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Write runs as ANDI/AIA with their peaks, ANDI-MS, GCWerks' text or CSV.

    Prints each file that it wrote. Whatever a format cannot hold exactly is reported.

    Example: acqd export --db station.db --from 2024-09-24 --format csv --output runs
    """
    if bool(names) == bool(everything or since or until or instrument):
        raise typer.BadParameter("either name runs or files, or give --all, --from or --to")
    if since and until and until <= since:
        raise typer.BadParameter("it lies before --from", param_hint="--to")
    if form is not Form.GCWERKS and (scale is not None or resample):
        raise typer.BadParameter("--scale and --resample are for --format gcwerks")
    if scale is not None and not 0 < scale < inf:
        raise typer.BadParameter("give a number above 0", param_hint="--scale")
    if output.suffix.lower() in FILE_SUFFIXES and not output.is_dir():
        raise typer.BadParameter(
            f"it takes a folder, and {output} looks like a file; files are named after their "
            "runs, and --format chooses their kind",
            param_hint="--output",
        )
    from acqd.archive.exporting import Exporter

    hints = hints_of(rate_hz, time_unit, decimal)
    exporter = Exporter(output, form, overwrite, scale, resample)
    files = [name for name in names or () if _is_file(name)]
    done = [_export(exporter, path, partial(_file, path, hints, exporter)) for path in files]
    if not names or len(files) < len(names):
        from acqd.store.database import Database

        with Database(database_of(config, db), create=False) as database:
            wanted = [name for name in names or () if name not in files]
            for name in wanted or list(_period(database, instrument, since, until)):
                done.append(_export(exporter, f"run {name}", partial(_stored, database, name)))
    if not done:
        raise InputError("no finished run matches; `acqd runs` lists them")
    if not all(done):
        raise typer.Exit(1)


def _is_file(name: str) -> bool:
    """A number is an id. What is spelled like a path is a file even if absent, to be told so."""
    from acqd.archive.run_files import RUN_EXTENSIONS

    like_path = os.sep in name or name.lower().endswith((*RUN_EXTENSIONS, ".txt"))
    return like_path or (not name.isdecimal() and os.path.lexists(name))


def _export(exporter: "Exporter", title: str, load: Loader) -> bool:
    """A run that fails does not cost the others."""
    try:
        for path in exporter.export(load(), lambda note: complain(f"{title}: {note}")):
            print(path)
    except AcqdError as error:
        complain(error if str(error).startswith(title) else f"{title}: {error}")
        return False
    return True


def _file(name: str, hints: "Hints", exporter: "Exporter") -> "Outgoing":
    from acqd.archive.exporting import Outgoing
    from acqd.archive.importing import label_of
    from acqd.cli.files import as_run
    from acqd.cli.integrating import integrated
    from acqd.formats.reading import read

    recording, path = as_run(name, read(name, **vars(hints))), Path(name)
    label = label_of(path.name, recording)
    recording = replace(recording, started=label.started)
    tabled = recording.traces if exporter.form_of(recording) == Form.ANDI else ()
    peaks = {trace.channel: integrated(recording, trace, None).peaks for trace in tabled}
    stem = label.name if label.started else path.stem
    return Outgoing(recording, label, stem, peaks, source=path)


def _period(
    database: "Database", instrument: str | None, since: datetime | None, until: datetime | None
) -> Iterator[str]:
    from acqd.store import runs

    with database.read() as connection:
        listed = runs.listing(connection, instrument=instrument)
    for run in listed:
        if (since and run.started < since) or (until and run.started >= until):
            continue
        if run.state is runs.State.RUNNING or not run.points:
            complain(f"run {run.id}: left out, as it is still running or has no points")
        else:
            yield str(run.id)


def _stored(database: "Database", name: str) -> "Outgoing":
    from acqd.archive import exporting, query, query_notes, query_runs
    from acqd.store import runs

    with database.read() as connection:
        [run] = query_runs.typed(connection, [runs.find(connection, name)])
        if run.state is not runs.State.COMPLETE:
            complain(f"run {name}: it is {run.state}, so its file holds only a part of a run")
        if query_notes.awaiting(connection, query.Selection(run=run.id)):
            complain(f"run {name}: its peaks await `acqd reprocess`")
        several = len(runs.latest(connection)) > 1
        outgoing = exporting.stored(connection, run)
    return replace(outgoing, instrument=run.instrument if several else None)
