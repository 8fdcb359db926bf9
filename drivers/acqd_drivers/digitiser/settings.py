"""The keys that the digitiser links have in common."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field, StrictFloat

from acqd.errors import InputError
from acqd.instrument import Table
from acqd.validation import Settings
from acqd_drivers.chromatograph import Chromatograph


class OutputSettings(Settings):
    """One analog output of the GC."""

    name: str = Field("front", min_length=1)
    full_scale_v: StrictFloat = Field(1.0, gt=0)


class DigitiserSettings(Settings):
    start: Literal["contact", "software"] = "contact"
    start_level: Literal["low", "high"] = "low"  # a contact that closes pulls its input down
    timeout_s: StrictFloat = Field(5.0, gt=0, le=600)


class SerialSettings(DigitiserSettings):
    port: str = Field(min_length=1)
    debounce_s: StrictFloat = Field(0.05, ge=0, le=5)


def chromatograph(table: Table, instrument: object) -> Chromatograph:
    if not isinstance(instrument, Chromatograph):
        raise InputError(f"{table.file}: {table.key}: this link serves only a gas chromatograph")
    return instrument


def check_outputs(table: Table, gc: Chromatograph, outputs: Sequence[OutputSettings]) -> None:
    if not 1 <= len(outputs) <= gc.max_channels:
        raise InputError(
            f"{table.file}: {table.key}.channels has {len(outputs)} entries; "
            f"a {gc.name} takes 1 to {gc.max_channels}"
        )
    check_distinct(table, "name", [output.name for output in outputs])


def check_distinct(table: Table, what: str, values: Sequence[object]) -> None:
    for value in values:
        if values.count(value) > 1:
            raise InputError(
                f"{table.file}: {table.key}: the {what} {value!r} is used more than once; "
                "give each its own"
            )
