import pytest

from acqd.errors import InputError
from acqd.station.address import Address
from acqd.station.config import load_config

GC = '[instruments.gc1]\ndriver = "varian-3800"\nlink = "simulator"\n'
INLET = '[instruments.gc1.valves.inlet]\ndriver = "simulator"\npositions = 4\n'
SEQUENCE = GC + "run_length_s = 60\n" + INLET + "[instruments.gc1.sequence]\n"


@pytest.mark.parametrize(
    ("text", "complaints"),
    [
        ("", ["no instrument"]),
        ("name = ", ["not valid TOML"]),
        ('name = "a/b"\n' + GC, ["name is 'a/b'", "letters, digits"]),
        ('databse = "x"\n' + GC, ["databse is not a known key; did you mean database?"]),
        (GC + "[mqtt]\nport = 70000", ["mqtt.port is 70000", "65535"]),
        (GC + '[mqtt]\nhost = "127.0.0.1:1"', ["mqtt.host is", "port has its own key"]),
        (GC + "bunch_rate = 5", ["instruments.gc1.bunch_rate is 5", "64 or 128"]),
        (GC + 'metod = "m.toml"', ["instruments.gc1.metod", "did you mean method?"]),
        (GC + 'method = "gone.toml"', ["instruments.gc1.method", "gone.toml"]),
        (GC.replace("gc1", '"gc+"'), ["instruments.gc+", "letters, digits"]),
        (GC.replace("gc1", "station"), ["instruments.station", "whole station"]),
        (GC + "[instruments.gc1.sequnce]", ["did you mean sequence?"]),
        (GC + INLET.replace("simulator", "vici"), ["valves.inlet.driver is 'vici'", "valco"]),
        (SEQUENCE + 'runs = [{type = "are"}]', ["sequence.runs[1].type is 'are'", "'air'"]),
        (SEQUENCE + 'start = "clock"', ["needs every_s"]),
        (SEQUENCE + 'start = "clock"\nevery_s = 60', ["sequence.every_s is 60", "exceed"]),
        (
            SEQUENCE + 'runs = [{type = "air", port = 1}, {type = "std", port = 2}]',
            ["differ in port", "selector"],
        ),
        (
            SEQUENCE + 'selector = "inlet"\nruns = [{type = "air", port = 5}]',
            ["inlet has no position 5; it takes 1, 2, 3 or 4"],
        ),
        (
            SEQUENCE + 'events = [{time_s = 70, valve = "inject", position = "B"}]',
            ["no valve named 'inject'; use inlet", "70 s is not within the run"],
        ),
        (
            '[instruments.a]\ndriver = "varian"\n[instruments.b]',
            ["instruments.a.driver is 'varian'", "varian-450", "instruments.b.driver is missing"],
        ),
    ],
)
def test_a_wrong_file_is_refused_before_anything_starts(tmp_path, acqd, text, complaints):
    path = tmp_path / "station.toml"
    path.write_text(text)
    outcome = acqd("run", "--config", path)
    assert outcome.code == 1
    for complaint in [str(path), *complaints]:
        assert complaint in outcome.stderr
    assert list(tmp_path.iterdir()) == [path]


def test_defaults_and_paths_count_from_the_file(tmp_path):
    (tmp_path / "station.toml").write_text(GC + "[mqtt]")
    config = load_config(tmp_path / "station.toml")
    assert (config.name, config.database) == ("station", tmp_path / "acqd.db")
    assert (config.broker.host, config.broker.port) == ("127.0.0.1", 1883)


@pytest.mark.parametrize("text", ["localhost:1884", "[::1]:1884"])
def test_an_address_prints_as_it_is_typed(text):
    assert (str(Address.parse(text)), Address.parse(text).port) == (text, 1884)


@pytest.mark.parametrize("text", ["", ":1", "a:b", "a:0", "a:65536", "mqtt://a", "u@a", "a..b"])
def test_a_wrong_address_is_refused(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        Address.parse(text)


def test_the_name_of_replays_is_refused(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text('name = "replay"')
    with pytest.raises(InputError, match="kept for the events of acqd replay"):
        load_config(path)
