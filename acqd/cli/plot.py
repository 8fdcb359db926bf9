"""A chromatogram with its baselines, drawn so that they can be judged."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from acqd.cli.figures import plot_style
from acqd.cli.plot_labels import label_peaks
from acqd.integration.results import Peak
from acqd.trace import Array, Trace

WIDTH_IN, ROW_HEIGHT_IN, TITLE_HEIGHT_IN, DOTS_PER_IN = 16, 3.4, 0.8, 110
PEAKS_PER_ROW = 60  # leaves an average peak some 25 pixels
MOST_ROWS = 16  # beyond this the picture is too large to open
# A zoom that magnifies less than this shows nothing new.
LEAST_ZOOM = 3
# The zoom gives baselines at least this share of a typical peak's height, so that the feet of
# peaks are seen even where the baseline is perfectly flat.
FOOT_SHARE = 0.03
HEADROOM, FOOTROOM = 0.25, 0.05  # for labels, and to lift the baseline off the axis

SIGNAL, BASELINE, SKIM, DROP = "#1a1a1a", "#d55e00", "#009e73", "#7b3294"
SHADES = ("#56b4e955", "#e69f0044")  # alternating, so that neighbours differ

Subtracted: TypeAlias = Callable[[Array], Array] | None


def save_plot(
    path: Path,
    trace: Trace,
    peaks: Sequence[Peak],
    title: str,
    subtracted: Subtracted = None,
    numbers: Sequence[int] = (),
) -> None:
    with plot_style():
        draw(trace, peaks, title, subtracted, numbers).savefig(path, dpi=DOTS_PER_IN)


def draw(
    trace: Trace,
    peaks: Sequence[Peak],
    title: str,
    subtracted: Subtracted = None,
    numbers: Sequence[int] = (),
) -> Figure:
    """The whole run, then rows that are zoomed to the baseline wherever that shows more."""
    whole = (float(trace.time_s[0]), float(trace.time_s[-1]))
    full = (float(trace.signal.min()), float(trace.signal.max()))
    views = [(whole, full)]
    for span in _row_spans(whole, peaks):
        low, high = _baseline_range(trace, _within(peaks, span), span)
        if span != whole or 0 < (high - low) * LEAST_ZOOM < full[1] - full[0]:
            views.append((span, (low, high)))

    height_in = TITLE_HEIGHT_IN + ROW_HEIGHT_IN * len(views)
    figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    panels = figure.subplots(len(views), squeeze=False)[:, 0]
    for axes, (span, (low, high)) in zip(panels, views, strict=True):
        draw_panel(axes, trace, _within(peaks, span), span, subtracted)
        extent = (high - low) or abs(high) or 1.0
        axes.set(xlim=span, ylim=(low - FOOTROOM * extent, high + HEADROOM * extent))
        label_peaks(axes, trace, peaks, WIDTH_IN, numbers)
    panels[0].set_title(f"{title} ({len(peaks)} peak{'s' * (len(peaks) != 1)})", loc="left")
    for axes in panels[1:]:
        axes.set_title("zoomed to the baseline", loc="left", fontsize="small")
    panels[-1].set_xlabel("time (s)")
    lines = {"signal": SIGNAL, "baseline": BASELINE, "skim": SKIM, "drop": DROP}
    keys = [Line2D([], [], color=colour, label=name) for name, colour in lines.items()]
    panels[0].legend(handles=keys, ncols=4, frameon=False, loc="lower right", bbox_to_anchor=(1, 1))
    return figure


def _row_spans(whole: tuple[float, float], peaks: Sequence[Peak]) -> list[tuple[float, float]]:
    """Cut the run into rows that hold equally many peaks."""
    rows = min(MOST_ROWS, -(-len(peaks) // PEAKS_PER_ROW))
    firsts = (len(peaks) * row // rows for row in range(1, rows))
    cuts = {(peaks[n - 1].retention_time_s + peaks[n].retention_time_s) / 2 for n in firsts}
    return list(pairwise(sorted({*whole, *cuts})))


def _within(peaks: Sequence[Peak], span: tuple[float, float]) -> list[Peak]:
    return [peak for peak in peaks if peak.end_s > span[0] and peak.start_s < span[1]]


def _points(trace: Trace, start_s: float, end_s: float) -> tuple[Array, Array]:
    """The trace from exactly `start_s` to exactly `end_s`."""
    first, last = np.searchsorted(trace.time_s, (start_s, end_s))
    time_s = np.concatenate(([start_s], trace.time_s[first:last], [end_s]))
    return time_s, np.interp(time_s, trace.time_s, trace.signal)


def _baseline_range(
    trace: Trace, peaks: Sequence[Peak], span: tuple[float, float]
) -> tuple[float, float]:
    """The signal range that holds the baselines, the quiet stretches and the feet of the peaks."""
    time_s, signal = _points(trace, *span)
    floor = signal.copy()
    for peak in peaks:
        under = slice(np.searchsorted(time_s, peak.start_s), np.searchsorted(time_s, peak.end_s))
        floor[under] = np.minimum(floor[under], _baseline(peak, time_s[under]))
    # Percentiles, so that a spike or a valve upset does not undo the zoom.
    levels = [*np.percentile(floor, (1, 99))]
    for peak in peaks:
        levels.extend(_baseline(peak, np.clip([peak.start_s, peak.end_s], *span)))
    low, high = float(min(levels)), float(max(levels))
    foot = FOOT_SHARE * float(np.median([abs(peak.height) for peak in peaks])) if peaks else 0.0
    return low, min(high + max(high - low, foot), float(signal.max()))


def _baseline(peak: Peak, time_s: Array) -> Array:
    return np.interp(time_s, (peak.start_s, peak.end_s), (peak.baseline_start, peak.baseline_end))


def _baseline_path(peak: Peak, time_s: Array, subtracted: Subtracted) -> Array:
    """Rows of time and level. On the raw trace, a baseline bends with what was subtracted."""
    if subtracted is None:
        return np.array(((peak.start_s, peak.baseline_start), (peak.end_s, peak.baseline_end)))
    curve = subtracted(time_s)
    bend = curve - np.interp(time_s, time_s[[0, -1]], curve[[0, -1]])
    return np.column_stack((time_s, _baseline(peak, time_s) + bend))


def draw_panel(
    axes: Axes, trace: Trace, peaks: list[Peak], span: tuple[float, float], subtracted: Subtracted
) -> None:
    areas, baselines, drops = [], [], []
    for peak in peaks:
        time_s, signal = _points(trace, peak.start_s, peak.end_s)
        start, end = (peak.start_s, peak.baseline_start), (peak.end_s, peak.baseline_end)
        baselines.append(_baseline_path(peak, time_s, subtracted))
        areas.append(np.vstack((np.column_stack((time_s, signal)), baselines[-1][::-1])))
        drops += [(start, (peak.start_s, signal[0])), (end, (peak.end_s, signal[-1]))]
    colours = [SKIM if "T" in peak.code else BASELINE for peak in peaks]
    axes.add_collection(PolyCollection(areas, facecolors=SHADES, edgecolors="none"))
    axes.plot(*_points(trace, *span), color=SIGNAL, linewidth=0.7)
    axes.add_collection(LineCollection(drops, colors=DROP, linewidths=0.8, zorder=3))
    axes.add_collection(LineCollection(baselines, colors=colours, linewidths=1.1, zorder=3))
    bounds = np.reshape([path[[0, -1]] for path in baselines], (-1, 2))
    axes.plot(bounds[:, 0], bounds[:, 1], "|", color=BASELINE, markersize=6)
    axes.set_ylabel(trace.unit or "signal")
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
