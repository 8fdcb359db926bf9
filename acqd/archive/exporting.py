"""Runs into a folder, in formats that other programs read, under names that `import` reads."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from acqd.archive.run_names import Label
from acqd.errors import InputError
from acqd.formats import andi_writing, csv_writing
from acqd.formats.gcwerks_text import to_gcwerks_text
from acqd.formats.points import FEWEST_POINTS
from acqd.integration.results import Peak
from acqd.store import peaks, recordings
from acqd.store.points import StoredGap
from acqd.store.runs import Run
from acqd.trace import Recording, Trace

SUFFIXES = {"andi": ".cdf", "andi-ms": ".cdf", "gcwerks": ".txt", "csv": ".csv"}


@dataclass(frozen=True)
class Outgoing:
    recording: Recording
    label: Label
    name: str
    peaks: Mapping[str, Sequence[Peak]] = field(default_factory=dict)  # by channel
    instrument: str | None = None  # given where it needs a folder of its own
    source: Path | None = None


def stored(connection: Connection, run: Run) -> Outgoing:
    loaded = recordings.load(connection, run.id)
    traces = tuple(_with_gaps(each, loaded.gaps[each.channel]) for each in loaded.recording.traces)
    label = Label(run.started, run.type, run.port)
    repeat = re.search(r"-\d+$", run.name)  # of further runs in one minute
    return Outgoing(
        replace(loaded.recording, traces=traces),
        label,
        label.name + (repeat[0] if repeat else ""),
        {name: peaks.load(connection, each.id) for name, each in loaded.channels.items()},
    )


def _with_gaps(trace: Trace, gaps: Sequence[StoredGap]) -> Trace:
    middles_s = np.setdiff1d([(gap.start_s + gap.end_s) / 2 for gap in gaps], trace.time_s)
    return replace(trace, missing=tuple((at_s, at_s) for at_s in middles_s.tolist()))


@dataclass
class Exporter:
    folder: Path
    form: str | None = None  # a key of SUFFIXES; None is whichever ANDI holds the run
    overwrite: bool = False
    scale: float | None = None
    resample_hz: int | None = None
    _written: set[Path] = field(default_factory=set)

    def form_of(self, recording: Recording) -> str:
        return self.form or ("andi" if recording.scans is None else "andi-ms")

    def export(self, run: Outgoing, note: Callable[[str], None]) -> Iterator[Path]:
        """Yields each file once it is whole. `note` hears of all that they do not hold exactly."""
        form = self.form_of(run.recording)
        folder = self.folder / _safe(run.instrument) if run.instrument else self.folder
        files: dict[Path, bytes] = {}
        for channel, content in self._contents(run, form, note):
            parent = folder / _safe(channel) if channel else folder
            names = (run.name + (f"-{n}" if n > 1 else "") + SUFFIXES[form] for n in count(1))
            paths = (parent / name for name in names)
            files[next(p for p in paths if p not in self._written and p not in files)] = content
        self._written.update(files)
        for path in files:
            self._check_free(path, run.source)
        for path, content in files.items():
            _write(path, content)
            yield path

    def _check_free(self, path: Path, source: Path | None) -> None:
        if source and os.path.realpath(path) == os.path.realpath(source):
            raise InputError(f"{path} is the file being exported; give another --output")
        if os.path.lexists(path) and not self.overwrite:
            raise InputError(f"{path} exists; give --overwrite, or another --output")

    def _contents(
        self, run: Outgoing, form: str, note: Callable[[str], None]
    ) -> list[tuple[str | None, bytes]]:
        """Each with its channel, where the channels cannot share a file."""
        traces = _with_points(run.recording, note)
        if form == "andi-ms":
            return [(None, andi_writing.to_andi_ms(run.recording))]
        if run.recording.scans is not None:
            note("only the TIC is written; --format andi-ms keeps the spectra")
        if form == "gcwerks":
            if run.label.started is None:
                raise InputError("GCWerks needs the injection time; name the file YYMMDD.HHMM.PORT")
            if len(traces) < len(run.recording.traces):
                raise InputError("GCWerks tells channels by their column, and one has no points")
            name = replace(run.label, type=None).name
            return [(None, to_gcwerks_text(traces, name, note, self.scale, self.resample_hz))]
        if form == "csv" and csv_writing.share_times(traces):
            return [(None, csv_writing.to_csv(traces))]
        several = len(run.recording.traces) > 1
        return [
            (
                trace.channel if several else None,
                csv_writing.to_csv([trace]) if form == "csv" else _andi(run, trace, note),
            )
            for trace in traces
        ]


def _with_points(recording: Recording, note: Callable[[str], None]) -> list[Trace]:
    traces = [trace for trace in recording.traces if trace.time_s.size >= FEWEST_POINTS]
    if not traces:
        raise InputError("it has no points to export")
    for trace in recording.traces:
        if trace not in traces:
            note(f"{trace.channel} has under {FEWEST_POINTS} points, and is left out")
    return traces


def _andi(run: Outgoing, trace: Trace, note: Callable[[str], None]) -> bytes:
    found = run.peaks.get(trace.channel, ())
    own = [peak for peak in found if peak.ion is None]
    if len(own) < len(found):
        note("peaks that were found on single ions are left out of the TIC's peak table")
    if not andi_writing.is_even(trace.time_s):
        note(f"{trace.channel} has gaps or uneven times, so its reader must use raw_data_retention")
    return andi_writing.to_andi(run.recording, trace, own)


def _safe(name: str) -> str:
    """As the name of a folder that is not hidden."""
    return re.sub(r"[^\w-]", "_", name)


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk leaves no run that merely looks shorter."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
