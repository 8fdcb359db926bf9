"""Settings from TOML, checked at the edge, with messages that name the key and what it takes."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from acqd.errors import InputError
from acqd.text.decoding import END_OF_FILE, read_text
from acqd.text.letter_case import respelt, with_known_keys

# Strings and comments are matched too, so that what stands in them is passed over.
_BOOLEAN = re.compile(
    r"""(?s:"{3}.*?"{3}|'{3}.*?'{3})|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*"""
    r"|(=[ \t]*(?i:true|false)\b)"
)


class Settings(BaseModel):
    """A table of a TOML file. A validator's ValueError completes "<key> is <value>; ..."."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def load_toml(path: str | Path) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """The keys at the top come in lower case; `validate` sees to those beneath."""
    text = re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip(END_OF_FILE))
    text = _BOOLEAN.sub(lambda found: found[0].lower() if found[1] else found[0], text)
    try:
        return with_known_keys(tomllib.loads(text))
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    except RecursionError:
        raise InputError(f"{source}: not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{source}: not valid TOML: {error}") from error


def validate(model: type[Model], table: Mapping[str, Any], source: str, at: str = "") -> Model:
    """Check `table`, which stands under the dotted key `at` in the file `source`."""
    try:
        table = respelt(table, model)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    try:
        return model.model_validate(table)
    except ValidationError as error:
        lines = (f"{source}: {_explain(model, found, at)}" for found in error.errors())
        raise InputError("\n".join(lines)) from None


def either(choices: Iterable[object]) -> str:
    """Spell choices as "1, 2 or 4"."""
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


def _explain(model: type[BaseModel], error: ErrorDetails, at: str) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
    key = (at + "".join(steps)).lstrip(".")
    if error["type"] == "missing":
        return f"{key} is missing"
    if error["type"] == "extra_forbidden":
        known = _keys_at(model, error["loc"][:-1])
        close = get_close_matches(str(error["loc"][-1]), known, 1)
        advice = f"did you mean {close[0]}?" if close else f"this table takes {either(known)}"
        return f"{key} is not a known key; {advice}"
    reason = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(error["input"], Mapping | list):
        return f"{key}: {reason}" if key else reason
    return f"{key} is {error['input']!r}; {reason}"


def _keys_at(model: type[BaseModel], place: Iterable[int | str]) -> list[str]:
    for step in place:
        if step in model.model_fields:
            model = _table_in(model.model_fields[str(step)].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _table_in(annotation: object) -> type[BaseModel] | None:
    if inner := get_args(annotation):
        return next(filter(None, map(_table_in, inner)), None)
    is_table = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_table else None  # type: ignore[return-value]
