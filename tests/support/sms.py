"""Small Varian .SMS files, and the container that they share with Star's .RUN."""

import struct

import numpy as np

DIRECTORY_END = 3238
STARTED = 1_700_000_000


def container(sections, signature=b"SATURNWS", version=0x0309):
    """A directory, and then the sections, which are given as {name: bytes}."""
    spans, end = [("DIRECTORY", 28, DIRECTORY_END)], DIRECTORY_END
    for name, body in sections.items():
        spans.append((name, end, end := end + len(body)))
    head = struct.pack("<HH4x8s14xH6x", 28, version, signature, len(spans) - 1)
    for number, (name, start, end) in enumerate(spans, 1):
        head += struct.pack("<IIH8x32s", start, end, number % len(spans), name.encode())
    return head.ljust(DIRECTORY_END, b"\0") + b"".join(sections.values())


def packed(number):
    size = next(size for size in (1, 2, 3, 4) if number < 1 << (8 * size - 2))
    return (number | (size - 1) << (8 * size - 2)).to_bytes(size, "big")


def sms_bytes(time_s, spectra, *, started=STARTED, sample="air", segments=(0,), extra=None):
    """A run with a spectrum, {m/z: intensity}, at each time. Intensities are rounded.

    `segments` holds the index of each segment's first scan, and `extra` further sections,
    {name: bytes}, such as the vendor's program adds when it processes a run.
    """
    minutes = np.asarray(time_s, float) / 60
    records, data, tics = [], bytearray(), []
    for index, spectrum in enumerate(spectra):
        points = sorted((round(mz * 10), round(float(y))) for mz, y in spectrum.items())
        steps = np.diff([0, *(mz for mz, _ in points)]).tolist()
        pairs = (packed(step) + packed(y) for step, (_, y) in zip(steps, points, strict=True))
        body = b"".join(pairs) + b"\0\0"
        tics.append(sum(y for _, y in points))
        base = max(points, key=lambda point: point[1], default=(0, 0))
        segment = sum(first <= index for first in segments)
        fields = len(body), len(data), index + 1, minutes[index], 100, tics[-1], 650, 10, *base
        records.append(struct.pack("<IIIdHIHHHIB2x", *fields, segment))
        data += body
    ends = [*segments[1:], len(records)]
    table = b"".join(
        struct.pack("<HddBII28x", number, minutes[first], minutes[end - 1], 1, first + 1, end)
        for number, (first, end) in enumerate(zip(segments, ends, strict=True), 1)
    )
    scans_at = 66 + len(table)
    data_at = scans_at + 39 * len(records)
    head = struct.pack(
        "<8HIIH10I",
        *(777, 5, 5, 1, 0, 100, 10, 650),
        *(started, started + round(time_s[-1]), len(segments)),
        *(1, len(records), int(np.argmax(tics)) + 1, max(tics)),
        *(66, scans_at - 55, scans_at, data_at - 39, data_at, data_at + len(data) - len(body)),
    )
    return container(
        {
            "MSData": head + table + b"".join(records) + data,
            "ModAttr.40": struct.pack(
                "<2x80s54s3H2xH", b"MS Workstation", b"6.9.3", 150, 50, 250, 40
            ),
            "SamplePrep.40": sample.encode() + b"\0junk",
            "InjectionLog": struct.pack("<2xI190s219s", started, sample.encode(), b"Trap"),
            **(extra or {}),
        }
    )
