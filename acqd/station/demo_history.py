"""The demo GC's simulated past, put into a database or written as files."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, Protocol, TypeAlias, cast

from sqlalchemy import Connection

from acqd import plugins
from acqd.archive import methods, records_loading, run_names, staleness, trail
from acqd.archive.importing import add_recording
from acqd.archive.reprocessing import reprocess
from acqd.calibration.ports import PortsLog
from acqd.calibration.standards import Standards
from acqd.errors import AcqdError, InputError
from acqd.integration.method import Method
from acqd.station.demo_station import GC, METHOD
from acqd.store import changes, runs
from acqd.store.database import Database
from acqd.trace import Recording

Progress: TypeAlias = Callable[[str, int, int], None]

RUNS_PER_COMMIT = 25  # spares the disk, in transactions that are still short
REASON = "simulated history"  # of its records, by which the live demo knows such a database
CALIBRATION = 'unit = "ppt"\nscale = "simulated"\n'
# What turns the files into results.
STEPS = (
    "method add method.toml",
    "ports load ports.log",
    "standards load standards.txt",
    "calibration load calibration.toml",
    "import runs",
    "reprocess",
    "results --compound propane --type air",
)


class History(Protocol):
    """What the simulators offer as `history` in the entry-point group `acqd.demos`."""

    @property
    def air_port(self) -> int: ...

    @property
    def std_port(self) -> int: ...

    @property
    def ports_log(self) -> str: ...

    @property
    def standards(self) -> str: ...

    @property
    def simulator(self) -> dict[str, Any]: ...

    def recordings(self) -> Iterator[tuple[str, Recording]]: ...

    def __len__(self) -> int: ...


def simulate(days: int) -> History:
    """A history that ends now."""
    return cast(History, plugins.demo("history")(days, datetime.now(UTC)))


def continued(path: Path) -> History | None:
    """The history in this database, carried on until now; None if it holds none."""
    if not path.is_file():
        return None
    with Database(path) as database, database.read() as connection:
        if not any(change.reason == REASON for change in changes.listing(connection)):
            return None
        past = runs.listing(connection, instrument=GC)
    if not past:
        return None
    return simulate(max(round((datetime.now(UTC) - past[0].started) / timedelta(days=1)), 1))


def fill(database: Database, history: History, progress: Progress) -> None:
    """Records, runs and results. A database that is in use is refused."""
    with database.write() as connection:
        if runs.listing(connection, last=1) or changes.listing(connection):
            raise InputError(
                f"{database.path}: it already holds runs or records, which simulated ones must "
                "not be mixed with; name a new file"
            )
        _load_records(connection, history)
    named, done = history.recordings(), 0
    while batch := list(islice(named, RUNS_PER_COMMIT)):
        with database.write() as connection:
            for name, recording in batch:
                label = run_names.parse(name) or run_names.Label()
                add_recording(connection, recording, label, GC, "simulator")
        progress("Simulating", done := done + len(batch), len(history))
    with database.write() as connection:
        staleness.mark(connection, GC)
    if failures := reprocess(database, progress=progress).failures:
        raise AcqdError("\n".join(failures))


def write_files(history: History, folder: Path, progress: Progress) -> None:
    """The records, and a folder `runs` of CSV files. Nothing is ever overwritten."""
    texts = {
        "method.toml": METHOD,
        "ports.log": history.ports_log,
        "standards.txt": history.standards,
        "calibration.toml": CALIBRATION,
    }
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder}: it is not empty; name a new folder")
        (folder / "runs").mkdir(parents=True)
        for name, text in texts.items():
            (folder / name).write_text(text)
        for number, (name, recording) in enumerate(history.recordings(), 1):
            (folder / "runs" / f"{name}.csv").write_text(_csv(recording))
            progress("Simulating", number, len(history))
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror}") from error


def _load_records(connection: Connection, history: History) -> None:
    author = trail.local_author(REASON)
    methods.add(connection, Method.from_toml(METHOD), author, instrument=GC)
    records_loading.load_standards(connection, Standards.from_text(history.standards), author)
    records_loading.load_ports(connection, PortsLog.from_text(history.ports_log), author)
    records_loading.load_calibration(connection, CALIBRATION, author)


def _csv(recording: Recording) -> str:
    """A stretch of missing values is written as its first and last row, with empty cells."""
    (trace,) = recording.traces
    values = (f"{value:.10g}" for value in trace.signal.tolist())
    rows = dict(zip(trace.time_s.tolist(), values, strict=True))
    rows |= {time_s: "" for span_s in trace.missing for time_s in span_s}
    lines = (f"{time_s:.10g},{rows[time_s]}\n" for time_s in sorted(rows))
    return f"time_s,{trace.channel} ({trace.unit})\n" + "".join(lines)
