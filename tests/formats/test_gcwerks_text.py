from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acqd import read
from acqd.errors import InputError
from acqd.formats.gcwerks_text import read_gcwerks_text

TEXT = "name 261004.1054.air.7\nhz 4\n1 -10 \n2 -20 \n3 -30 \n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_channels_rate_and_time(tmp_path, encoding, end):
    (path := tmp_path / "run").write_bytes(TEXT.upper().replace("\n", end).encode(encoding))
    run = read(path)
    assert [each.signal.tolist() for each in run.traces] == [[1, 2, 3], [-10, -20, -30]]
    assert run.time_s.tolist() == [0, 0.25, 0.5]
    assert (run.started.isoformat(), run.sample) == ("2026-10-04T10:54:00+00:00", "AIR.7")


@pytest.mark.parametrize(
    ("text", "cause"),
    [(TEXT + "4", "line 6: expected 2"), (TEXT.replace("hz 4", "hz 0"), "line 2: hz is 0")],
)
def test_a_fault_names_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        read_gcwerks_text(text, "run")


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(TEXT)), st.integers(0, len(TEXT)), st.text("0123456789e-.naif \n\0µ"))
def test_damage_gives_a_result_or_a_named_error(start, length, junk):
    with suppress(InputError):
        run = read_gcwerks_text(TEXT[:start] + junk + TEXT[start + length :], "run")
        assert run.time_s.size == run.signal.size >= 2
