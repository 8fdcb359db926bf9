"""Loading the ports log, the standards file and the calibration settings. A load replaces."""

from collections.abc import Collection

from sqlalchemy import Connection

from acqd.archive import records_checks, trail
from acqd.archive.records_keys import EVERY_INSTRUMENT, Kind, scope
from acqd.archive.trail import Author, Outcome
from acqd.calibration.ports import PortsLog
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.store import records


def load_ports(
    connection: Connection, ports: PortsLog, author: Author, instrument: str | None = None
) -> Outcome:
    old = PortsLog.from_text(_own(connection, Kind.PORTS, instrument))
    summary = f"ports log{scope(instrument)} {tally(old.rows, ports.rows, 'rows')}"
    text = ports.to_text() if ports.rows else None
    return _replace(connection, Kind.PORTS, text, summary, author, instrument)


def load_standards(
    connection: Connection, standards: Standards, author: Author, instrument: str | None = None
) -> Outcome:
    old = Standards.from_text(_own(connection, Kind.STANDARDS, instrument))
    summary = f"standards{scope(instrument)} {tally(old.rows, standards.rows, 'values')}"
    text = standards.to_text() if standards.rows else None
    return _replace(connection, Kind.STANDARDS, text, summary, author, instrument)


def load_calibration(
    connection: Connection, toml: str, author: Author, instrument: str | None = None
) -> Outcome:
    """The text is kept with its comments."""
    Settings.from_toml(toml, "the calibration settings")
    verb = "replaced" if _own(connection, Kind.CALIBRATION, instrument) else "loaded"
    summary = f"calibration settings{scope(instrument)} {verb}"
    text = toml.replace("\r\n", "\n").strip()
    return _replace(connection, Kind.CALIBRATION, text and f"{text}\n", summary, author, instrument)


def tally(old: Collection[object], new: Collection[object], noun: str) -> str:
    if not old:
        return f"loaded ({noun}: {len(new)})"
    added, removed = set(new) - set(old), set(old) - set(new)
    kept = len(new) - len(added)
    return f"replaced ({noun}: {kept} kept, {len(added)} added, {len(removed)} removed)"


def _own(connection: Connection, kind: Kind, instrument: str | None) -> str:
    return records.get(connection, kind, instrument or EVERY_INSTRUMENT) or ""


def _replace(
    connection: Connection,
    kind: Kind,
    text: str | None,
    summary: str,
    author: Author,
    instrument: str | None,
) -> Outcome:
    values = {instrument or EVERY_INSTRUMENT: text or None}
    change = trail.commit(connection, kind, values, summary, author, instrument)
    warnings = records_checks.of_instrument(connection, instrument)
    if not instrument:
        own = sorted(records.of_kind(connection, kind).keys() - {EVERY_INSTRUMENT})
        warnings += [f"{name} keeps its own file, loaded with --instrument" for name in own]
    if kind is not Kind.CALIBRATION:
        warnings += records_checks.of_tanks(connection, instrument)
    return Outcome(change, warnings)
