"""A chromatogram file as an instrument that has one run to give."""

from acqd.errors import InputError
from acqd.formats.reading import read
from acqd.instrument import DriverType, Source, Table
from acqd.pacing import Speed
from acqd.playback import Playback
from acqd.validation import Settings, validate


class ReplaySettings(Settings):
    file: str
    speed: Speed = 1.0


def _replay(table: Table) -> Source:
    settings = validate(ReplaySettings, table.values, str(table.file), table.key)
    try:
        recording = read(table.file.parent / settings.file)
    except InputError as error:
        raise InputError(f"{table.file}: {table.key}.file: {error}") from error
    return Playback(recording, settings.speed)


REPLAY: DriverType = _replay
