"""`acqd tune`: the method that a trace suggests."""

from textwrap import indent
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.cli.files import Files, as_run
from acqd.cli.options import (
    DecimalOption,
    FilesArgument,
    MethodOption,
    RateOption,
    TimeUnitOption,
    hints_of,
)
from acqd.cli.output import complain
from acqd.errors import InputError

if TYPE_CHECKING:
    from acqd.formats.hints import Hints
    from acqd.integration.method import Method
    from acqd.trace import Recording, Trace

UpdateTimesOption = Annotated[
    bool,
    typer.Option(
        "--update-times",
        help="Take the file as a calibration run: print --method with its retention times.",
    ),
]


def tune(
    paths: FilesArgument,
    method_path: MethodOption = None,
    update_times: UpdateTimesOption = False,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Derive a method from a trace, and print it as TOML.

    The output is always one valid method: that of the first trace. Those of further files and
    channels follow as comments, for comparison.

    Example: acqd tune run.cdf > method.toml
    """
    import acqd

    if update_times and (method_path is None or len(paths) > 1):
        raise typer.BadParameter("it takes --method and one file", param_hint="--update-times")
    hints = hints_of(rate_hz, time_unit, decimal)
    given = acqd.Method.load(method_path) if method_path else None
    if given and update_times:
        heading = _comment(f"Retention times from {paths[0]}\n")
        print(heading + _updated(given, paths[0], hints).to_toml(), end="")
        return
    files = Files(paths, hints=hints)
    methods = files.apply(lambda run, trace: [(trace.channel, _tuned(run, trace, given))])
    for number, (path, (channel, method)) in enumerate(methods):
        heading = _comment(f"Derived from {path}: {channel}\n")
        toml = method.to_toml()
        print(f"\n{heading}{_comment(toml)}" if number else heading + toml, end="")
    files.finish()


def _tuned(recording: "Recording", trace: "Trace", given: "Method | None") -> "Method":
    import acqd
    from acqd.spectra.ions import tune_scans

    if recording.scans is not None:
        return tune_scans(recording.scans, given)
    return acqd.tune(trace.time_s, trace.signal, given and given.for_channel(trace.channel))


def _updated(method: "Method", path: str, hints: "Hints") -> "Method":
    import acqd
    from acqd.cli.integrating import integrated
    from acqd.integration.identification import missing_references
    from acqd.integration.retention_updates import sound, with_times_of

    peaks, absent = {}, []
    recording = as_run(path, acqd.read(path, **hints.keywords))
    for trace in recording.traces:
        own = method.for_channel(trace.channel)
        found = peaks[trace.channel] = sound(integrated(recording, trace, own).peaks)
        if missing := missing_references(found, own):
            raise InputError(
                f"{path}: {trace.channel}: no sound peak for the reference {', '.join(missing)}; "
                "widen its window or use another run"
            )
        names = {peak.name for peak in found}
        absent += [(trace.channel, c.name) for c in own.compounds if c.name not in names]
    if not any(peaks.values()):
        raise InputError(f"{path}: no sound peak for any compound of the method")
    for channel, name in absent:
        complain(f"{path}: {channel}: no sound peak for {name}; only references can move it")
    return with_times_of(method, peaks)


def _comment(text: str) -> str:
    return indent(text, "# ")
