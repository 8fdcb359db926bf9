"""The results of the runs that a command has made, printed when it ends."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from acqd.cli.live import concentration_text
from acqd.cli.output import Format, print_peaks, print_rows
from acqd.errors import AcqdError

if TYPE_CHECKING:
    from acqd.station.feed import Message


class RunEnds:
    def __init__(self) -> None:
        self._channels: list[Mapping[str, Any]] = []
        self._concentrations: dict[tuple[int, str], Mapping[str, Any]] = {}  # the latest of each

    def hear(self, message: "Message") -> None:
        """The listener for the station's feed."""
        if message.kind == "run" and (run := message.payload)["state"] != "running":
            facts = {"run": run["run"], "state": run["state"]}
            self._channels += [facts | channel for channel in run["channels"]]
        for row in message.payload.get("concentrations", ()):
            self._concentrations[message.payload["run"], row["compound"]] = row

    def print(self, form: Format) -> None:
        from acqd.integration.results import Peak

        if form is Format.JSON:
            print_rows(self._channels, form)
        elif form is Format.CSV:
            rows = ({**each, **peak} for each in self._channels for peak in each["peaks"])
            print_rows(rows, form, ["run", "channel", *Peak._fields])
        else:
            for each in self._channels:
                unit = f" ({each['unit']})" if each["unit"] else ""
                print(f"Run {each['run']}, {each['state']}, channel {each['channel']}{unit}")
                print_peaks([Peak.from_dict(peak) for peak in each["peaks"]])
            for (run, _), row in self._concentrations.items():
                if row["concentration"] is not None:
                    print(f"Run {run}: {concentration_text(row)}")

    def check(self) -> None:
        """Raise if a detector failed."""
        if failed := [f"{c['channel']}: {c['error']}" for c in self._channels if c["error"]]:
            raise AcqdError(f"the points are stored, but the detector failed on {failed[0]}")
