"""The station file, checked in full before anything starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field, StrictBool, StrictInt

from acqd.errors import InputError
from acqd.instrument import Source, Table
from acqd.integration.method import Method
from acqd.plugins import driver
from acqd.station.address import MQTT_PORT, Address
from acqd.validation import Settings, load_toml, validate

# Names become levels of MQTT topics and parts of file names.
NAME = re.compile(r"\w[\w.-]*")
NAME_RULE = "a name takes letters, digits, '_', '-' and '.'"
MISSPELT = 0.83  # the likeness of words a letter apart; a driver cannot suggest the station's keys


@dataclass(frozen=True)
class Instrument:
    name: str
    source: Source
    method: Method | None = None
    channel_methods: Mapping[str, Method] = field(default_factory=dict)  # these come first
    run_type: str | None = None
    port: int | None = None
    origin: str | None = None  # the driver or file, kept with each run

    def method_for(self, channel: str) -> Method | None:
        if channel in self.channel_methods:
            return self.channel_methods[channel]
        return None if self.method is None else self.method.for_channel(channel)


@dataclass(frozen=True)
class StationConfig:
    name: str
    database: Path
    instruments: Sequence[Instrument]
    broker: Address | None = None
    publish_signal: bool = False


def _check_name(name: str) -> str:
    if not NAME.fullmatch(name):
        raise ValueError(NAME_RULE)
    return name


def _check_host(host: str) -> str:
    try:
        if Address.parse(str(Address(host))):
            return host
    except InputError:
        pass
    raise ValueError("it takes a host name or IP address alone; the port has its own key")


class _Mqtt(Settings):
    host: Annotated[str, AfterValidator(_check_host)] = "127.0.0.1"
    port: StrictInt = Field(MQTT_PORT, ge=1, le=65535)
    signal: StrictBool = False


class _Station(Settings):
    name: Annotated[str, AfterValidator(_check_name)] = "station"
    database: str = Field("acqd.db", min_length=1)
    mqtt: _Mqtt | None = None
    instruments: dict[str, dict[str, Any]] = Field(default_factory=dict)


class _Instrument(Settings):
    """The station's own keys of an instrument. The others are the driver's."""

    model_config = ConfigDict(extra="allow")

    driver: str
    method: str | None = None


def load_config(path: Path) -> StationConfig:
    """Read a station file, and name the faults of all its instruments at once."""
    station = validate(_Station, load_toml(path), str(path))
    if not station.instruments:
        raise InputError(f"{path}: no instrument; add a table such as [instruments.gc1]")
    instruments, faults = [], []
    for name, values in station.instruments.items():
        try:
            instruments.append(_instrument(name, Table(values, path, f"instruments.{name}")))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    mqtt = station.mqtt
    return StationConfig(
        station.name,
        path.parent / station.database,
        instruments,
        broker=None if mqtt is None else Address(mqtt.host, mqtt.port),
        publish_signal=mqtt is not None and mqtt.signal,
    )


def _instrument(name: str, table: Table) -> Instrument:
    place = f"{table.file}: {table.key}"
    if not NAME.fullmatch(name):
        raise InputError(f"{place}: {NAME_RULE}")
    own = validate(_Instrument, table.values, str(table.file), table.key)
    for key in get_close_matches("method", own.model_extra or {}, 1, MISSPELT):
        raise InputError(f"{place}.{key} is not a known key; did you mean method?")
    try:
        make_source = driver(own.driver)
    except InputError as error:
        raise InputError(f"{place}.driver is {own.driver!r}; {error}") from error
    source = make_source(Table(own.model_extra or {}, table.file, table.key))
    try:
        method = None if own.method is None else _station_method(table.file.parent / own.method)
    except InputError as error:
        raise InputError(f"{place}.method: {error}") from error
    return Instrument(name, source, method, origin=own.driver)


def _station_method(path: Path) -> Method:
    method = Method.load(path)
    if any(table.moves for table in (method, *method.channels.values(), *method.ions.values())):
        raise InputError(
            f"{path}: moves are for one run only; take them out, and give them to "
            "acqd integrate or acqd replay"
        )
    return method
