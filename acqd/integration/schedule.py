"""The parameters in force at each moment of a run."""

from bisect import bisect_right
from math import inf

from acqd.integration.method import Method
from acqd.integration.parameters import Parameters


class Schedule:
    """Of two events that overlap, the one that starts later wins."""

    def __init__(self, method: Method) -> None:
        events = sorted(method.events, key=lambda event: event.start_s)
        ends = {event.end_s for event in events if event.end_s is not None}
        self._changes = sorted({event.start_s for event in events} | ends)
        if method.programs_width:
            method = method.changed(update_width=False)
        self._parameters: list[Parameters] = [method]
        for time_s in self._changes:
            values = {}
            for event in events:
                if event.start_s <= time_s and (event.end_s is None or time_s < event.end_s):
                    values.update(event.given())
            self._parameters.append(method.changed(**values))

    def at(self, time_s: float) -> Parameters:
        return self._parameters[bisect_right(self._changes, time_s)]

    def next_change(self, time_s: float) -> float:
        index = bisect_right(self._changes, time_s)
        return self._changes[index] if index < len(self._changes) else inf
