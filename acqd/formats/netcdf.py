"""The netCDF-3 container of ANDI files."""

import io
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.errors import Incomplete
from acqd.formats.text import decode
from acqd.trace import Array

# netCDF fills floats that were never written with 9.97e36.
UNWRITTEN_ABOVE = 9.9e36
ANDI_MISSING = -9999
# scipy has no error of its own: it trips over whatever the bytes make of it.
_FAULTS = (ValueError, TypeError, LookupError, ArithmeticError, SyntaxError, AttributeError)


@dataclass(frozen=True)
class Dataset:
    attributes: dict[str, Any]
    variables: dict[str, Any]

    def text(self, name: str, of: str | None = None) -> str | None:
        """A global attribute, or one of the variable `of`. None if absent or blank."""
        attributes = self.variables[of]._attributes if of else self.attributes
        value = attributes.get(name)
        if not isinstance(value, bytes):
            return None
        return (decode(value.partition(b"\0")[0]) or "").strip() or None

    def series(self, name: str) -> Array:
        """A one-dimensional variable, with NaN where nothing was written."""
        stored = np.asarray(self.variables[name].data)
        if stored.ndim != 1 or stored.dtype.kind not in "if":
            raise InputError(f"{name} is not a series of numbers")
        limits.check_points(stored.size)
        with np.errstate(invalid="ignore"):  # a damaged value may be a signalling NaN
            values: Array = stored.astype(np.float64)
        values[values > UNWRITTEN_ABOVE] = np.nan
        return values

    def scaled(self, name: str) -> Array:
        """A series, after its `scale_factor` and `add_offset`."""
        attributes = self.variables[name]._attributes
        scale, offset = attributes.get("scale_factor", 1.0), attributes.get("add_offset", 0.0)
        if not all(isinstance(each, float | np.number) for each in (scale, offset)) or not scale:
            raise InputError(f"{name} has no usable scale_factor or add_offset; export it again")
        with np.errstate(all="ignore"):  # what is not finite counts as missing
            return self.series(name) * float(str(scale)) + float(str(offset))

    def stamp(self, name: str) -> datetime | None:
        """A malformed stamp means that the time is unknown; the points are still good."""
        stamp = re.sub(r"([+-])(\d{3})$", r"\g<1>0\2", self.text(name) or "")  # Finnigan's -700
        try:
            return datetime.strptime(stamp, "%Y%m%d%H%M%S%z").astimezone(UTC)
        except (ValueError, OverflowError):
            return None

    def number(self, name: str) -> float | None:
        """A scalar variable. None if absent or marked as missing."""
        if name not in self.variables:
            return None
        stored = np.asarray(self.variables[name].data)
        if stored.size != 1 or stored.dtype.kind not in "if":
            raise InputError(f"{name} is not a number")
        # By way of its shortest decimal, a 32-bit 0.1 is 0.1 again, not 0.10000000149.
        value = float(str(stored.flat[0]))
        return value if abs(value) < UNWRITTEN_ABOVE and value != ANDI_MISSING else None


class _Stream(io.BytesIO):
    """Gives out no more than it holds, though a header lays many variables over the same bytes."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._size = self._left = len(content)

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or size < 0:
            raise ValueError("a negative length")
        if self.tell() + size > self._size:
            self.seek(self._size)
            raise ValueError("a length past the end")
        self._left -= size
        if self._left < 0:
            raise ValueError("overlapping variables")
        return super().read(size)


def parse_netcdf(content: bytes) -> Dataset:
    from scipy.io import netcdf_file

    if content[3:4] not in (b"\x01", b"\x02", b""):
        raise InputError("not netCDF-3; export the chromatogram as ANDI/AIA")
    stream = _Stream(content)
    try:
        with np.errstate(over="raise"):
            file: Any = netcdf_file(stream, mmap=False)
    except _FAULTS as error:
        if cut := stream.tell() >= len(content):
            cause = f"is truncated: it ends after {len(content)} bytes, before its data do"
        else:
            cause = f"is damaged near byte {stream.tell()}"
        kind = Incomplete if cut else InputError
        raise kind(f"the netCDF file {cause}; copy or export it again") from error
    with file:
        return Dataset(dict(file._attributes), dict(file.variables))
