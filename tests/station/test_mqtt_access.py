"""Logins and TLS, against a Mosquitto that demands them."""

import getpass
import subprocess

import pytest
import tomli_w
import trustme

from acqd.errors import AcqdError, InputError
from acqd.station.broker import load_broker, probe
from tests.support.broker import Subscriber
from tests.support.station import simulated, until

SECRET = "sésame 4711"
LOGIN = {"username": "summit", "password_file": "password"}
TLS = {"ca_file": "ca.pem", "cert_file": "client.pem", "key_file": "client.key"}


@pytest.fixture
def guarded(tmp_path, broker):
    """The broker, now asking for a password and a client certificate."""
    authority, stranger = trustme.CA(), trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    stranger.cert_pem.write_to_path(tmp_path / "other-ca.pem")
    for name, issuer in {"server": authority, "client": authority, "other": stranger}.items():
        issued = issuer.issue_cert(broker.host)
        issued.cert_chain_pems[0].write_to_path(tmp_path / f"{name}.pem")
        issued.private_key_pem.write_to_path(tmp_path / f"{name}.key")
    (tmp_path / "password").write_text(f"{SECRET}\n", encoding="utf-8")
    (tmp_path / "wrong").write_text(f"not {SECRET}\n", encoding="utf-8")
    users = tmp_path / "users"
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "summit", SECRET], check=True)
    broker.stop()
    broker.settings = (
        f"user {getpass.getuser()}\npassword_file {users}\nrequire_certificate true\n"
        f"log_dest file {tmp_path}/broker.log\n"
        f"cafile {tmp_path}/ca.pem\ncertfile {tmp_path}/server.pem\nkeyfile {tmp_path}/server.key"
    )
    broker.start()
    return broker


def station(folder, broker=None, **keys):
    mqtt = {"port": broker.port} if broker else {}
    mqtt |= {key: value for key, value in keys.items() if value is not None}
    table = {"mqtt": mqtt, "instruments": {"gc": simulated(simulator={"speed": 1})}}
    (folder / "station.toml").write_text(tomli_w.dumps(table), encoding="utf-8")
    return folder / "station.toml"


def test_watch_and_replay_log_in_over_tls(tmp_path, guarded, acqd, start_acqd, monkeypatch):
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    path = station(tmp_path, guarded, username="summit", password_credential="password", **TLS)
    watcher = start_acqd("watch", "--config", path, "--format", "json")
    assert "Watching" in watcher.stderr.readline()
    (tmp_path / "run.csv").write_text("".join(f"{n},{n % 3}\n" for n in range(100)))
    assert acqd("replay", tmp_path / "run.csv", "--db", tmp_path / "x", "--config", path).code == 0
    assert any('"complete"' in line for line in watcher.stdout)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"password_file": "wrong"}, "refused the user summit"),
        ({"ca_file": "other-ca.pem"}, "is not trusted"),
        ({"cert_file": "other.pem", "key_file": "other.key"}, "refused the TLS connection"),
    ],
)
def test_a_refusal_is_one_clear_line(tmp_path, guarded, start_acqd, change, words):
    process = start_acqd("watch", "--config", station(tmp_path, guarded, **LOGIN | TLS | change))
    [line] = process.communicate(timeout=60)[1].splitlines()
    assert process.returncode == 1
    assert words in line
    assert SECRET not in line


async def test_a_refused_password_is_logged_once_and_retried(tmp_path, guarded, start_acqd):
    path = station(tmp_path, guarded, **LOGIN | TLS | {"password_file": "wrong"})
    log = tmp_path / "log"
    with log.open("w") as output:
        process = start_acqd("run", "--config", path, stderr=output)
    await until(lambda: (tmp_path / "broker.log").read_text().count("not authorised") >= 3)
    (tmp_path / "password").replace(tmp_path / "wrong")
    await until(lambda: "connected to the broker" in log.read_text())
    process.terminate()
    assert process.wait(30) == 0
    assert log.read_text().count("refused the user summit") == 1
    for file in (log, *tmp_path.glob("acqd.db*")):
        assert not file.is_file() or b"same 4711" not in file.read_bytes()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"password_file": SECRET}, "mqtt.password_file cannot be read: No such file"),
        ({"password_file": "ca.pem"}, "the password alone, on one line"),
        ({"password_file": None, "password_credential": SECRET}, "needs LoadCredential="),
        ({"ca_file": "password"}, "mqtt.ca_file .* not in PEM format"),
        ({"key_file": "other.key"}, "they do not match"),
    ],
)
async def test_unusable_files_are_named(tmp_path, guarded, monkeypatch, change, words):
    monkeypatch.delenv("CREDENTIALS_DIRECTORY", raising=False)
    address = load_broker(station(tmp_path, guarded, **LOGIN | TLS | change))
    with pytest.raises(AcqdError, match=words) as caught:
        await probe(address)
    assert SECRET not in f"{caught.value!r} {address!r}"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"password": SECRET}, "does not go in this file"),
        ({"host": f"me:{SECRET}@127.0.0.1"}, "nor a login in host"),
        ({"password_file": "a"}, "needs a username"),
        ({**LOGIN, "password_credential": "a"}, "not both"),
        ({"key_file": "a"}, "needs cert_file"),
        ({"ca_file": "a", "tls": False}, "need TLS"),
    ],
)
def test_a_bad_table_is_refused_without_repeating_a_secret(tmp_path, keys, words):
    with pytest.raises(InputError, match=words) as caught:
        load_broker(station(tmp_path, **keys))
    assert SECRET not in str(caught.value)


def test_tls_has_its_own_default_port(tmp_path):
    assert [load_broker(station(tmp_path, tls=tls)).port for tls in (False, True)] == [1883, 8883]


def test_a_stations_login_is_not_sent_to_another_broker(tmp_path, acqd, broker):
    path = station(tmp_path, broker, **LOGIN)
    assert acqd("watch", "--config", path, "--mqtt", broker.address).code == 2


async def test_a_probe_leaves_a_running_station_alone(tmp_path, broker, start_acqd):
    path = station(tmp_path, broker)
    with Subscriber(broker) as subscriber:
        start_acqd("run", "--config", path)
        subscriber.wait_for(lambda: subscriber.payloads("status"))
        await probe(load_broker(path))
        subscriber.catch_up()
    assert {status["state"] for status in subscriber.payloads("status")} == {"online"}
