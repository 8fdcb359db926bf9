"""Text as people and their programs save it."""

import tomllib
from datetime import UTC, datetime

import numpy as np
import pytest

from acqd import Method, read
from acqd.calibration.ports import PortsLog
from acqd.calibration.range_flags import RangeFlags
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.errors import InputError
from acqd.formats.delimited import read_delimited
from acqd.formats.hints import Hints
from acqd.formats.spectra import read_spectrum
from acqd.station.config import load_config


def parsed(text, **hints):
    return read_delimited(text, "run.csv", Hints(**hints))


@pytest.mark.parametrize(
    "text",
    [
        "Run 7\n2024\n\nTIME (MIN);FID\r0,5;1234,5\r1;-2\r",
        "sep=;\nZeit [min];FID\n0,5;1.234,5\n1;\u22122\n\x1a",
        'time_s,FID\n30,"1,234.5"\n60,-2\n',
        '"time_min","FID"\n"0,5","1234,5"\n"1","-2"\n',
        "Time (min) FID (pA)\n0,5 1234,5\n1 -2\n",
        "Time\tFID\nms\tpA\n30000\t1 234.5\n60000\t-2\n",
        "# time_min FID\n0.5 1234.5\n1 -2\n",
        "Title,,,\n,,,\n,time_s,FID,\n,30,1234.5,\n,60,-2,\n,,,\n",
        "time_s,FID\n30,1234.5,\n60,-2,\n",
        "time_min,FID\nmin,-\n0.5,1234.5\n1,-2\n",
        ",time_s,FID\n0,30,1234.5\n1,60,-2\n",
        "FID,time_min,time_s\n1234.5,0.5,30\n-2,1,60\n",
    ],
)
def test_layouts(text, caplog):
    (trace,) = parsed(text).traces
    assert trace.channel == "FID"
    assert (trace.time_s.tolist(), trace.signal.tolist()) == ([30, 60], [1234.5, -2])
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "hints", "time_s", "signal"),
    [
        ("1,5\n2,6\n", {"time_unit": "min"}, [60, 120], [5, 6]),
        ("time_s,a\n1,5\n2,6\n", {"time_unit": "min"}, [1, 2], [5, 6]),
        ("5\n6\n\n#N/A\n7\n\n", {"rate_hz": 2}, [0, 0.5, 2], [5, 6, 7]),
        ("FID\n1,5\n2,5\n", {"rate_hz": 2}, [0, 0.5], [1.5, 2.5]),
        ("1,5\n2,5\n", {"rate_hz": 2, "decimal": "comma"}, [0, 0.5], [1.5, 2.5]),
        ("time_s;a\n1;1,234\n2;5\n", {"decimal": "comma"}, [1, 2], [1.234, 5]),
        ("time_s;a\n1;1,234\n2;5\n", {"decimal": "point"}, [1, 2], [1234, 5]),
        ("time_s;a\n1;1.234\n2;5\n", {"decimal": "comma"}, [1, 2], [1234, 5]),
    ],
)
def test_hints_settle_it(text, hints, time_s, signal):
    recording = parsed(text, **hints)
    assert (recording.time_s.tolist(), recording.signal.tolist()) == (time_s, signal)


@pytest.mark.parametrize(
    ("text", "hints", "message"),
    [
        ("time_s,a\n#DIV/0!,1\n1,2\n2,3\n", {}, "line 2: the time is missing"),
        ("5\n6\n", {}, "--rate"),
        ("a,b\n5,1\n4,2\n", {}, "line 3: time must rise.*--rate"),
        ("1,5\n2,5\n", {"rate_hz": 2}, "--decimal"),
        ("1\t5\n2\t5\n", {"rate_hz": 2}, "--time-unit"),
        ("time_s;a\n1;1,234\n2;5\n", {}, "'1,234'.*--decimal"),
        ("time_s;a\n1;1,5\n2;2.5\n", {}, "line 3: '2.5'"),
        ("time_s,a\n0,oops\n1,2\n2,3\n", {}, "line 2: 'oops'"),
        ("time_s,a\nO,1\n1,2\n2,3\n", {}, "line 2: 'O'"),
        ("time_s,a,time_s,b\n0,1,5,1\n1,2,6,2\n", {}, "other times"),
        ("2025 2 24 20 27 31 0\n3\n10\n1 939\n5\n6\n", {}, "promises 939 values"),
    ],
)
def test_doubts_and_faults_are_named(text, hints, message):
    with pytest.raises(InputError, match=message):
        parsed(text, **hints)


