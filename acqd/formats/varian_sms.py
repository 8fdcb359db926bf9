"""Varian .SMS: an ion trap's run, as MS Workstation saves it."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acqd.formats import limits
from acqd.formats.ms_runs import ms_run, ordered
from acqd.formats.varian_sections import damaged, parse_sections, unfinished, unknown, unpack
from acqd.scans import Scans
from acqd.trace import Recording

Integers: TypeAlias = NDArray[np.int64]

SIGNATURE = b"SATURNWS"
SIGNATURE_AT = 8
VERSION = 0x0309
STEPS_PER_MZ = 10
# The first and last scan number, and where the first scan record and the first spectrum lie.
_HEAD = "<26xII16xI4xI4x"
_SCAN = np.dtype(
    {
        "names": ["size", "position", "minutes", "tic", "segment"],
        "formats": ["<u4", "<u4", "<f8", "<u4", "u1"],
        "offsets": [0, 4, 12, 22, 36],
        "itemsize": 39,
    }
)
_LONGEST_NUMBER = 4  # bytes
_LONGEST_SPECTRUM = 2**18  # bytes: every step up to m/z 3,000, at the longest numbers


def read_sms(content: bytes) -> Recording:
    sections = parse_sections(content, VERSION)
    started = sections.injected()
    records, packed = _records(sections.one("MSData"))
    scans = _scans(records, packed)
    if (wrong := np.flatnonzero((sums := scans.tic()) != records["tic"])).size:
        at = wrong[0]
        raise damaged(f"scan {at + 1} sums to {sums[at]:.0f}, but its TIC is {records['tic'][at]}")
    changes = np.flatnonzero(np.diff(records["segment"])) + 1
    return ms_run(
        ordered(scans),
        unit="counts",
        started=started,
        sample=sections.text("SamplePrep", 0, 20),
        segments_s=tuple(scans.time_s[changes].tolist()),
        details={
            "instrument": sections.text("InjectionLog", 196, 19),
            "method": sections.text("InjectionLog", 415, 260),
            "software": sections.text("ModAttr", 2, 80),
            "software_version": sections.text("ModAttr", 82, 30),
            **_temperatures(sections.find("ModAttr")),
        },
    )


def _temperatures(attributes: list[bytes]) -> dict[str, float]:
    if len(attributes) != 1:
        return {}
    values = unpack("<136x3H", attributes[0], "ModAttr")
    return dict(zip(("trap_c", "manifold_c", "transfer_line_c"), values, strict=True))


def _records(section: bytes) -> tuple[NDArray[Any], bytes]:
    """A record for each scan, and their spectra end to end."""
    first, last, records_at, spectra_at = unpack(_HEAD, section, "MSData")
    if not last:
        raise unfinished("it has no scans")
    count = last - first + 1
    if count < 1 or records_at + count * _SCAN.itemsize > len(section):
        raise damaged(f"it claims scans {first} to {last}, which its data cannot hold")
    limits.check_scans(count)
    records = np.frombuffer(section, _SCAN, count, records_at)
    ends = np.cumsum(records["size"], dtype=np.int64)
    if spectra_at + ends[-1] > len(section):
        raise damaged("its scans claim more bytes than it holds")
    if (ends - records["size"] != records["position"]).any() or not records["size"].all():
        raise unknown("its spectra do not follow one another")
    if records["size"].max() > _LONGEST_SPECTRUM:
        raise damaged(f"scan {records['size'].argmax() + 1} is longer than a spectrum can be")
    return records, section[spectra_at : spectra_at + ends[-1]]


def _scans(records: NDArray[Any], packed: bytes) -> Scans:
    """A spectrum is pairs of a step in m/z and an intensity, closed by a pair of zeros."""
    begins = records["position"].astype(np.int64)
    sizes = (np.frombuffer(packed, np.uint8) >> 6) + 1  # of a number, if one began at that byte
    places = _number_places(sizes, begins, begins + records["size"])
    numbers = _numbers(packed, places, sizes[places])
    ends = np.append(np.searchsorted(places, begins[1:]), places.size)
    unclosed = (ends % 2 == 1) | (numbers[ends - 1] != 0) | (numbers[np.maximum(ends - 2, 0)] != 0)
    if unclosed.any():
        raise damaged(f"the spectrum of scan {np.argmax(unclosed) + 1} has no proper end")
    closers = ends // 2 - 1
    starts = np.append(0, closers - np.arange(closers.size))
    steps = np.cumsum(numbers[0::2], dtype=np.float64)
    mz = np.delete(steps, closers) - np.repeat(np.append(0, steps[closers[:-1]]), np.diff(starts))
    intensity = np.delete(numbers[1::2], closers).astype(np.float64)
    with np.errstate(all="ignore"):  # a damaged time is refused later, by its scan's number
        time_s = records["minutes"] * 60
    return Scans(time_s, starts, mz / STEPS_PER_MZ, intensity)


def _number_places(sizes: NDArray[Any], at: Integers, ends: Integers) -> Integers:
    """Where numbers begin. Each tells only where the next does, so all scans are walked abreast."""
    begins, scans = np.zeros(sizes.size, bool), at.size
    while at.size:
        begins[at] = True
        at = at + sizes[at]
        if not (going := at < ends).all():
            if (over := at > ends).any():
                raise damaged(
                    f"a spectrum overruns its end, {ends[over][0]} bytes into the spectra"
                )
            at, ends = at[going], ends[going]
    limits.check_points(int(np.count_nonzero(begins)) // 2 - scans)
    return np.flatnonzero(begins)


def _numbers(packed: bytes, places: Integers, sizes: NDArray[Any]) -> NDArray[np.uint32]:
    """Big-endian, below the two bits that give their size."""
    words: NDArray[np.uint32] = np.ndarray(
        len(packed), ">u4", packed + bytes(_LONGEST_NUMBER), strides=(1,)
    )
    numbers: NDArray[np.uint32] = (words[places] & 0x3FFF_FFFF) >> 8 * (_LONGEST_NUMBER - sizes)
    return numbers
