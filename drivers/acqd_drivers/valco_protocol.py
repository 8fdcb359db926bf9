"""The replies of VICI Valco actuators, in the short and the microelectric style.

Sources differ on spaces, padding and quotes, and on whether a reply carries the actuator's ID.
"""

import re
from collections.abc import Sequence

from acqd.instrument import Position

MOST_POSITIONS = 40

_ID = r"[0-9A-Z]?"
_POSITION = re.compile(rf'{_ID}(?:CP|Position is)\s*=?\s*"?(\d{{1,2}}|[AB])"?')
_COUNT = re.compile(rf"{_ID}NP\s*=?\s*(\d{{1,2}})")


def positions_of(count: int) -> Sequence[Position]:
    return ("A", "B") if count == 2 else range(1, count + 1)


def position_in(reply: str) -> Position | None:
    """The position in a reply to CP, or None if it is no such reply."""
    if found := _POSITION.fullmatch(reply):
        return int(found[1]) if found[1].isdigit() else found[1]
    return None


def count_in(reply: str) -> int | None:
    """The number of positions in a reply to NP, or None if it is no such reply."""
    return int(found[1]) if (found := _COUNT.fullmatch(reply)) else None
