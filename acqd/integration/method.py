"""The method: how a trace is integrated and its peaks are named."""

from pathlib import Path
from typing import Self

import tomli_w
from pydantic import Field

from acqd.integration.events import Move, TimedEvent
from acqd.integration.parameters import Parameters
from acqd.validation import load_toml, parse_toml, validate


class Compound(Parameters):
    """The peak closest to `retention_time_s`, and within `window_s` of it, gets this name."""

    name: str = Field(min_length=1)
    retention_time_s: float
    window_s: float = Field(3.0, gt=0)
    channel: str | None = None


class Method(Parameters):
    """Whatever is left unset is derived from the trace."""

    integrate_from_s: float | None = None
    integrate_to_s: float | None = None
    moves: tuple[Move, ...] = ()
    events: tuple[TimedEvent, ...] = ()
    compounds: tuple[Compound, ...] = ()

    @property
    def programs_width(self) -> bool:
        return any(event.width_s for event in self.events)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return validate(cls, load_toml(path), str(path))

    @classmethod
    def from_toml(cls, text: str, source: str = "method") -> Self:
        return validate(cls, parse_toml(text, source), source)

    def to_toml(self) -> str:
        return tomli_w.dumps(self.model_dump(mode="json", exclude_unset=True, exclude_none=True))

    def for_channel(self, channel: str) -> Self:
        """This method as it applies to one channel."""
        compounds = tuple(c for c in self.compounds if c.channel in (None, channel))
        return self if compounds == self.compounds else self.changed(compounds=compounds)
