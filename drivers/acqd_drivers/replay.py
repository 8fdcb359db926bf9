"""A chromatogram file as an instrument that has one run to give."""

from pydantic import StrictFloat

from acqd.errors import InputError
from acqd.formats.hints import KeyHints
from acqd.formats.reading import read_hinted
from acqd.instrument import DriverType, Source, Table
from acqd.pacing import Speed
from acqd.playback import Playback
from acqd.validation import Settings, validate


class ReplaySettings(Settings):
    file: str
    speed: Speed = 1.0
    rate_hz: StrictFloat | None = None
    time_unit: str | None = None
    decimal: str | None = None


def _replay(table: Table) -> Source:
    settings = validate(ReplaySettings, table.values, str(table.file), table.key)
    try:
        hints = KeyHints(settings.rate_hz, settings.time_unit, settings.decimal)
    except InputError as error:
        raise InputError(f"{table.file}: {table.key}: {error}") from error
    try:
        recording = read_hinted(table.file.parent / settings.file, hints)
    except InputError as error:
        raise InputError(f"{table.file}: {table.key}.file: {hints.worded(str(error))}") from error
    return Playback(recording, settings.speed)


REPLAY: DriverType = _replay
