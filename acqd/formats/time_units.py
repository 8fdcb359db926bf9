"""Time units, in the spellings that files use."""

import re

_SPELLINGS = {
    1e-6: "us \u00b5s \u03bcs usec microsecond microseconds",
    1e-3: "ms msec msecs millisecond milliseconds",
    1.0: "s sec secs second seconds sek sekunden",
    60.0: "min mins minute minutes minuten",
    3600.0: "h hr hrs hour hours",
}
_SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}


def seconds_per_unit(label: str) -> float | None:
    """Find the unit in a label such as "time_s", "Time-Sec", "TimeMin" or "RT (min)"."""
    words = re.findall(r"[^\W\d_]+", label.lower())
    named = {_SECONDS.get(word.removeprefix("time")) for word in words} - {None}
    return named.pop() if len(named) == 1 else None
