"""`acqd ports`, `standards`, `calibration` and `flags`: records that are loaded from a file."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.changing import InstrumentOption, ReasonOption, reading, report, writing
from acqd.cli.options import ConfigOption, StationDbOption
from acqd.errors import InputError

_DEFAULTS = "# No settings are loaded, so the defaults apply.\n"
_File = Annotated[Path, typer.Argument(metavar="FILE", help="The whole record, as text.")]


def load_ports(
    file: _File,
    instrument: InstrumentOption = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Replace the ports log with a file's.

    Columns: date (yymmdd), time (hhmm), port, tank, regulator, type.

    Example: acqd ports load ports.log
    """
    from acqd.archive import records_loading, trail
    from acqd.calibration.ports import PortsLog

    ports = PortsLog.from_text(_read(file), str(file))
    with writing(config, db, create=True) as connection:
        outcome = records_loading.load_ports(
            connection, ports, trail.local_author(reason), instrument
        )
    report(outcome)


def show_ports(
    instrument: InstrumentOption = None, config: ConfigOption = None, db: StationDbOption = None
) -> None:
    """Print the ports log, in the form that `load` takes.

    Example: acqd ports show > ports.log
    """
    from acqd.archive import records

    with reading(config, db) as connection:
        print(records.load(connection, instrument).ports.to_text(), end="")


def load_standards(
    file: _File,
    instrument: InstrumentOption = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Replace the tanks' concentrations with a file's.

    The header names the columns, as in "tank co2 ch4". A column ch4_sd holds uncertainties, and
    a column date lets a tank drift from row to row.

    Example: acqd standards load standards.txt
    """
    from acqd.archive import records_loading, trail
    from acqd.calibration.standards import Standards

    standards = Standards.from_text(_read(file), str(file))
    with writing(config, db, create=True) as connection:
        outcome = records_loading.load_standards(
            connection, standards, trail.local_author(reason), instrument
        )
    report(outcome)


def show_standards(
    instrument: InstrumentOption = None, config: ConfigOption = None, db: StationDbOption = None
) -> None:
    """Print the tanks' concentrations, in the form that `load` takes.

    Example: acqd standards show > standards.txt
    """
    from acqd.archive import records

    with reading(config, db) as connection:
        print(records.load(connection, instrument).standards.to_text(), end="")


def load_calibration(
    file: _File,
    instrument: InstrumentOption = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Replace the calibration settings with a file's.

    The file is TOML: units, scales, and how each compound is calculated.

    Example: acqd calibration load calibration.toml
    """
    from acqd.archive import records_loading, trail
    from acqd.calibration.settings import Settings

    toml = _read(file)
    Settings.from_toml(toml, str(file))
    with writing(config, db, create=True) as connection:
        outcome = records_loading.load_calibration(
            connection, toml, trail.local_author(reason), instrument
        )
    report(outcome)


def show_calibration(
    instrument: InstrumentOption = None, config: ConfigOption = None, db: StationDbOption = None
) -> None:
    """Print the calibration settings, in the form that `load` takes.

    Example: acqd calibration show > calibration.toml
    """
    from acqd.archive import records
    from acqd.archive.records_keys import Kind

    with reading(config, db) as connection:
        print(records.text_of(connection, Kind.CALIBRATION, instrument) or _DEFAULTS, end="")


def load_flags(
    file: _File,
    instrument: InstrumentOption = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Replace the range flags with a file's.

    Columns: date, time, date, time, port, gas, flag. Ranges that were set with `acqd flag` are
    replaced too; flags on points stay.

    Example: acqd flags load flags.txt
    """
    from acqd.archive import flags, trail
    from acqd.calibration.range_flags import RangeFlags

    ranges = RangeFlags.from_text(_read(file), str(file))
    with writing(config, db, create=True) as connection:
        outcome = flags.load_ranges(connection, ranges, trail.local_author(reason), instrument)
    report(outcome)


def show_flags(
    instrument: InstrumentOption = None, config: ConfigOption = None, db: StationDbOption = None
) -> None:
    """Print the range flags, in the form that `load` takes.

    Example: acqd flags show > flags.txt
    """
    from acqd.archive import records

    with reading(config, db) as connection:
        print(records.own_ranges(connection, instrument).to_text(), end="")


def _read(file: Path) -> str:
    from acqd.text.decoding import read_text

    text = read_text(file)
    if not text.strip():  # as after a failed redirection; it must not wipe the record
        raise InputError(f"{file}: it is empty; to remove every row, load a file of just a comment")
    return text
