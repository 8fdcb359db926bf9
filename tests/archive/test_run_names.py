from datetime import UTC, datetime

import numpy as np
import pytest

from acqd.archive.importing import label_of
from acqd.archive.run_names import Label, compile_pattern, parse
from acqd.errors import InputError
from acqd.trace import Recording, Trace

TIME = datetime(2008, 9, 24, 8, 46, tzinfo=UTC)


def recorded(started=None, sample=None):
    return Recording((Trace(np.arange(3.0), np.zeros(3)),), started, sample)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("080924.0846.std.5.csv", Label(TIME, "std", 5)),
        ("080924.0846.5.csv", Label(TIME, None, 5)),
        ("080924.0846.STD.5-2.CSV", Label(TIME, "std", 5)),
        ("080924.0846.std.5", Label(TIME, "std", 5)),
        ("080924.0846.air", Label(TIME, "air")),
        ("080924.0846.csv", Label(TIME)),
        ("20080924.084630.blank.cdf", Label(TIME.replace(second=30), "blank")),
        ("980924.0846.12.csv", Label(TIME.replace(year=1998), None, 12)),
        ("sample7.csv", None),
        ("1080924.0846.5.csv", None),
    ],
)
def test_names(name, label):
    assert parse(name) == label


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("081324.0846.5.csv", "not a time"),
        ("080924.2500.5.csv", "not a time"),
        ("080924.0846.flask.5.csv", "not a type of run; use air"),
        ("080924.0846.std.99999999999999999999.csv", "not the number of a port"),
    ],
)
def test_a_name_that_cannot_be_right_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        parse(name)


def test_the_name_wins_over_the_file_which_fills_in_the_rest():
    own = TIME.replace(second=12)
    assert label_of("a.cdf", recorded(own, "Std_5")) == Label(own, "std", 5)
    assert label_of("a.cdf", recorded(own, "std 5 ppm")) == Label(own)
    assert label_of("080924.0846.cal.cdf", recorded(own, "std.5")) == Label(own, "cal", 5)
    assert label_of("080924.0946.2.cdf", recorded(own)) == Label(TIME.replace(hour=9), None, 2)


def test_a_pattern_reads_the_sample_or_else_the_file_name():
    words = compile_pattern(r"(?:(?P<std>Working)|(?P<air>Ambient)) inlet (?P<port>\d+)")
    assert label_of("a.cdf", recorded(TIME, "ambient inlet 3"), words) == Label(TIME, "air", 3)
    dated = compile_pattern(r"(?P<date>\d{4}-\d\d-\d\d)_(?P<time>\d{4})_p(?P<port>\d+)")
    assert label_of("2008-09-24_0846_p2.csv", recorded(), dated) == Label(TIME, None, 2)


@pytest.mark.parametrize("pattern", ["(", r"\d+", r"(?P<inlet>\d+)", r"(?P<date>\d+)"])
def test_a_pattern_that_can_tell_nothing_is_refused(pattern):
    with pytest.raises(InputError, match="the pattern"):
        compile_pattern(pattern)
