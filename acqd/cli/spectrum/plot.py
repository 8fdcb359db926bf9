"""A panel for the spectrum as picked, and one for what each step made of it."""

from collections.abc import Sequence
from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from acqd.cli.figures import plot_style, writing_plot
from acqd.cli.plot import BASELINE, DOTS_PER_IN, HEADROOM, SHADES, SIGNAL
from acqd.cli.spectrum.printing import summary
from acqd.cli.spectrum.processing import Stage
from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.integrating import SpectrumPeak

WIDTH_IN, ROW_HEIGHT_IN, TITLE_CHARACTERS = 14, 2.8, 170
MOST_LABELS, LOWEST_LABEL = 20, 0.04  # the second as a share of the tallest peak
LABEL_WIDTH, LABEL_HEIGHT = 0.035, 0.08  # of the axis, and of the tallest peak


def save_plot(
    path: Path, stages: Sequence[Stage], title: str, span: tuple[float, float] | None = None
) -> None:
    """`span` is on the last stage's axis, and holds for every panel that shares it."""
    last = stages[-1].processed
    if span and len(last.spectrum.mz) and not _inside(last.spectrum, span).any():
        raise InputError(
            f"--zoom {span[0]:g}:{span[1]:g} holds no point; the result has {last.axis} from "
            f"{last.spectrum.mz[0]:g} to {last.spectrum.mz[-1]:g}"
        )
    with plot_style(), writing_plot(path):
        figure = Figure(figsize=(WIDTH_IN, 1 + ROW_HEIGHT_IN * len(stages)), layout="constrained")
        figure.suptitle(title)
        panels = figure.subplots(len(stages), squeeze=False)[:, 0]
        for axes, stage, following in zip(panels, stages, [*stages[1:], None], strict=True):
            _draw(axes, stage, following, span if stage.processed.axis == last.axis else None)
            if stage.processed.axis == stages[0].processed.axis and axes is not panels[0]:
                axes.set_xlim(panels[0].get_xlim())
        figure.savefig(path, dpi=DOTS_PER_IN)


def _inside(spectrum: Spectrum, span: tuple[float, float]) -> NDArray[np.bool_]:
    return (spectrum.mz >= span[0]) & (spectrum.mz <= span[1])


def _draw(
    axes: Axes, stage: Stage, following: Stage | None, span: tuple[float, float] | None
) -> None:
    spectrum = stage.processed.spectrum
    if spectrum.profile:
        axes.plot(spectrum.mz, spectrum.intensity, color=SIGNAL, linewidth=0.6)
    else:
        axes.vlines(spectrum.mz, 0, spectrum.intensity, color=SIGNAL, linewidth=0.9)
    for number, peak in enumerate(stage.peaks or ()):
        _shade(axes, spectrum, peak, SHADES[number % 2])
    if following is not None:
        _draw_background(axes, spectrum, following)
    if span:  # heights and labels then go by what is in view
        axes.set_xlim(span)
        seen = _inside(spectrum, span)
        spectrum = Spectrum(spectrum.mz[seen], spectrum.intensity[seen], spectrum.profile)
    if following is not None and following.series is not None:
        ions = following.series.ions
        tops = np.interp([ion.mz for ion in ions], spectrum.mz, spectrum.intensity)
        marks = [(top, ion.mz, f"z={ion.charge}") for top, ion in zip(tops, ions, strict=True)]
        _label(axes, sorted(marks, reverse=True), BASELINE, 0)
    elif stage.series is not None:
        top = spectrum.intensity.max(initial=0)
        _label(axes, [(top, stage.series.mass_da, summary(stage.series))], BASELINE, 0)
    else:
        _label(axes, _tops(spectrum), "#0072b2", LABEL_WIDTH / 2)
    low, high = spectrum.intensity.min(initial=0), spectrum.intensity.max(initial=0)
    axes.set_ylim(low, high + (HEADROOM * (high - low) or 1))
    axes.set(xlabel="mass (Da)" if stage.processed.on_mass_axis else "m/z", ylabel="intensity")
    heading = fill(str(stage.processed.history[-1]), TITLE_CHARACTERS, max_lines=2)
    axes.set_title(heading, loc="right", fontsize="small")
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_background(axes: Axes, spectrum: Spectrum, following: Stage) -> None:
    name, after = following.processed.history[-1].name, following.processed.spectrum.intensity
    if name in ("subtract", "background"):
        curve = spectrum.intensity - after if name == "subtract" else after
        axes.plot(spectrum.mz, curve, color=BASELINE, linewidth=1.1, label="fitted background")
        axes.legend(frameon=False, loc="upper right")


def _shade(axes: Axes, spectrum: Spectrum, peak: SpectrumPeak, colour: str) -> None:
    ends, levels = (peak.start_mz, peak.end_mz), (peak.baseline_start, peak.baseline_end)
    under = slice(*np.searchsorted(spectrum.mz, ends))
    mz = spectrum.mz[under]
    axes.fill_between(mz, np.interp(mz, ends, levels), spectrum.intensity[under], color=colour)
    axes.plot(ends, levels, color=BASELINE, linewidth=1.1)


def _tops(spectrum: Spectrum) -> list[tuple[float, float, str]]:
    """Height, place and label of the points that may be labelled, tallest first."""
    height = spectrum.intensity
    kept = height > LOWEST_LABEL * height.max(initial=0)
    if spectrum.profile:
        kept[1:-1] &= (height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])
    pairs = sorted(zip(height[kept], spectrum.mz[kept], strict=True), reverse=True)
    return [(top, mz, f"{mz:.1f}") for top, mz in pairs]


def _label(
    axes: Axes, marks: Sequence[tuple[float, float, str]], colour: str, clearance: float
) -> None:
    """Tallest first. A label yields to one it would touch, or within `clearance` to its side."""
    left, right = axes.get_xlim()
    taken: list[tuple[float, float]] = []
    for top, mz, text in marks:
        x, y = mz / (right - left), top / (marks[0][0] or 1)
        if len(taken) < MOST_LABELS and all(
            abs(x - at_x) > (LABEL_WIDTH if at_y - y < LABEL_HEIGHT else clearance)
            for at_x, at_y in taken
        ):
            taken.append((x, y))
            axes.annotate(
                text, (mz, top), (0, 4), textcoords="offset points", ha="center", c=colour, size=8
            )
