"""What can be asked of a result, by name."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from sqlalchemy import ColumnElement, Float, case, or_, select

from acqd.errors import InputError
from acqd.store.schema import results, unchecked

FLAGS = ("F", "U", "*", "?")  # ? is a run or peak that is unfit; its `caution` says why
EXCLUDING_FLAGS = ("F", "*", "?")
ALL = "all"

NUMBERS = tuple(column.name for column in results.c if isinstance(column.type, Float))
DEFAULT = (
    *("time", "type", "port", "compound", "area", "height", "norm_area", "concentration"),
    *("uncertainty", "flag", "run", "unit", "stale", "provisional", "instrument", "caution"),
)

_RENAMED = {
    "run_id": "run",
    "method_id": "method",
    "before_run_id": "standard_before",
    "after_run_id": "standard_after",
}
COLUMNS: dict[str, ColumnElement[Any]] = {
    **{_RENAMED.get(column.name, column.name): column for column in results.c},
    "flag": case(
        (results.c.flag == "F", "F"),
        (results.c.caution != "", "?"),
        (results.c.flag == "U", "U"),
        (results.c.outlier, "*"),
    ),
    # Until a change has been compared with an instrument's results, none of them is vouched for.
    "stale": or_(results.c.stale, results.c.instrument.in_(select(unchecked.c.instrument))),
}


def resolve(names: Iterable[str]) -> list[str]:
    """The variables that a user means, each once. `all` stands for every one."""
    found: list[str] = []
    for name in map(str.lower, names):
        if name != ALL and name not in COLUMNS:
            close = get_close_matches(name, COLUMNS, n=1)
            hint = f"did you mean {close[0]}? There are" if close else "there are"
            raise InputError(f"there is no variable {name!r}; {hint} {', '.join(COLUMNS)} and all")
        found += COLUMNS if name == ALL else [name]
    return list(dict.fromkeys(found))


def has_unit(variable: str) -> bool:
    """Whether it is in the result's `unit`."""
    return variable.startswith(("concentration", "uncertainty", "standard_value"))
