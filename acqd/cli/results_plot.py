"""Results against time: a panel for each series, unit and variable."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from acqd.archive.variables import EXCLUDING_FLAGS, has_unit
from acqd.cli.figures import plot_style, writing_plot
from acqd.cli.output import Row
from acqd.cli.plot import DOTS_PER_IN
from acqd.errors import InputError

WIDTH_IN, PANEL_HEIGHT_IN, AXIS_HEIGHT_IN = 13, 2.6, 0.6
MOST_PANELS = 40  # beyond this the picture is too large to open
CROWDED_POINTS = 2000  # more than this merge into a band unless they are drawn smaller
COLOURS = {
    "air": "#0072b2",
    "std": "#e69f00",
    "cal": "#009e73",
    "tank": "#cc79a7",
    "zero": "#56b4e9",
    "blank": "#7b3294",
}
OTHER, FLAGGED = "#555555", "#d52b00"


def save_results(path: Path, rows: Sequence[Row], variables: Sequence[str]) -> None:
    with plot_style(), writing_plot(path):
        draw(rows, variables).savefig(path, dpi=DOTS_PER_IN, format="png")


def draw(rows: Sequence[Row], variables: Sequence[str]) -> Figure:
    panels: dict[tuple[str, str, str], list[Row]] = {}
    for row in rows:
        for variable in variables:
            if row[variable] is not None:
                unit = row["unit"] if has_unit(variable) or variable == "std_dev" else None
                label = f"{variable} ({unit})" if unit else variable
                panels.setdefault((row["instrument"], row["compound"], label), []).append(row)
    if not panels:
        raise InputError(
            f"nothing to plot: no result has a value of {' or '.join(variables)}; "
            "choose another with --variable, such as area"
        )
    if len(panels) > MOST_PANELS:
        raise InputError(
            f"the plot would have {len(panels)} panels, and {MOST_PANELS} is the most; "
            "choose fewer with --compound or --variable"
        )
    size = (WIDTH_IN, AXIS_HEIGHT_IN + PANEL_HEIGHT_IN * len(panels))
    figure = Figure(figsize=size, layout="constrained")
    every_axes = figure.subplots(len(panels), squeeze=False, sharex=True)[:, 0]
    for axes, key in zip(every_axes, sorted(panels), strict=True):
        instrument, compound, label = key
        _draw_panel(axes, panels[key], label.partition(" ")[0])
        axes.set_title(f"{compound} on {instrument}", loc="left")
        axes.set_ylabel(label)
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    formatter = ConciseDateFormatter(locator)  # type: ignore[no-untyped-call]
    every_axes[-1].xaxis.set(major_locator=locator, major_formatter=formatter)
    every_axes[-1].set_xlabel("time (UTC)")
    return figure


def _draw_panel(axes: Axes, rows: list[Row], variable: str) -> None:
    size = 1.5 if len(rows) > CROWDED_POINTS else 3.5

    def mark(chosen: Sequence[Row], label: str, marker: str, colour: str, scale: float = 1) -> None:
        if chosen:
            axes.plot(
                date2num([row["time"] for row in chosen]),  # type: ignore[no-untyped-call]
                [row[variable] for row in chosen],
                marker,
                color=colour,
                markersize=size * scale,
                markerfacecolor=colour if scale == 1 else "none",
                label=label,
                clip_on=False,  # those beyond the scale stand on its edge
            )

    good = [row for row in rows if row.get("flag") not in EXCLUDING_FLAGS]
    for kind in sorted({row["type"] or "" for row in good}):
        same = [row for row in good if (row["type"] or "") == kind]
        mark(same, kind or "no type", "o", COLOURS.get(kind, OTHER))
    if good:
        axes.set_ylim(axes.get_ylim())  # a flyer must not flatten the rest
    flagged = [row for row in rows if row.get("flag") in EXCLUDING_FLAGS]
    low, high = axes.get_ylim() if good else (-float("inf"), float("inf"))
    mark([row for row in flagged if low <= row[variable] <= high], "flagged", "x", FLAGGED, 1.6)
    above = [{**row, variable: high} for row in flagged if row[variable] > high]
    below = [{**row, variable: low} for row in flagged if row[variable] < low]
    mark(above, "flagged, above", "^", FLAGGED, 2.5)
    mark(below, "flagged, below", "v", FLAGGED, 2.5)
    mark([row for row in good if row["stale"]], "stale", "s", "#999999", 2)
    axes.legend(ncols=10, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
