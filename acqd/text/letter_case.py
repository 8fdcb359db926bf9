"""Keys and keywords of settings in any letter case. Names that people chose keep theirs."""

from collections.abc import Iterable, Mapping, Sequence
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from acqd.errors import InputError

# Their keywords are in no type: the names of plug-ins, and "max".
LOWER_CASE_VALUES = ("driver", "link", "speed")


def with_known_keys(table: Mapping[str, Any], known: Iterable[str] = ()) -> dict[str, Any]:
    """Each key as `known` spells it, or else in lower case."""
    spellings = {key.lower(): key for key in known}
    written: dict[str, str] = {}
    for key in table:
        if (first := written.setdefault(spellings.get(key.lower(), key.lower()), key)) != key:
            raise InputError(f"{first} and {key} are the same key; keep one")
    return {key: table[original] for key, original in written.items()}


def respelt(value: Any, kind: Any) -> Any:
    """`value`, with its keys and keywords as the type `kind` spells them."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return respelt(value, inner[0])
    if origin in (Union, UnionType):
        for choice in inner:
            value = respelt(value, choice)
    elif origin is Literal and isinstance(value, str):
        return next((w for w in inner if isinstance(w, str) and w.lower() == value.lower()), value)
    elif origin in (list, tuple, Sequence) and isinstance(value, list):
        return [respelt(item, inner[0]) for item in value]
    elif origin in (dict, Mapping) and isinstance(value, Mapping):
        if inner[1] is Any:  # a table that another model checks later
            return with_known_keys(value)
        return {name: respelt(item, inner[1]) for name, item in value.items()}
    elif isinstance(value, Mapping) and isinstance(kind, type) and issubclass(kind, BaseModel):
        return _table(value, kind)
    return value


def _table(table: Mapping[str, Any], model: type[BaseModel]) -> dict[str, Any]:
    model.model_rebuild()  # a deferred model may not have resolved its annotations yet
    kinds = {field.alias or name: field.annotation for name, field in model.model_fields.items()}
    return {
        key: value.lower()
        if key in LOWER_CASE_VALUES and isinstance(value, str)
        else respelt(value, kinds.get(key))
        for key, value in with_known_keys(table, kinds).items()
    }
