"""The `link` key of an instrument's table, and the link's own table beneath it."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import Field, create_model, field_validator

from acqd import plugins
from acqd.errors import InputError
from acqd.instrument import Source, Table
from acqd.validation import Settings, validate


class LinkedSettings(Settings):
    """The base of the settings of a driver that stands on a link."""

    link: str  # no default: a station must never record simulated points by omission

    @field_validator("link")
    @classmethod
    def _installed(cls, name: str) -> str:
        plugins.link(name)
        return name


Linked = TypeVar("Linked", bound=LinkedSettings)


def read_settings(model: type[Linked], table: Table) -> Linked:
    """Check the driver's keys, and let the table named after the link pass."""
    named = {"link": table.values["link"]} if "link" in table.values else {}
    link = validate(LinkedSettings, named, str(table.file), table.key).link
    with_link = create_model(
        model.__name__, __base__=model, link_table=(Any, Field(None, alias=link))
    )
    return validate(with_link, table.values, str(table.file), table.key)


def on_link(name: str, table: Table, description: object) -> Source:
    """Hand the link its own table and the driver's description of the instrument."""
    key = f"{table.key}.{name}"
    values = table.values.get(name, {})
    if not isinstance(values, Mapping):
        raise InputError(f"{table.file}: {key} is {values!r}; it should be a table, [{key}]")
    return plugins.link(name)(Table(values, table.file, key), description)
