from datetime import UTC, datetime

import pytest

from acqd.calibration.ports import PortsLog
from acqd.calibration.range_flags import RangeFlags
from acqd.calibration.standards import Standards
from acqd.errors import InputError

PORTS = """#\tDate\tTime\tPort\tTank\tRegulator\tType
#\t-----\t----
110101\t0000\t0000\t1\t90m\t-\tair
#
130601 0000 5 "tank B" R2 STD  # a new tank
110101\t0000\t0000\t5\tA\t-\tstd
"""
STANDARDS = """Tank date co2 CH4 ch4_SD
#
A - 393.392 1858.17 -
"tank B" 120101 - 1800 1
"tank B" 120111 nan 1810 2
"""
RANGES = """#date time date time port gas flag
120101 0000  120607 2000   4    all  F
120301 0000 120302 0000 ALL CH4 u
200101 0000 991231 2359 2 co2 F
"""


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("kind", "text"), [(PortsLog, PORTS), (Standards, STANDARDS), (RangeFlags, RANGES)]
)
def test_what_is_printed_loads_as_the_same(kind, text, line_end):
    loaded = kind.from_text(text.replace("\n", line_end))
    assert len(loaded.rows) >= 3
    assert kind.from_text(loaded.to_text()) == loaded
    assert kind.from_text(kind().to_text()) == kind()


def test_a_row_of_the_ports_log_holds_until_the_next_of_its_port():
    log = PortsLog.from_text(PORTS)
    assert log.at(utc(2010, 12, 31), 5) is None
    assert log.at(utc(2013, 5, 31, 23, 59), 5).tank == "A"
    assert log.at(utc(2013, 6, 1), 5)[2:] == ("tank B", "R2", "std")
    assert log.at(utc(2014, 1, 1), None) is None


def test_a_tank_drifts_between_its_dates_and_not_beyond():
    tanks = Standards.from_text(STANDARDS)
    values = [tanks.at("TANK b", "ch4", utc(2012, 1, day)) for day in (1, 6, 20)]
    assert values == [(1800, 1), (1805, 1.5), (1810, 2)]
    assert tanks.at("tank B", "ch4", utc(2000, 1, 1)) == (1800, 1)
    assert tanks.at("tank B", "co2", utc(2012, 1, 1)) is None


def test_standards_print_in_the_order_of_their_file():
    text = "tank n2o ch4\nB - 1871.4\nA 330 1858.17\n"
    assert Standards.from_text(text).to_text().split() == text.split()


def test_the_header_of_the_standards_may_be_a_comment():
    plain = Standards.from_text("# tank values of 2012\ntank ch4\nA 1\n")
    assert plain.rows
    assert Standards.from_text("# tank values of 2012\n#tank ch4\n#--\nA 1\n") == plain


def test_a_range_includes_its_last_minute_and_the_later_row_wins():
    flags = RangeFlags.from_text(RANGES)
    assert flags.at(utc(2012, 6, 7, 20, 0, 59), 4, "co2") == "F"
    assert flags.at(utc(2012, 6, 7, 20, 1), 4, "co2") is None
    assert flags.at(utc(2012, 3, 1), 4, "ch4") == "U"
    assert flags.at(utc(2080, 1, 1), 2, "CO2") == "F"


@pytest.mark.parametrize(
    ("kind", "text", "complaint"),
    [
        (PortsLog, "#\n110132 0000 1 A - air", "not a date"),
        (PortsLog, "#\n110101 0000 1 A air", "5 columns"),
        (PortsLog, "#\n110101 0000 1 A B - air", "7 columns"),
        (PortsLog, "#\n110101 0000 1 A - sdt", "type is 'sdt'"),
        (PortsLog, "110101 0000 1 A - air\n110101 0000 1 B - air", "line 1 has"),
        (Standards, "#\nA 1", "header is missing"),
        (Standards, "tank ch4\nA 1,5x", "ch4 is '1,5x'"),
        (Standards, "tank ch4 co2\nA 1", "header has 3"),
        (Standards, "#\ntank ch4 CH4", "two columns"),
        (RangeFlags, "#\n120102 0000 120101 0000 1 all F", "before it begins"),
        (RangeFlags, "#\n120101 0000 120102 0000 1 all *", "F or U"),
    ],
)
def test_a_complaint_names_file_and_line(kind, text, complaint):
    with pytest.raises(InputError, match=f"^my.txt, line 2: .*{complaint}"):
        kind.from_text(text, "my.txt")


def test_two_undated_values_of_one_tank_are_refused():
    with pytest.raises(InputError, match="line 3: a already has a value"):
        Standards.from_text("tank ch4\nA 1\na 2")
