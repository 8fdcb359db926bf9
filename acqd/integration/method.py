"""The method: how a trace is integrated and its peaks are named."""

from math import inf
from pathlib import Path
from typing import Any, Literal, Self

import tomli_w
from pydantic import Field, field_validator, model_validator

from acqd.errors import InputError
from acqd.integration.compounds import Compound, Unknowns, check_names
from acqd.integration.parameters import Parameters
from acqd.integration.presets import DEFAULTS, ION_DEFAULTS, Preset
from acqd.integration.trace_settings import TraceSettings, check_interval
from acqd.scans import TIC
from acqd.validation import load_toml, parse_toml, validate


class Method(TraceSettings):
    """Whatever is left unset comes from the preset, or else is derived from the trace."""

    preset: Preset | None = None
    after_last_reference: Literal["hold", "scale"] = "hold"
    update_times_on: tuple[str, ...] = ("cal",)
    compounds: tuple[Compound, ...] = ()
    unknowns: Unknowns | None = None
    channels: dict[str, TraceSettings] = Field(default_factory=dict)
    ions: dict[str, TraceSettings] = Field(default_factory=dict)

    @field_validator("compounds")
    @classmethod
    def _have_distinct_names(cls, compounds: tuple[Compound, ...]) -> tuple[Compound, ...]:
        check_names(compounds)
        return compounds

    @field_validator("ions")
    @classmethod
    def _are_distinct_masses(cls, ions: dict[str, TraceSettings]) -> dict[str, TraceSettings]:
        masses = [key for key in ions if key != TIC]
        for key in masses:
            if not key.replace(".", "", 1).isdecimal():
                raise ValueError(
                    f'{key!r} is no m/z; write [ions.78] or [ions."77.9"], or [ions.tic]'
                )
        if len(set(map(float, masses))) < len(masses):
            raise ValueError("two tables name the same m/z; join them")
        return ions

    @model_validator(mode="after")
    def _overrides_leave_an_interval(self) -> Self:
        for kind, tables in (("channels", self.channels), ("ions", self.ions)):
            for key, table in tables.items():
                merged = self._overridden(table)
                check_interval(merged.integrate_from_s, merged.integrate_to_s, f"{kind}.{key}: ")
        return self

    @model_validator(mode="after")
    def _takes_the_preset(self) -> Self:
        # These do not count as set: they are not printed, and an ion's defaults can replace them.
        self.__dict__.update(self._unset(DEFAULTS[self.preset]))
        return self

    @property
    def programs_width(self) -> bool:
        """Whether the method's own events set a width, which leaves `tune` none to program."""
        return any(event.width_s for event in self.events)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return validate(cls, load_toml(path), str(path))

    @classmethod
    def from_toml(cls, text: str, source: str = "method") -> Self:
        return validate(cls, parse_toml(text, source), source)

    def to_toml(self) -> str:
        return tomli_w.dumps(self.model_dump(mode="json", exclude_unset=True, exclude_none=True))

    def given(self) -> dict[str, Any]:
        """The parameters that were set here or by the preset."""
        preset = DEFAULTS[self.preset].keys() & Parameters.model_fields.keys()
        return {key: getattr(self, key) for key in preset} | super().given()

    def completed(self, **derived: Any) -> Self:
        preset = DEFAULTS[self.preset]
        return super().completed(**{k: value for k, value in derived.items() if k not in preset})

    def for_channel(self, channel: str) -> Self:
        """This method as it applies to one channel."""
        method = self
        if self.channels:
            method = self._overridden(self.channels.get(channel)).changed(channels={})
        compounds = tuple(c for c in self.compounds if c.channel in (None, channel))
        unchanged = len(compounds) == len(self.compounds)
        return method if unchanged else method.changed(compounds=compounds)

    def for_ion(self, mz: float) -> Self:
        """This method as it applies to the trace of one ion."""
        tables = (table for key, table in self.ions.items() if key != TIC and float(key) == mz)
        # A noise or a blank run at the top level is the TIC's, which is far above any one ion's.
        of_tic = {key: None for key in ("noise", "blank_run") if getattr(self, key) is not None}
        method = self.changed(**of_tic)._with_ion_defaults()._overridden(next(tables, None))
        return method.changed(ions={}) if self.ions else method

    def for_tic(self) -> Self:
        """This method as it applies to the TIC, which names the compounds that have no ions."""
        compounds = tuple(c for c in self.compounds if c.target_mz is None)
        return self._overridden(self.ions.get(TIC)).changed(ions={}, compounds=compounds)

    def for_compound(self, compound: Compound) -> Self:
        """This method for one compound alone, within its integration window on an ion's trace."""
        time_s, reach_s = compound.retention_time_s, compound.reach_s
        from_s = -inf if self.integrate_from_s is None else self.integrate_from_s
        to_s = inf if self.integrate_to_s is None else self.integrate_to_s
        from_s, to_s = max(from_s, time_s - reach_s), min(to_s, time_s + reach_s)
        if to_s <= from_s:
            raise InputError(
                f"{compound.name}, at {time_s:g} s, lies outside the method's integration interval"
            )
        return self._with_ion_defaults().changed(
            **compound.given(), compounds=(compound,), integrate_from_s=from_s, integrate_to_s=to_s
        )

    def _unset(self, values: dict[str, Any]) -> dict[str, Any]:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        return {key: value for key, value in values.items() if key not in given}

    def _with_ion_defaults(self) -> Self:
        return self.changed(**self._unset(ION_DEFAULTS.get(self.preset, {})))

    def _overridden(self, table: TraceSettings | None) -> Self:
        """A table's keys replace the method's; its events and moves are added."""
        if table is None:
            return self
        values = {key: getattr(table, key) for key in table.model_fields_set}
        for key in values.keys() & {"events", "moves"}:
            values[key] = getattr(self, key) + values[key]
        return self.changed(**values)
