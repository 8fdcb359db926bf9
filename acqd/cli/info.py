"""`acqd info`: what files hold."""

from acqd.cli.files import Files
from acqd.cli.options import FilesArgument, FormatOption
from acqd.cli.output import Format, print_rows


def info(paths: FilesArgument, form: FormatOption = Format.TABLE) -> None:
    """Describe each trace in the files.

    Example: acqd info run1.cdf run2.csv
    """
    files = Files(paths)
    rows = (
        {
            "file": path,
            "channel": trace.channel,
            "points": trace.signal.size,
            "start_s": float(trace.time_s[0]),
            "end_s": float(trace.time_s[-1]),
            "unit": trace.unit,
            "max_signal": float(trace.signal.max()),
            "started": recording.started,
            "sample": recording.sample,
        }
        for path, recording in files.recordings()
        for trace in recording.traces
    )
    print_rows(rows, form)
    files.finish()
