"""Live events for people, one line each."""

from collections.abc import Mapping
from typing import Any

# What an event looks like on a terminal.
COLOURS = {
    "peak": "green",
    "trigger": "bright_black",
    "alarm": "red",
    "run": "cyan",
    "result": "blue",
}


class EventPrinter:
    def __init__(self) -> None:
        self._states: dict[str, str] = {}

    def show(self, source: str, kind: str, payload: Mapping[str, Any]) -> None:
        """Print an event of the instrument or station `source`."""
        if kind == "status":
            self._show_changes(source, payload)
        elif kind != "signal":
            if kind != "result":
                _print(source, kind, _describe(kind, payload))
            for row in payload.get("concentrations", ()):
                if row["concentration"] is not None or kind == "result":
                    _print(source, "result", f"run {payload['run']}  {concentration_text(row)}")

    def _show_changes(self, station: str, status: Mapping[str, Any]) -> None:
        states = {station: status["state"]}
        for name, instrument in status.get("instruments", {}).items():
            if instrument["phase"] not in (None, "running", "ended"):  # run events say these
                states[f"{station}/{name}"] = instrument["phase"]
        for source, state in states.items():
            if self._states.get(source) != state:
                _print(source, "status", state)
        self._states |= states


def concentration_text(row: Mapping[str, Any]) -> str:
    """Such as "ch4   1893.21 +- 1.4 ppb  provisional"."""
    value = "no value" if row["concentration"] is None else f"{row['concentration']:.6g}"
    if row["concentration"] is not None:
        spread = None if row["uncertainty"] is None else f"+- {row['uncertainty']:.2g}"
        value = " ".join(filter(None, (value, spread, row["unit"])))
    notes = (row["state"], row["flag"], row["caution"] or row["reason"])
    return f"{row['compound']:<18} {value}  {' '.join(filter(None, notes))}"


def _print(source: str, kind: str, text: str) -> None:
    import typer

    typer.secho(f"{source:<12} {kind:<7} {text}", fg=COLOURS.get(kind))


def _trace(event: Mapping[str, Any]) -> str:
    text = f"m/z {event['ion']:g}" if event.get("ion") else event["channel"]
    return f"{text:<7}"


def _notes(peak: Mapping[str, Any]) -> str:
    verdict = {None: [], True: ["confirmed"], False: ["NOT CONFIRMED"]}[peak.get("confirmed")]
    return " ".join([*verdict, *peak["marks"]])


def _describe(kind: str, event: Mapping[str, Any]) -> str:
    match kind:
        case "trigger":
            return f"{event['time_s']:8.2f} s  {_trace(event)}".rstrip()
        case "peak":
            return (
                (
                    "{retention_time_s:8.2f} s  {trace}  {label:<18} area {area:<10.6g} "
                    "height {height:<10.6g} {code} {notes}"
                )
                .format(
                    **event, trace=_trace(event), label=event["name"] or "-", notes=_notes(event)
                )
                .rstrip()
            )
        case "run" if event["state"] == "running":
            return f"{event['run']} started" + (f": {event['sample']}" if event["sample"] else "")
        case "run":
            peaks = sum(len(channel["peaks"]) for channel in event["channels"])
            return f"{event['run']} {event['state']}: {event['points']} points, {peaks} peaks"
        case "alarm":
            return f"{event['alarm']} {event['state']}: {event['message']}"
    return str(dict(event))
