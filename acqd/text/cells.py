"""One row of a table, cut into its cells."""

import csv
import re

from acqd.errors import InputError

_WORD = re.compile(r'"([^"]*)"|(\S+)')


def split(line: str, delimiter: str | None) -> list[str]:
    """A delimiter of None stands for blanks."""
    if '"' not in line:
        return [field.strip() for field in line.split(delimiter)]
    if delimiter is None:
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"not a table row: {error}") from error
    return [field.strip() for field in fields]
