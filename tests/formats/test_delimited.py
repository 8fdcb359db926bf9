import pytest

from acqd import read
from acqd.errors import InputError


@pytest.fixture
def read_text(tmp_path):
    def read_text(text, encoding="utf-8"):
        (path := tmp_path / "run.csv").write_bytes(text.encode(encoding))
        return read(path)

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        "time_s,signal\n30,1\n60,2.5\n150,-3\n",
        "time_s,signal\r\n30,1\r\n60,2.5\r\n150,-3",
        "# note\n\ntime_s, signal\n30, 1\n\n60, 25e-1\n,\n150, -3\n\n",
        '"Time (min)","signal"\n"0.5","1"\n"1","2.5"\n"2.5","-3"\n',
        "TimeMs;signal\n30000;1\n60000;2.5\n150000;-3\n",
        "RT [sec]\tsignal\n30\t1\n60\t2.5\n150\t-3\n",
        "time_s  signal\n 30  1\n 60  2.5\n150 -3\n",
    ],
)
def test_layouts_give_the_same_points(read_text, text, caplog):
    recording = read_text(text)
    assert recording.time_s.tolist() == [30, 60, 150]
    assert recording.signal.tolist() == [1, 2.5, -3]
    assert recording.time_s.dtype == recording.signal.dtype == float
    assert not caplog.text


@pytest.mark.parametrize("header", ["", "time,signal\n"])
def test_time_without_a_unit_is_seconds_and_says_so(read_text, header, caplog):
    assert read_text(header + "1,5\n2,6\n").time_s.tolist() == [1, 2]
    assert "read as seconds" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_each_column_is_a_channel(read_text, encoding):
    traces = read_text("time_s,FID (\u00b5V),ecd,\n0,1,2,3\n1,4,5,6\n", encoding).traces
    assert [(trace.channel, trace.unit, trace.signal.tolist()) for trace in traces] == [
        ("FID", "\u00b5V", [1, 4]),
        ("ecd", None, [2, 5]),
        ("signal3", None, [3, 6]),
    ]


def test_a_missing_value_is_a_gap_in_its_channel_only(read_text, caplog):
    first, second = read_text("time_s,a,b\n0,1,1\n1,,2\n2,nan,3\n3,4,4\n").traces
    assert (first.time_s.tolist(), second.time_s.tolist()) == ([0, 3], [0, 1, 2, 3])
    assert "a lacks 2 of 4 values, the first at 1 s" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,signal\n", "no rows"),
        ("time_s,signal\n0,1\n", "only one point"),
        ("time_s,signal\n0,1\n1,2\n2", "line 4: the file is truncated"),
        ("time_s,signal\n0,1\n\n2,2\n1,3\n", "line 5: time must rise, but 1 follows 2"),
        ("time_s,signal\n0,1\n,2\n", "line 3: the time is missing"),
        ("time_s,signal\n0,1\n1,oops\n", "line 3: 'oops' is not a number"),
        ("time_s,signal\n0,1,5\n1,2,5\n", "line 2: .* expected 2 values, found 3"),
        ("time_s,a,a\n0,1,5\n1,2,5\n", "two columns are called 'a'"),
        ("1\n2\n3\n", "expected a time and a signal"),
    ],
)
def test_faults_are_named(read_text, text, message):
    with pytest.raises(InputError, match=f"run.csv: .*{message}"):
        read_text(text)


def test_real_methane_runs(shared_data):
    recordings = [read(path) for path in (shared_data / "noaa-methane").glob("0*.csv")]
    assert len(recordings) == 57
    assert all(195 < recording.time_s[-1] < 205 for recording in recordings)
