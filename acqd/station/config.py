"""The station file, checked in full before anything starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field

from acqd.errors import InputError
from acqd.instrument import SelfLabelling, Source, Table, Timed, Valve
from acqd.integration.method import Method
from acqd.plugins import driver, valve
from acqd.station.address import Address
from acqd.station.announcer import STATION
from acqd.station.broker import MqttSettings, resolve_broker
from acqd.station.health.settings import HealthSettings
from acqd.station.sequence.settings import SequenceSettings
from acqd.station.web_settings import WebSettings
from acqd.store.outbox import REPLAY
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
    flush: bool = False  # the run only sweeps the lines, and is no measurement
    valves: Mapping[str, Valve] = field(default_factory=dict)
    sequence: SequenceSettings = field(default_factory=SequenceSettings)
    run_length_s: float | None = None  # where the source knows it
    self_starting: bool | None = None  # None if the source can play either part
    hardware: Mapping[str, Any] = field(default_factory=dict)  # the keys that need a restart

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
    health: HealthSettings = field(default_factory=HealthSettings)
    file: Path | None = None  # read again on SIGHUP
    web: WebSettings | None = None
    page_first: bool = False  # for the demo alone: its one run is there to be watched


def _check_name(name: str) -> str:
    if not NAME.fullmatch(name):
        raise ValueError(NAME_RULE)
    if name == REPLAY:
        raise ValueError("that name is kept for the events of acqd replay; choose another")
    return name


class _Station(Settings):
    name: Annotated[str, AfterValidator(_check_name)] = "station"
    database: str = Field("acqd.db", min_length=1)
    mqtt: MqttSettings | None = None
    web: WebSettings | None = None
    health: HealthSettings = HealthSettings()
    instruments: dict[str, dict[str, Any]] = Field(default_factory=dict)


class _Instrument(Settings):
    """The station's own keys of an instrument. The others are the driver's."""

    model_config = ConfigDict(extra="allow")

    driver: str
    method: str | None = None
    sequence: dict[str, Any] = Field(default_factory=dict)
    valves: dict[str, dict[str, Any]] = Field(default_factory=dict)


class _Valve(Settings):
    model_config = ConfigDict(extra="allow")

    driver: str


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
        broker=None if mqtt is None else resolve_broker(mqtt, path),
        publish_signal=mqtt is not None and mqtt.signal,
        health=station.health,
        file=path,
        web=station.web and station.web.beside(path),
    )


def _instrument(name: str, table: Table) -> Instrument:
    place = f"{table.file}: {table.key}"
    if not NAME.fullmatch(name):
        raise InputError(f"{place}: {NAME_RULE}")
    if name == STATION:
        raise InputError(f"{place}: this name stands for the whole station; choose another")
    own = validate(_Instrument, table.values, str(table.file), table.key)
    for known in ("method", "sequence", "valves"):
        for key in get_close_matches(known, own.model_extra or {}, 1, MISSPELT):
            raise InputError(f"{place}.{key} is not a known key; did you mean {known}?")
    try:
        make_source = driver(own.driver)
    except InputError as error:
        raise InputError(f"{place}.driver is {own.driver!r}; {error}") from error
    source = make_source(Table(own.model_extra or {}, table.file, table.key))
    if isinstance(source, SelfLabelling) and (key := _first_of(table, "sequence", "valves")):
        raise InputError(
            f"{place}.{key}: acqd does not start the runs of this link, and takes their type and "
            f"port from {source.labelled_by}; remove the table"
        )
    try:
        method = None if own.method is None else _station_method(table.file.parent / own.method)
    except InputError as error:
        raise InputError(f"{place}.method: {error}") from error
    valves = {
        valve_name: _valve(Table(values, table.file, f"{table.key}.valves.{valve_name}"))
        for valve_name, values in own.valves.items()
    }
    timed = source if isinstance(source, Timed) else None
    length_s = None if timed is None else timed.run_length_s
    self_starting = None if timed is None else timed.self_starting
    keys = {"start": "contact" if self_starting else "free"} | own.sequence
    if self_starting and "every_s" in keys and "start" not in own.sequence:
        keys["start"] = "clock"  # so that the refusal names the link, which is the obstacle
    sequence = validate(SequenceSettings, keys, str(table.file), f"{table.key}.sequence")
    if misfits := dict.fromkeys(sequence.misfits(valves, length_s, self_starting)):
        raise InputError("\n".join(f"{place}.sequence.{line}" for line in misfits))
    return Instrument(
        name,
        source,
        method,
        origin=own.driver,
        valves=valves,
        sequence=sequence,
        run_length_s=length_s,
        self_starting=self_starting,
        hardware={k: v for k, v in table.values.items() if k not in ("method", "sequence")},
    )


def _first_of(table: Table, *keys: str) -> str | None:
    return next((key for key in keys if key in table.values), None)


def _valve(table: Table) -> Valve:
    own = validate(_Valve, table.values, str(table.file), table.key)
    try:
        make_valve = valve(own.driver)
    except InputError as error:
        raise InputError(f"{table.file}: {table.key}.driver is {own.driver!r}; {error}") from error
    return make_valve(Table(own.model_extra or {}, table.file, table.key))


def _station_method(path: Path) -> Method:
    method = Method.load(path)
    if any(table.moves for table in (method, *method.channels.values(), *method.ions.values())):
        raise InputError(
            f"{path}: moves are for one run only; take them out, and give them to "
            "acqd integrate or acqd replay"
        )
    return method
