"""A file past the limits, or that claims more than it holds, is refused with little memory."""

import base64
import os
import re
import struct
import tracemalloc
import zlib
from pathlib import Path

import pytest

from acqd import AcqdError, read
from acqd.formats import limits, saved_spectra
from acqd.store import codec
from acqd.text.decoding import MAX_SETTINGS_BYTES
from tests.formats.test_corruption import WRITERS
from tests.formats.test_mass_spectra import write_mzml
from tests.formats.test_varian import SMS, patched
from tests.support.files import write_andi
from tests.support.sms import DIRECTORY_END

SMALL_BYTES = 5 * limits.MIB
ZEROS = zlib.compress(bytes(4 * SMALL_BYTES))


def refused(cause, parse, *arguments):
    with pytest.raises(AcqdError, match=cause):
        parse(*arguments)  # whatever it imports is not counted below
    tracemalloc.start()
    try:
        with pytest.raises(AcqdError):
            parse(*arguments)
        assert tracemalloc.get_traced_memory()[1] < SMALL_BYTES
    finally:
        tracemalloc.stop()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run"


def test_a_file_too_large_is_not_read(path):
    path.touch()
    os.truncate(path, limits.MAX_FILE_BYTES + 1)
    refused("run: it has 1,073,741,825 bytes.*1,024 MiB", read, path)


def test_a_pipe_or_a_device_is_not_opened(path):
    os.mkfifo(path)
    refused("run: this is a device, pipe", read, path)
    refused("this is a device, pipe", read, os.devnull)


@pytest.mark.parametrize("kind", WRITERS)
def test_points_are_limited(path, monkeypatch, kind):
    WRITERS[kind](path)
    monkeypatch.setattr(limits, "MAX_POINTS", 3)
    refused("points, past acqd's limit of 3", read, path)


@pytest.mark.parametrize("kind", ["andi-ms", "mzml", "sms"])
def test_scans_are_limited(path, monkeypatch, kind):
    WRITERS[kind](path)
    monkeypatch.setattr(limits, "MAX_SCANS", 2)
    refused("scans, past acqd's limit of 2", read, path)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"signal": (1, -3e38)}, "a value of signal is -3e"),
        ({"interval": 1e20}, "a time is 1e"),
        ({"interval": 1e-20}, "1e-20 s apart"),
    ],
)
def test_absurd_numbers_are_refused(path, fault, cause):
    refused(cause, read, write_andi(path, **fault))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time_s,FID\n0,1\n1,1e308\n2,1\n", "a value of FID is 1e"),
        ("name a\nhz 1e300\n1\n2\n", "s apart"),
        ("1e308,1\n-1e308,2\n", "time"),
    ],
)
def test_absurd_numbers_in_text_are_refused(path, text, cause):
    path.write_text(text)
    refused(cause, read, path)


@pytest.mark.parametrize(("points", "cause"), [(2**31 - 1, "truncated"), (-1, "damaged")])
def test_netcdf_must_hold_its_dimensions(path, points, cause):
    content = write_andi(path).read_bytes()
    at = content.index(b"point_number") + len(b"point_number")
    path.write_bytes(patched(content, at, struct.pack(">i", points)))
    refused(cause, read, path)


def test_netcdf_variables_cannot_share_their_bytes(path):
    head = b"CDF\1" + struct.pack(">4i4si", 0, 10, 1, 1, b"n", 10**5) + bytes(8)
    variables = (
        struct.pack(">i4s7i", 4, b"%04d" % n, 1, 0, 0, 0, 1, 10**5, 20_000) for n in range(400)
    )
    path.write_bytes((head + struct.pack(">2i", 11, 400) + b"".join(variables)).ljust(120_000))
    refused("damaged", read, path)


def test_sms_must_hold_its_scans(path):
    path.write_bytes(patched(SMS, DIRECTORY_END + 30, struct.pack("<I", 900_000)))
    refused("claims scans 1 to 900000", read, path)


@pytest.mark.parametrize(
    ("claimed", "cause"), [(2, "has more"), (10**7, "has 20971520 bytes"), (10**12, "limit")]
)
def test_mzml_arrays_are_measured_before_they_are_unpacked(path, claimed, cause):
    content = write_mzml(path, claimed=claimed).read_bytes()
    path.write_bytes(re.sub(rb"(?<=<binary>)[^<]*", base64.b64encode(ZEROS), content))
    refused(cause, read, path)


def test_mzml_declares_no_entities(path):
    path.write_text('<!DOCTYPE mzML [<!ENTITY a "b">]>' + write_mzml(path).read_text())
    refused("entities", read, path)


def test_a_saved_spectrum_too_large_is_not_read(path):
    saved_spectra.folder_of(path).mkdir()
    (saved := saved_spectra.folder_of(path) / "a.json").touch()
    os.truncate(saved, limits.MAX_FILE_BYTES + 1)
    refused("a.json: .*limit", saved_spectra.load, path, "a")


@pytest.mark.parametrize(("points", "planes"), [(2**32 - 1, 0), (10**7, 0), (10**7, 8)])
def test_a_chunk_must_hold_its_points(points, planes):
    body = struct.pack("<IdBBB", points, 1, 0, 0, planes) * 2
    refused("damaged", codec.decode, b"\1" + zlib.compress(body))


def test_a_chunk_is_not_unpacked_past_its_columns():
    refused("does not end", codec.decode, b"\1" + ZEROS)


def test_the_manual_states_the_limits():
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text()
    sizes = (limits.MAX_FILE_BYTES, MAX_SETTINGS_BYTES)
    figures = [f"{size // limits.MIB:,} MiB" for size in sizes]
    figures += [f"{n:,}" for n in (limits.MAX_POINTS, limits.MAX_SCANS, limits.MAX_CHANNELS)]
    assert [figure for figure in figures if f"| {figure} |" not in page] == []
