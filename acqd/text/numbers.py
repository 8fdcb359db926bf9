"""Numbers as people write them: either decimal mark, thousands apart, words for "missing"."""

import math
import re

from acqd.errors import InputError

MISSING = frozenset(
    ("", "-", "--", "---", "\u2013", "\u2014", "?", "na", "n/a", "n.a.", "null", "none")
) | {"#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!"}

_SPACERS = " '\u2019\u00a0\u2009\u202f"  # between thousands, and never a decimal mark
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}{_SPACERS}]\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
# A mark is a decimal one unless it could part thousands: one to three digits, then just three.
_DECIMAL = {
    mark: re.compile(
        rf"[{mark}](?:(?!\d{{3}}(?![\deE]))\d|(?<=\d{{4}}.)|(?<!\d.)|(?<=0.)(?<!\d0.))"
        rf"|[{other}]\d{{3}}(?:[{mark}]|[{other}]\d{{3}})"
    )
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"\d{1,3},\d{3}")


def number(field: str, mark: str = ".") -> float | None:
    """NaN for a missing value, and None for what is no number with this decimal mark."""
    if mark == ".":
        try:
            return float(field)
        except ValueError:
            pass  # one of the rarer spellings below
    if field.lower() in MISSING:
        return math.nan
    field = field.replace("\u2212", "-")
    if _GROUPED[mark].fullmatch(field):
        field = re.sub(rf"[^\d{mark}-]", "", field)
    elif mark == "," and "." in field:
        return None
    try:
        return float(field.replace(mark, "."))
    except ValueError:
        return None


def is_number(field: str) -> bool:
    """With either decimal mark. A missing value counts."""
    return number(field) is not None or number(field, ",") is not None


def shows_decimal(numbers: str, mark: str) -> bool:
    """Whether one of these numbers can be read only with this decimal mark."""
    return bool(_DECIMAL[mark].search(numbers))


def decimal_mark(numbers: str, advice: str) -> str:
    """The mark of all these numbers. `advice` says how to settle it if none of them tells."""
    if "," not in numbers:
        return "." if "." not in numbers or not _has_dotted_thousands(numbers) else ","
    shown = [(hit.start(), mark) for mark in ".," if (hit := _DECIMAL[mark].search(numbers))]
    if shown:
        return min(shown)[1]
    if either := _EITHER.search(numbers):
        raise InputError(f"the comma in {either[0]!r} may mark decimals or thousands; {advice}")
    return "."


def _has_dotted_thousands(numbers: str) -> bool:
    return not shows_decimal(numbers, ".") and shows_decimal(numbers, ",")
