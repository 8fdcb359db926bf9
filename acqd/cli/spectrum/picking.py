"""The spectrum that the steps start from: a scan, scans combined or refined, or a saved one."""

import numpy as np
import typer

from acqd import spectra
from acqd.cli.output import complain
from acqd.cli.spectrum.sources import Source
from acqd.cli.spectrum.steps import completed
from acqd.errors import InputError
from acqd.scans import Scans, Spectrum
from acqd.spectra.history import Processed, Step
from acqd.spectra.ranges import scan_indices

IDENTITY_DIGITS = 16  # enough to notice that a file now holds another run


def picked(
    source: Source, step: Step | None, scan: str | None, time: str | None, background: str | None
) -> Processed:
    recording = source.recording()
    scans = recording.scans
    try:
        if scans is None or not len(scans):
            raise InputError("it holds no mass spectra; for a chromatogram, use `acqd integrate`")
        if time is not None:
            if not recording.timed:
                raise InputError("its spectra have no times; choose one with --scan")
            scan = _at_times(scans, time, "--time")
            background = background and _at_times(scans, background, "--background")
        elif scan is None:
            scan = f"1:{len(scans)}" if step and step.name == "combine" else _top(scans)
        step, spectrum = _from_scans(scans, step, scan, background, recording.timed)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    origin = Step("read", {"run": source.label, "identity": recording.identity[:IDENTITY_DIGITS]})
    return Processed(spectrum, (origin, step))


def recalled(source: Source, name: str) -> Processed:
    processed = source.recall(name).processed
    identity = source.recording().identity[:IDENTITY_DIGITS]
    if any(step.parameters.get("identity", identity) != identity for step in processed.history):
        complain(f"{source}: the raw data have changed since {name} was saved")
    return processed


def _top(scans: Scans) -> str:
    return str(scans.tic().argmax() + 1)


def _from_scans(
    scans: Scans, step: Step | None, ranges: str, background: str | None, timed: bool
) -> tuple[Step, Spectrum]:
    first, *others = scan_indices(scans, ranges, "--scan")
    if step is None and not others and not background:
        when = {"time_s": round(float(scans.time_s[first]), 3)} if timed else {}
        return Step("pick", {"scan": first + 1, **when}), scans.spectrum(first)
    step = step or completed("combine", {})
    if step.name == "refine":
        if others or background:
            raise typer.BadParameter("refine takes the one scan at a peak's top, and no background")
        refined = spectra.refine(scans, first + 1, **step.parameters)
        return Step("refine", {"scan": first + 1, **step.parameters}), refined
    combined = spectra.combine(scans, ranges, background=background or (), **step.parameters)
    chosen = {"scans": ranges, "background": background or "none"}
    return Step("combine", {**chosen, **step.parameters}), combined


def _at_times(scans: Scans, text: str, option: str) -> str:
    """Ranges of seconds as ranges of scans. A lone time is the nearest scan."""
    time_s, ranges = scans.time_s, []
    slack_s = float(np.diff(time_s).max(initial=0)) / 2
    for part in text.split(","):
        try:
            start_s, end_s = map(float, part.split(":") if ":" in part else (part, part))
        except ValueError:
            raise InputError(f"{option} is {text!r}; write seconds as 372.5 or 370:375") from None
        if start_s == end_s and time_s[0] - slack_s <= start_s <= time_s[-1] + slack_s:
            ranges.append(str(np.abs(time_s - start_s).argmin() + 1))
        elif len(inside := np.flatnonzero((time_s >= start_s) & (time_s <= end_s))):
            ranges.append(f"{inside[0] + 1}:{inside[-1] + 1}")
        else:
            raise InputError(
                f"{option} {part} holds no scan; the run lasts from {time_s[0]:g} to "
                f"{time_s[-1]:g} s"
            )
    return ",".join(ranges)
