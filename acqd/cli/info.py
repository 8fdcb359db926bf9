"""`acqd info`: what files hold."""

from typing import TYPE_CHECKING

from acqd.cli.files import Files
from acqd.cli.options import (
    DecimalOption,
    FilesArgument,
    FormatOption,
    RateOption,
    TimeUnitOption,
    hints_of,
)
from acqd.cli.output import Format, Row, print_rows

if TYPE_CHECKING:
    from acqd.trace import Recording, Trace

# A table or CSV has those that any of its rows has. JSON also has a file's `details`.
COLUMNS = (
    *("file", "channel", "points", "scans", "start_s", "end_s", "unit", "max_signal"),
    *("started", "sample", "spectra", "low_mz", "high_mz"),
)


def info(
    paths: FilesArgument,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Describe each trace, MS run or spectrum in the files.

    Example: acqd info run1.cdf run2.sms
    """
    files = Files(paths, hints=hints_of(rate_hz, time_unit, decimal))
    rows = [
        _row(path, recording, trace)
        for path, recording in files.recordings()
        for trace in recording.traces
    ]
    print_rows(rows, form, [name for name in COLUMNS if any(name in row for row in rows)])
    files.finish()


def _row(path: str, recording: "Recording", trace: "Trace") -> Row:
    row: dict[str, object] = {
        "file": path,
        "channel": trace.channel,
        "points" if recording.scans is None else "scans": trace.signal.size,
        "start_s": float(trace.time_s[0]) if recording.timed else None,
        "end_s": float(trace.time_s[-1]) if recording.timed else None,
        "unit": trace.unit,
        "max_signal": float(trace.signal.max()),
        "started": recording.started,
        "sample": recording.sample,
    }
    if (scans := recording.scans) is not None:
        row["spectra"] = "profile" if scans.profile else "centroid"
        row["low_mz"] = float(scans.mz.min()) if scans.mz.size else None
        row["high_mz"] = float(scans.mz.max()) if scans.mz.size else None
        row["segments_s"] = recording.segments_s
        if len(scans) == 1:
            row["points"] = scans.mz.size
    if recording.details:
        row["details"] = recording.details
    return row
