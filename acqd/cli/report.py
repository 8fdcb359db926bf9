"""What the printable report of a stored run says."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stdout
from hashlib import sha256
from io import StringIO
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from acqd.cli.output import Row, cell, print_peaks
from acqd.cli.report_pages import Pages
from acqd.cli.show_results import print_result
from acqd.errors import InputError
from acqd.integration.results import Peak
from acqd.store import integrations, methods
from acqd.store.recordings import StoredRun


def write_report(
    path: Path,
    stored: StoredRun,
    peaks: dict[str, list[Peak]],
    versions: dict[str, str],
    results: Sequence[Row],
    cautions: Sequence[str],
) -> None:
    """For each channel its facts over its plot, then its peak table; last, the concentrations."""
    run = stored.run
    pages = Pages(f"{run.instrument}, run {run.id}: {run.name}")
    for trace in stored.recording.traces:
        found, name = peaks[trace.channel], trace.channel
        facts = [*_run_facts(stored), ("method", versions[name]), *_channel_facts(stored, name)]
        facts += [("caution", text) for text in cautions]
        method_toml = stored.channels[name].method_toml
        pages.add_channel([f"{k:<12}{v}" for k, v in facts], trace, found, method_toml)
        unit = trace.unit or "signal units"
        header, *rows = _printed(print_peaks, found)
        pages.add_text(f"Peaks of {name}: areas in {unit} x s, heights in {unit}", rows, header)
    if not stored.recording.traces:
        pages.add_text("No channel was recorded", [f"{k:<12}{v}" for k, v in _run_facts(stored)])
    if results:
        lines = [line for each in results for line in _printed(print_result, each)]
        pages.add_text("Concentrations", lines[1:])
    try:
        path.write_bytes(pages.pdf())
    except OSError as error:
        raise InputError(f"{path}: cannot write the report: {error.strerror}") from error


def _run_facts(stored: StoredRun) -> Iterator[tuple[str, str]]:
    run = stored.run
    yield "started", f"{cell(run.started)} ({run.state}{', a flush' * run.flush})"
    parts = (run.type, run.port is not None and f"port {run.port}", run.sample)
    yield "sample", ", ".join(part for part in parts if part) or "not named"


def method_versions(connection: Connection, stored: StoredRun) -> dict[str, str]:
    """By channel, what its peaks were found with: after reprocessing, not the run's own method."""
    run = stored.run
    texts = dict.fromkeys(stored.channels, _version(connection, run.method_id))
    near = list(integrations.finished(connection, run.instrument, run.started, run.started))
    for basis in (basis for each in near if each.run.id == run.id for basis in each.bases):
        text = _version(connection, basis.method_id) if basis.integrated else "not integrated yet"
        texts[basis.channel] = text + (f"; it failed: {basis.error}" if basis.error else "")
    return texts


def _version(connection: Connection, method_id: int | None) -> str:
    if method_id is None:
        return "no version: every setting was derived from the run"
    digest = sha256(methods.get(connection, method_id).encode()).hexdigest()
    return f"version {method_id} ({digest[:12]})"


def _channel_facts(stored: StoredRun, name: str) -> Iterator[tuple[str, str]]:
    channel = stored.channels[name]
    unit = channel.unit or "signal units"
    rate = f" at {channel.rate_hz:.4g} Hz" if channel.rate_hz else ""
    yield "channel", f"{name}, {channel.points} {'scans' if channel.scans else 'points'}{rate}"
    noise = "none yet" if channel.noise is None else f"{channel.noise:.4g} {unit}/s"
    if channel.monitor_noise is not None:
        noise += f" (the monitor measured {channel.monitor_noise:.4g})"
    yield "noise used", noise
    yield "LSB", f"{channel.lsb:.6g} {unit}" if channel.lsb else _unstated_lsb(stored, name, unit)
    if channel.time_estimated:
        yield "caution", "times and areas are estimated: the device has no sample clock"
    if gaps := stored.gaps[name]:
        spans = ", ".join(f"{gap.start_s:.2f} to {gap.end_s:.2f} s" for gap in gaps)
        yield "points lost", spans


def _unstated_lsb(stored: StoredRun, name: str, unit: str) -> str:
    signal = next(each.signal for each in stored.recording.traces if each.channel == name)
    steps = np.diff(np.unique(signal))
    seen = f"; its values lie at least {steps.min():.6g} {unit} apart" if steps.size else ""
    return f"not stated by the source{seen}"


def _printed(printer: Callable[..., None], subject: object) -> list[str]:
    """The report's tables are those of `acqd show`, to the digit."""
    with redirect_stdout(StringIO()) as text:
        printer(subject)
    return text.getvalue().splitlines()
