import struct

import numpy as np
import pytest

from acqd import read
from acqd.errors import InputError
from acqd.formats.errors import Incomplete
from tests.support.sms import DIRECTORY_END, STARTED, container, packed, sms_bytes

SPECTRA = [{}, {57: 63, 58.1: 64}, {}, {0.1: 0, 60: 2**14, 650: 2**22}, {91: 2**30 - 1}]
SMS = sms_bytes([1, 2, 3.5, 4, 6], SPECTRA, segments=(0, 3))
RECORDS = DIRECTORY_END + 66 + 2 * 55


@pytest.fixture
def load(tmp_path):
    def load(content, name="run"):
        (tmp_path / name).write_bytes(content)
        return read(tmp_path / name)

    return load


def patched(content, at, new):
    return content[:at] + new + content[at + len(new) :]


def star(bunches=(8, 8, 8), length_s=0.3, scale=1e6, version=0x0320):
    fields = 8, 80, length_s / 60, b"450", scale, b"ECD", b"Volts"
    sections = {
        "Detector": struct.pack("<32xHf4xf20s218xf44x40s20s", *fields),
        "RawData": np.array([bunches, [-5, 0, 2_000_000]], "<i4").T.tobytes(),
        "InjectionLog": struct.pack("<2xI", STARTED),
    }
    return container(sections, b"", version)


def test_numbers_of_every_length_and_empty_scans(load):
    assert b"".join(map(packed, (570, 9546, 11, 1234))) == bytes.fromhex("423A654A0B44D2")
    run = load(SMS)
    spectra = map(run.scans.spectrum, range(5))
    assert [dict(zip(each.mz, each.intensity, strict=True)) for each in spectra] == SPECTRA
    assert run.time_s == pytest.approx([1, 2, 3.5, 4, 6])
    assert run.segments_s == pytest.approx((4,))
    assert (run.sample, run.started.timestamp(), run.details["trap_c"]) == ("air", STARTED, 150)


def test_processing_by_the_vendor_keeps_the_identity(load):
    again = sms_bytes([1, 2, 3.5, 4, 6], SPECTRA, extra={"MSResults:1": b"peaks"})
    assert load(again).identity == load(SMS).identity


@pytest.mark.parametrize("content", [SMS, star()], ids=["sms", "run"])
def test_every_cut_is_incomplete(load, content):
    for size in [*range(20), *range(20, len(content), 37), len(content) - 1]:
        with pytest.raises(Incomplete, match="run: "):
            load(content[:size])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (patched(SMS, RECORDS + 39 + 22, b"\1"), "scan 2 sums to 127, but its TIC is 1"),
        (patched(SMS, DIRECTORY_END + 30, b"\xff" * 4), "claims scans 1 to 4294967295"),
        (patched(SMS, RECORDS, b"\xff" * 4), "claim more bytes"),
        (patched(SMS, 2, b"\x0a"), "version is 0x030a"),
        (star(version=0x0400), "version is 0x0400"),
        (star(bunches=(8, 8, 4)), "no single data rate"),
        (star(length_s=60), "do not make 1 min"),
        (star(scale=1e3), "scaled by 1000"),
    ],
    ids=range(8),
)
def test_what_cannot_be_vouched_for_is_refused(load, content, cause):
    with pytest.raises(InputError, match=f"{cause}.*export the run as AIA") as caught:
        load(content)
    assert not isinstance(caught.value, Incomplete)


def test_xms_is_refused(load):
    with pytest.raises(InputError, match=r"\.XMS files; export the run as AIA"):
        load(bytes(99), "a.XMS")


def test_a_damaged_byte_never_changes_the_tic_or_crashes(load):
    for at in range(DIRECTORY_END, RECORDS + 5 * 39 + 45):
        try:
            run = load(patched(SMS, at, bytes([SMS[at] ^ 0xC1])))
        except InputError:
            continue
        assert run.signal.tolist() == [sum(each.values()) for each in SPECTRA]


def test_star_gives_its_own_rate_and_detector(load):
    (trace,) = load(star()).traces
    assert (trace.channel, trace.unit, trace.signal.tolist()) == ("450 ECD", "Volts", [-5e-6, 0, 2])
    assert trace.time_s.tolist() == [0, 0.1, 0.2]


def test_the_real_sms(shared_data):
    run = read(shared_data / "varian/STRD15.SMS")
    scans, apex = run.scans, run.scans.spectrum(1444)
    assert (len(scans), np.count_nonzero(run.signal), scans.mz.size) == (3432, 3043, 935_314)
    assert (run.signal.argmax(), run.signal.max()) == (1444, 35_101_045)
    assert (apex.mz.size, apex.mz[apex.intensity.argmax()]) == (308, 155.1)
    assert run.time_s[1444] == pytest.approx(14.633083 * 60)
    assert run.started.timestamp() == 1407556255


def test_the_real_run_equals_its_export(shared_data):
    run, export = (read(shared_data / f"varian/NSO-1_001.{end}") for end in ("run", "cdf"))
    np.testing.assert_array_equal(run.time_s, export.time_s)
    np.testing.assert_allclose(run.signal, export.signal, rtol=2e-7)
    assert (run.started, run.sample) == (export.started, export.sample)
    assert run.traces[0].channel == export.traces[0].channel
