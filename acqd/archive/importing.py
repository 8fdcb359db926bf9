"""Runs that were recorded elsewhere, into the database. `reprocess` derives their results."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from sqlalchemy import Connection, select

from acqd.archive import run_names, staleness
from acqd.archive.run_names import Label
from acqd.errors import InputError
from acqd.formats.hints import NO_HINTS, Hints
from acqd.formats.reading import read
from acqd.store import channels, outbox, points, runs, scans, schema
from acqd.store.database import Database
from acqd.trace import Recording, Trace

# Never a real instrument's name by default: a foreign run must not slip into its series.
DEFAULT_INSTRUMENT = "import"
NO_VALUES = "the file has no values here"

_SAMPLE = run_names.compile_pattern(run_names.SAMPLE_PATTERN)


@dataclass(frozen=True)
class Imported:
    run: runs.Run
    added: bool  # False if the database had it already


def import_files(
    database: Database,
    paths: Sequence[Path],
    instrument: str | None = None,
    pattern: re.Pattern[str] | None = None,
    *,
    hints: Hints = NO_HINTS,
    refused: Callable[[InputError], None],
    progress: Callable[[str, int, int], None],
) -> list[Imported]:
    """A bad file goes to `refused`, and does not cost the others."""
    done = []
    try:
        for number, path in enumerate(paths, 1):
            try:
                done.append(import_file(database, path, instrument, pattern, hints))
            except InputError as error:
                refused(error)
            progress("Importing", number, len(paths))
    finally:
        # Even if nothing was added: an earlier import may have been killed before it got here.
        with database.write() as connection:
            staleness.mark(connection, instrument or DEFAULT_INSTRUMENT)
    return done


def import_file(
    database: Database,
    path: Path,
    instrument: str | None = None,
    pattern: re.Pattern[str] | None = None,
    hints: Hints = NO_HINTS,
) -> Imported:
    """One file, in one transaction. An InputError names the file, and nothing of it is stored."""
    recording = read(path, **hints.keywords)
    try:
        label = label_of(path.name, recording, pattern)
        with database.write() as connection:
            return add_recording(connection, recording, label, instrument, str(path.absolute()))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def label_of(name: str, recording: Recording, pattern: re.Pattern[str] | None = None) -> Label:
    """The file's name comes first, then the pattern, then the time that the file holds."""
    label = run_names.parse(name) or Label()
    if label.type is None or label.port is None:
        label = label.otherwise(run_names.search(pattern or _SAMPLE, recording.sample))
        if pattern:
            label = label.otherwise(run_names.search(pattern, name))
    if label.port is None and isinstance(port := recording.details.get("port"), int):
        label = replace(label, port=port)
    own = recording.started and recording.started.astimezone(UTC)
    if own and label.started in (None, own.replace(second=0, microsecond=0)):
        return replace(label, started=own)  # the file knows the seconds too
    return label


def add_recording(
    connection: Connection,
    recording: Recording,
    label: Label,
    instrument: str | None = None,
    source: str | None = None,
) -> Imported:
    """Store a whole run, unless the instrument has it; or, with none named, any instrument."""
    if not recording.timed:
        raise InputError("it holds spectra without times, not a run; use acqd spectrum")
    started = label.started or recording.started
    # The file's own time survives a rename. Without one, equal signals are told apart by name.
    identity = replace(recording, started=recording.started or started).identity
    if (known := _stored(connection, {identity, recording.identity}, instrument)) is not None:
        return Imported(runs.get(connection, known), added=False)
    if started is None:
        raise InputError(
            "neither the file nor its name says when it was injected; "
            f"name it like {run_names.EXAMPLE} (UTC), or give --pattern the groups date and time"
        )
    started = started.astimezone(UTC)
    ended = _end(started, recording)
    run = runs.start(
        connection,
        instrument=instrument or DEFAULT_INSTRUMENT,
        name=replace(label, started=started).name,
        started=started,
        type=label.type,
        port=label.port,
        sample=_storable(recording.sample),
        source=_storable(source),
        identity=identity,
    )
    for earlier in runs.replaced_by(connection, run.id):
        runs.withdraw_peaks(connection, earlier)
    for trace in recording.traces:
        _add_trace(connection, run.id, recording, trace)
    return Imported(runs.end(connection, run.id, runs.State.COMPLETE, ended), added=True)


def _stored(connection: Connection, identities: set[str], instrument: str | None) -> int | None:
    run = schema.runs.c
    whose = run.instrument == instrument if instrument else run.instrument != outbox.REPLAY
    # Filtered here, as SQLite would otherwise walk the instrument's runs for each file.
    query = select(run.id, run.state, whose).where(run.identity.in_(identities))
    found = connection.execute(query).all()
    return next((id_ for id_, state, ours in found if ours and state == runs.State.COMPLETE), None)


def _end(started: datetime, recording: Recording) -> datetime:
    last_s = max(float(trace.time_s[-1]) for trace in recording.traces)
    try:
        return started + timedelta(seconds=max(last_s, 0.0))
    except OverflowError as error:
        raise InputError(f"it ends at {last_s:g} s; count time from the injection") from error


def _add_trace(connection: Connection, run_id: int, recording: Recording, trace: Trace) -> None:
    spectra = recording.scans if trace is recording.traces[0] else None
    steps_s = np.diff(trace.time_s)
    channel_id = channels.add(
        connection,
        run_id,
        trace.channel,
        unit=trace.unit,
        rate_hz=1 / float(np.median(steps_s)) if steps_s.size else None,
        scans=spectra is not None,
        segments_s=() if spectra is None else recording.segments_s,
    )
    points.add(connection, channel_id, trace.time_s, trace.signal)
    if spectra is not None:
        scans.add(connection, channel_id, spectra)
    for first_s, last_s in trace.missing:
        # A gap reaches from the last point before it to the first one after.
        before, after = trace.time_s[trace.time_s < first_s], trace.time_s[trace.time_s > last_s]
        start_s = float(before[-1]) if before.size else first_s
        end_s = float(after[0]) if after.size else last_s
        points.add_gap(connection, channel_id, start_s, end_s, NO_VALUES)


def _storable(text: str | None) -> str | None:
    """SQLite refuses text that is not valid Unicode, and a label must not cost the run."""
    return text and text.encode(errors="backslashreplace").decode()
