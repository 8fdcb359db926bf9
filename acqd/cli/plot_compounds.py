"""A panel for each compound: its target ion with the baseline, and its qualifiers over it."""

from itertools import cycle
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from acqd.cli.figures import plot_style
from acqd.cli.plot import BASELINE, DOTS_PER_IN, FOOTROOM, HEADROOM, SIGNAL, WIDTH_IN, draw_panel
from acqd.integration.compounds import Compound
from acqd.integration.identification import Shift
from acqd.integration.results import Integration, Peak
from acqd.scans import Scans
from acqd.trace import Trace

COLUMNS, ROW_HEIGHT_IN, TITLE_HEIGHT_IN = 4, 2.8, 0.4
QUALIFIERS = ("#0072b2", "#009e73", "#cc79a7")


def save_compounds(path: Path, scans: Scans, result: Integration, title: str) -> None:
    compounds = [c for c in result.method.compounds if c.target_mz]
    found, shift = {peak.name: peak for peak in result.peaks}, Shift(result.method, result.peaks)
    rows = -(-len(compounds) // COLUMNS)
    with plot_style():
        size_in = WIDTH_IN, TITLE_HEIGHT_IN + ROW_HEIGHT_IN * rows
        figure = Figure(figsize=size_in, layout="constrained")
        figure.suptitle(title)
        figure.supxlabel("time (s)", fontsize="medium")
        for number, compound in enumerate(compounds, 1):
            axes = figure.add_subplot(rows, min(COLUMNS, len(compounds)), number)
            _draw(axes, scans, compound, shift.expected_s(compound), found.get(compound.name))
        figure.savefig(path, dpi=DOTS_PER_IN)


def _draw(axes: Axes, scans: Scans, compound: Compound, at_s: float, peak: Peak | None) -> None:
    verdicts = {True: "confirmed", False: "not confirmed", None: "found"}
    verdict = verdicts[peak.confirmed] if peak else "not found"
    colour = SIGNAL if peak and peak.confirmed is not False else BASELINE
    axes.set_title(f"{compound.name}: {verdict}", loc="left", color=colour, fontsize="medium")
    start_s, end_s = at_s - compound.reach_s, at_s + compound.reach_s
    if peak:
        start_s, end_s = min(start_s, peak.start_s), max(end_s, peak.end_s)
    first, stop = scans.time_s.searchsorted((start_s, end_s)).tolist()
    near = scans[max(0, first - 1) : stop + 1]
    axes.set_xlim(start_s, end_s)
    if first == stop:
        return
    target, *others = compound.ions
    span = near.time_s.item(0), near.time_s.item(-1)
    draw_panel(axes, Trace(near.time_s, near.ion(target)), [peak] if peak else [], span, None)
    axes.plot([], [], color=SIGNAL, label=f"m/z {target:g}")
    for mz, colour in zip(others, cycle(QUALIFIERS)):
        axes.plot(near.time_s, near.ion(mz), color=colour, linewidth=0.7, label=f"{mz:g}")
    axes.axvspan(at_s - compound.tolerance_s, at_s + compound.tolerance_s, color="#0000000d", lw=0)
    inside = abs(near.time_s - at_s) <= compound.tolerance_s
    # Scaled to the compound, so that a large neighbour does not flatten it.
    if top := max(near.ion(mz)[inside].max(initial=0) for mz in compound.ions):
        axes.set_ylim(-FOOTROOM * top, (1 + HEADROOM) * top)
    axes.legend(frameon=False, fontsize="small")
