"""What the heading of a column says: time, m/z, or a channel and its unit."""

import re

from acqd.formats.time_units import seconds_per_unit

_MASS = re.compile(r"(?<![a-z])(m[/_ ]?z|m/[eq]|mass(es)?|da|amu)(?![a-z])", re.IGNORECASE)
_TIME = re.compile(
    r"\W*((r|ret|retention|run|elapsed)[\W_]*)?(time|zeit|temps|tiempo)(?!:)|\W*rt(?![a-z])",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"|#|n[or]?\.?|i|idx|index|row|point|scan|unnamed: 0", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*)[(\[]([^()\[\]]+)[)\]]")


def is_time_unit(heading: str) -> bool:
    """Whether it is a unit and no more, such as "(min)". "MS" and "S" are detectors."""
    word = heading.strip("()[] ")
    return word.isalpha() and word not in ("MS", "S", "H") and seconds_per_unit(word) is not None


def names_time(heading: str) -> bool:
    name = re.split(r"[\W_]", heading, maxsplit=1)[0].lower()
    is_symbol = name in ("t", "x") and seconds_per_unit(heading) is not None
    return bool(_TIME.match(heading)) or is_symbol or is_time_unit(heading)


def names_mass(heading: str) -> bool:
    return bool(_MASS.search(heading)) and seconds_per_unit(heading) is None


def names_axis(heading: str) -> bool:
    return names_time(heading) or names_mass(heading)


def names_counter(heading: str) -> bool:
    return bool(_COUNTER.fullmatch(heading))


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """The heading "FID (pA)" is the channel FID, in pA."""
    match = _NAME_AND_UNIT.fullmatch(heading) if heading.endswith((")", "]")) else None
    return (match[1].strip(), match[2]) if match else (heading, None)
