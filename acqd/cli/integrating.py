"""Integrate a recording's trace in the way that suits it: as it is, or by its ions."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from acqd.cli.files import Files
from acqd.errors import InputError

if TYPE_CHECKING:
    from acqd.integration.method import Method
    from acqd.integration.results import Integration
    from acqd.scans import Scans
    from acqd.trace import Recording, Trace


class Integrated(NamedTuple):
    trace: "Trace"
    result: "Integration"
    ion: float | None = None  # whose trace this is
    scans: "Scans | None" = None  # whose TIC this is


def integrated(
    recording: "Recording",
    trace: "Trace",
    method: "Method | None",
    run_type: str | None = None,
    clip_level: float | None = None,
) -> "Integration":
    import acqd

    own = method and method.for_channel(trace.channel)
    if recording.scans is None:
        return acqd.integrate(
            trace.time_s, trace.signal, own, run_type=run_type, clip_level=clip_level
        )
    return acqd.integrate_scans(
        recording.scans,
        own,
        run_type=run_type,
        clip_level=clip_level,
        segments_s=recording.segments_s,
    )


def results_of(
    recording: "Recording",
    trace: "Trace",
    method: "Method | None",
    ions: Sequence[float],
    files: Files,
) -> Iterator[Integrated]:
    """The trace's own result, or else one for each of `ions`."""
    from acqd.integration.method import Method

    if method is None and (stored := files.methods_toml.get(trace.channel)):
        method = Method.from_toml(stored)
    scans = recording.scans
    if not ions:
        clip_level = files.clip_levels.get(trace.channel)
        result = integrated(recording, trace, method, files.run_type, clip_level)
        yield Integrated(trace, result, scans=scans)
        return
    if scans is None:
        raise InputError("it has no spectra; leave --ion out")
    from acqd.spectra.ions import integrate_ion
    from acqd.trace import Trace

    for mz in ions:
        own = Trace(scans.time_s, scans.ion(mz), f"m/z {mz:g}", trace.unit)
        result = integrate_ion(
            scans, mz, method, run_type=files.run_type, segments_s=recording.segments_s
        )
        yield Integrated(own, result, ion=mz)
