"""Points as bytes, exact to the bit for any float64. docs/database.md gives the layout.

Each column becomes integers, then their differences, which are small on a smooth signal or a
regular clock. Those are split into planes of bytes, so that zlib sees like beside like.
"""

import struct
import zlib
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acqd.formats.limits import MAX_POINTS
from acqd.store.errors import DamagedChunkError
from acqd.trace import Array

_Integers: TypeAlias = NDArray[np.int64]

VERSION = 1
_COLUMN = struct.Struct("<IdBBB")  # points, step, shift, order of differences, planes
_BIT_PATTERN = 0.0  # the step that says: the integers are the floats' own bits
_BINARY_STEP = 2.0**-16  # divides whole numbers, and their means over any power of two up to 65,536
_MAX_ORDER = 2  # second differences take out a regular clock; higher ones only amplify noise
_MAX_COUNT = 2.0**62  # of steps; safely inside an int64
# A chunk this small is a moment of a live run, and is merged later: time counts more than bytes.
_FEW_POINTS = 128
_SMALL_WINDOW_BITS, _SMALL_MEMORY_LEVEL = 11, 4  # zlib's presets set up 256 kB for every chunk
# A column of zeros takes no bytes. Past this length, the times or masses beside it must show it.
_UNBACKED_POINTS = 2**18


class _Column(NamedTuple):
    points: int
    step: float
    shift: int
    order: int
    planes: int
    stored: bytes


def encode(time_s: Array, signal: Array, lsb: float | None = None) -> bytes:
    """`lsb` is a hint that saves space if the signal is a multiple of it."""
    if time_s.ndim != 1 or time_s.shape != signal.shape:
        raise ValueError(f"times of shape {time_s.shape} for a signal of shape {signal.shape}")
    parts = (*_encode_column(time_s, None), *_encode_column(signal, lsb))
    if len(time_s) <= _FEW_POINTS:
        compressor = zlib.compressobj(wbits=_SMALL_WINDOW_BITS, memLevel=_SMALL_MEMORY_LEVEL)
        return bytes([VERSION]) + compressor.compress(b"".join(parts)) + compressor.flush()
    return _compress(VERSION, parts)


def pack(version: int, columns: Iterable[Array]) -> bytes:
    """Columns of any lengths, behind a byte that says what they are."""
    return _compress(version, (part for each in columns for part in _encode_column(each, None)))


def _compress(version: int, parts: Iterable[bytes]) -> bytes:
    compressor = zlib.compressobj()
    packed = [bytes([version])]
    for part in parts:
        # Ending the block gives each plane a Huffman code of its own.
        packed += [compressor.compress(part), compressor.flush(zlib.Z_BLOCK)]
    return b"".join([*packed, compressor.flush()])


def decode(data: bytes) -> tuple[Array, Array]:
    """The times and the signal."""
    time_s, signal = unpack(data, (VERSION,), 2)
    if time_s.size != signal.size:
        raise damaged(f"{time_s.size} times for {signal.size} values")
    return time_s, signal


def unpack(data: bytes, versions: Container[int], count: int) -> list[Array]:
    if not data or data[0] not in versions:
        raise DamagedChunkError(f"unknown chunk format {data[:1].hex() or '(empty)'}")
    try:
        columns = _inflate(data[1:], count)
    except (zlib.error, struct.error) as error:
        raise damaged(str(error)) from error
    backed = max(_UNBACKED_POINTS, *(len(column.stored) for column in columns))
    if (claimed := max(column.points for column in columns)) > backed:
        raise damaged(f"it claims {claimed} points, but does not hold them")
    return list(map(_decode_column, columns))


def damaged(cause: str) -> DamagedChunkError:
    return DamagedChunkError(f"the chunk is damaged ({cause})")


