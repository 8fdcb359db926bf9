"""The `visa` link: a Keysight Truevolt multimeter, with the start contact on its trigger input."""

from acqd.instrument import LinkType, Source, Table
from acqd.validation import validate
from acqd_drivers.digitiser.cycle import DigitisedGc
from acqd_drivers.digitiser.settings import chromatograph
from acqd_drivers.visa.settings import VisaSettings
from acqd_drivers.visa.truevolt import Truevolt


def _visa(table: Table, instrument: object) -> Source:
    gc = chromatograph(table, instrument)
    settings = validate(VisaSettings, table.values, str(table.file), table.key)
    return DigitisedGc(gc, Truevolt(gc, settings), settings, settings.channels, settings.resource)


VISA: LinkType = _visa