@pytest.mark.parametrize(
    ("text", "option"), [("1,5\n2,6\n", "--time-unit"), ("time_s;a\n1;1.234\n2;5\n", "--decimal")]
)
def test_an_assumption_names_its_option(text, option, caplog):
    parsed(text)
    assert option in caplog.text


def test_the_options_reach_the_reader(acqd, tmp_path):
    (path := tmp_path / "run.txt").write_text("1,5\n2,5\n3,5\n")
    (row,) = acqd("info", path, "--rate", "4", "--decimal", "comma", "--format", "json").rows
    assert (row["end_s"], row["max_signal"]) == (0.5, 3.5)


def test_a_spectrum(tmp_path):
    (path := tmp_path / "ms.txt").write_bytes(
        "My sample\r\nM/Z;I\r\n50,5;7\r\n".encode("utf-16-le")
    )
    assert read_spectrum(path).mz.tolist() == [50.5]


def test_a_spectrum_with_mass_in_its_second_column():
    assert parsed("intensity,m/z\n7,50\n3,51\n").scans.mz.tolist() == [50, 51]


def test_an_empty_column_does_not_cost_the_others(caplog):
    assert [trace.channel for trace in parsed("time_s,a,b\n0,,1\n1,,2\n").traces] == ["b"]
    assert "no values: a" in caplog.text


def test_real_exports(shared_data, caplog):
    noaa = read(shared_data / "text-exports/noaa-sf6.txt")
    assert (noaa.signal.size, noaa.signal[0], noaa.time_s[-1]) == (939, 5463882, 93.8)
    assert noaa.started == datetime(2025, 2, 24, 20, 27, 31, tzinfo=UTC)
    assert noaa.details["port"] == 3
    (trace,) = read(shared_data / "text-exports/shimadzu-export.txt").traces
    assert (trace.channel, trace.unit, trace.signal[0]) == ("Detector A-Ch1", "mV", -0.132)
    assert np.array_equal(trace.time_s, np.arange(1801) / 2)
    assert not caplog.text


@pytest.mark.parametrize(
    ("kind", "plain", "saved"),
    [
        (
            PortsLog,
            '080924 0000 1 "CC 1" - std',
            "Ports;;\nDate;Time;Port;Tank;Regulator;Type\n80924;0;1;CC 1;;STD\n;;;;;\n",
        ),
        (PortsLog, "080924 0830 1 A - air", "2008-09-24,8:30,1,A,-,air,,\r"),
        (RangeFlags, "080924 0000 080925 0030 all all F", "80924,0,80925,30,ALL,All,f"),
        (
            Standards,
            "tank ch4 co2\nA 1871.4 -\nB - 400",
            "My tanks\nTANK\tch4\tco2\nA\t1871,4\t\nB\t\t400\n",
        ),
    ],
)
def test_records_from_a_spreadsheet(kind, plain, saved):
    assert kind.from_text(saved).rows == kind.from_text(plain).rows != ()


def test_a_standard_with_a_doubtful_comma_is_refused():
    with pytest.raises(InputError, match=r"line 2: .*'1,871'"):
        Standards.from_text("tank;ch4\nA;1,871\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_in_any_encoding_and_case(tmp_path, encoding):
    text = 'FILTER = False\r[Compounds.CH4]\rUnit = "\u00b5g = TRUE"\rREPORT = "Height"\r'
    (path := tmp_path / "calibration.toml").write_bytes(text.encode(encoding))
    assert tomllib.loads(Settings.load(path).to_toml()) == {
        "filter": False,
        "compounds": {"CH4": {"unit": "\u00b5g = TRUE", "report": "height"}},
    }


def test_a_method_keeps_the_case_of_names():
    method = Method.from_toml('Preset = "STAR"\n[CHANNELS.Fid]\nSmoothing = "Mean"')
    assert method == Method.from_toml('preset = "star"\n[channels.Fid]\nsmoothing = "mean"')
    with pytest.raises(InputError, match="width_s and Width_S are the same key"):
        Method.from_toml("width_s = 1\nWidth_S = 2")


def test_a_station_keeps_the_case_of_names(tmp_path):
    (tmp_path / "Run.csv").write_text("time_s,a\n0,1\n1,2\n")
    (path := tmp_path / "station.toml").write_text(
        'NAME = "Cape"\n[Instruments.GC1]\nDriver = "Replay"\nFILE = "Run.csv"\n'
        '[Instruments.GC1.Sequence]\nStart = "FREE"\n'
    )
    config = load_config(path)
    assert (config.name, config.instruments[0].name) == ("Cape", "GC1")
