import pytest

from acqd import Method, integrate
from tests.support.traces import trace

METHANE = '[[compounds]]\nname = "ch4"\nretention_time_s = 125\nwindow_s = 10\n'


def test_a_method_of_one_compound_is_complete():
    peaks = integrate(*trace((116, 900), (127, 900), seconds=200), Method.from_toml(METHANE)).peaks
    assert [peak.name for peak in peaks] == [None, "ch4"]


def test_a_method_survives_printing():
    text = "width_s = 2.0\n" + METHANE + "[[events]]\nstart_s = 5.0\nthreshold = 9.0\n"
    assert Method.from_toml(Method.from_toml(text).to_toml()) == Method.from_toml(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("widht_s = 4", "m.toml: widht_s is not a known key; did you mean width_s"),
        ("width_s = -1", "m.toml: width_s is -1; it should be greater than 0"),
        ('[[compounds]]\nname = "a"', r"m.toml: compounds\[1\].retention_time_s is missing"),
        ("[[events]]\nstart_s = 9\nend_s = 3", r"events\[1\]: end_s is 3; it must follow"),
        ("width_s =", "m.toml: not valid TOML"),
    ],
)
def test_a_wrong_method_names_the_key(text, message):
    with pytest.raises(ValueError, match=message):
        Method.from_toml(text, "m.toml")