def _inflate(packed: bytes, count: int) -> list[_Column]:
    """Unpack no more than each column's head accounts for."""
    inflater, columns = zlib.decompressobj(), []
    for _ in range(count):
        head = inflater.decompress(packed, _COLUMN.size)
        points, step, shift, order, planes = _COLUMN.unpack(head)
        if points > MAX_POINTS or order > _MAX_ORDER or planes > 8 or not 0 <= step < np.inf:
            raise damaged("a column has an impossible head")
        size = points * planes  # to zlib, a limit of 0 is none
        stored = inflater.decompress(inflater.unconsumed_tail, size) if size else b""
        if len(stored) != size:
            raise damaged(f"it claims {points} points, but does not hold them")
        columns.append(_Column(points, step, shift, order, planes, stored))
        packed = inflater.unconsumed_tail
    if inflater.decompress(packed, 1) or not inflater.eof:  # the end brings the checksum
        raise damaged("it does not end where its columns do")
    return columns


def _encode_column(values: Array, lsb: float | None) -> Iterator[bytes]:
    values = np.asarray(values, dtype=np.float64)
    step, counts = _count_steps(np.abs(values), lsb)
    used_bits = int(np.bitwise_or.reduce(counts))
    shift = max((used_bits & -used_bits).bit_length() - 1, 0)  # low bits that are zero throughout
    counts = counts >> shift
    # The complement keeps -0.0 apart from 0.0; rounding a signal near zero gives both.
    integers = np.where(np.signbit(values), ~counts, counts)
    if len(values) <= _FEW_POINTS:
        order, residuals = 1, _unsigned(_differences(integers))
    else:
        order, residuals = _smallest_differences(integers)
    planes = (int(residuals.max(initial=0)).bit_length() + 7) // 8
    yield _COLUMN.pack(len(values), step, shift, order, planes)
    for plane in residuals.astype("<u8").view(np.uint8).reshape(-1, 8).T[:planes]:
        yield plane.tobytes()


def _count_steps(sizes: Array, lsb: float | None) -> tuple[float, _Integers]:
    """A step that gives back every size exactly, and how many of it each size is."""
    bits = sizes.view(np.int64)
    for step in (lsb, _BINARY_STEP):
        if step is None or not 0 < step < np.inf:
            continue
        with np.errstate(all="ignore"):
            counts = np.rint(sizes / step)
            if np.all(counts < _MAX_COUNT) and np.array_equal((counts * step).view(np.int64), bits):
                return step, counts.astype(np.int64)
    return _BIT_PATTERN, bits


def _smallest_differences(integers: _Integers) -> tuple[int, NDArray[np.uint64]]:
    """The order that needs the fewest bits. Overflow wraps around, and the sums wrap back."""
    candidates = [_unsigned(integers)]
    for _ in range(_MAX_ORDER):
        integers = _differences(integers)
        candidates.append(_unsigned(integers))
    order = int(np.argmin([np.log2(candidate + 1.0).sum() for candidate in candidates]))
    return order, candidates[order]


def _differences(integers: _Integers) -> _Integers:
    return np.concatenate([integers[:1], integers[1:] - integers[:-1]])


def _unsigned(integers: _Integers) -> NDArray[np.uint64]:
    return ((integers << 1) ^ (integers >> 63)).view(np.uint64)  # 0, -1, 1, -2 ...


def _decode_column(column: _Column) -> Array:
    points, step, shift, order, planes, stored = column
    octets = np.zeros((points, 8), np.uint8)
    octets[:, :planes] = np.frombuffer(stored, np.uint8).reshape(planes, points).T
    residuals = octets.view("<u8").ravel()
    integers = (residuals >> 1).astype(np.int64) ^ -(residuals & 1).astype(np.int64)
    for _ in range(order):
        integers = np.cumsum(integers)
    negative = integers < 0
    counts = np.where(negative, ~integers, integers) << shift
    with np.errstate(over="ignore"):  # only a damaged step can overflow
        bits = counts if step == _BIT_PATTERN else (counts * step).view(np.int64)
    values: Array = (bits | (negative.astype(np.int64) << 63)).view(np.float64)
    return values
