"""Keep what was derived from the TIC away from the ions, whose noise and peaks are their own."""

from acqd.integration.method import Method
from acqd.integration.trace_settings import TraceSettings
from acqd.scans import TIC


def with_tic_settings(method: Method, given: Method, completed: Method) -> Method:
    """`method`, with all that `completed` adds to `given` under `[ions.tic]`."""
    table = method.ions.get(TIC, TraceSettings())
    keys = (completed.model_fields_set & TraceSettings.model_fields.keys()) - {"events"}
    derived = {
        key: getattr(completed, key)
        for key in keys
        if key not in given.model_fields_set or getattr(completed, key) != getattr(given, key)
    }
    if events := tuple(event for event in completed.events if event not in given.events):
        derived["events"] = events + table.events
    if not derived:
        return method
    return method.changed(ions={**method.ions, TIC: table.changed(**derived)})
