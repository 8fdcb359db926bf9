"""Cut and corrupted binary files end in a result or an AcqdError."""

import struct
import zlib
from datetime import UTC, datetime

import numpy as np
import pytest

from acqd import Scans, Spectrum
from acqd.formats import saved_spectra
from acqd.spectra.history import Processed, Saved, Step
from acqd.store import codec, scan_codec
from tests.formats.corruption import from_file, read_and_integrate, survives
from tests.formats.test_mass_spectra import write_andi_ms, write_mzml
from tests.support.files import write_andi
from tests.support.sms import STARTED, container, sms_bytes

TIME_S = np.arange(120) / 10
SIGNAL = np.rint(
    900 * np.exp(-((TIME_S - 6) ** 2) * 4) + np.random.default_rng(0).normal(9, 2, 120)
)
SPECTRUM = Spectrum(np.array([50.0, 60.5]), np.array([3.0, 4.0]))


def write_star(path):
    fields = 8, 80, 0.2, b"450", 1e6, b"ECD", b"Volts"
    sections = {
        "Detector": struct.pack("<32xHf4xf20s218xf44x40s20s", *fields),
        "RawData": np.array([np.full(120, 8), SIGNAL], "<i4").T.tobytes(),
        "InjectionLog": struct.pack("<2xI", STARTED),
    }
    path.write_bytes(container(sections, b"", 0x0320))


WRITERS = {
    "andi": lambda path: write_andi(path, SIGNAL, detector_unit="mV", retention_unit="minutes"),
    "andi-uneven": lambda path: write_andi(path, SIGNAL, times=TIME_S, flag="N"),
    "andi-ms": write_andi_ms,
    "mzml": write_mzml,
    "run": write_star,
    "sms": lambda path: path.write_bytes(
        sms_bytes(TIME_S[1:], [{57: int(value), 91.1: 5} for value in SIGNAL[1:]])
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_runs(tmp_path, kind):
    WRITERS[kind](path := tmp_path / "run")
    survives(from_file(path, read_and_integrate), path.read_bytes(), text=kind == "mzml")


def test_saved_spectra(tmp_path):
    def load(_):
        return list(map(str, saved_spectra.load(raw, "a").processed.history))

    raw, processed = tmp_path / "run", Processed(SPECTRUM, (Step("combine", {"scans": "1:2"}),))
    saved_spectra.save(raw, Saved("a", datetime(2020, 1, 1, tzinfo=UTC), processed))
    path = saved_spectra.folder_of(raw) / "a.json"
    survives(from_file(path, load), path.read_bytes(), text=True)


@pytest.mark.parametrize(
    ("decode", "chunk"),
    [
        (codec.decode, codec.encode(TIME_S[:9], SIGNAL[:9])),
        (
            lambda data: scan_codec.decode(data).tic(),
            scan_codec.encode(Scans.of([1, 2], [SPECTRUM] * 2)),
        ),
    ],
    ids=["points", "scans"],
)
def test_stored_chunks(decode, chunk):
    survives(decode, chunk)
    # Damage from before it was compressed, which no checksum shows.
    survives(lambda body: decode(chunk[:1] + zlib.compress(body)), zlib.decompress(chunk[1:]))
