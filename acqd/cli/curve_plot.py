"""A calibration curve with its levels and samples, over the levels' residuals."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from acqd.calibration.lab_batch import Batch
from acqd.cli.figures import plot_style, writing_plot
from acqd.cli.plot import BASELINE, DOTS_PER_IN, SIGNAL
from acqd.errors import InputError

SIZE_IN, CURVE_POINTS = (9, 7), 200
LEVEL = "#0072b2"


def save_curve(path: Path, batch: Batch, title: str, x_label: str, y_label: str) -> None:
    with plot_style(), writing_plot(path):
        figure = Figure(figsize=SIZE_IN, layout="constrained")
        above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        _draw_curve(above, batch)
        _draw_residuals(below, batch)
        above.set_title(title, loc="left")
        above.set_ylabel(y_label)
        below.set(xlabel=x_label, ylabel="residual (%)")
        for axes in (above, below):
            axes.spines[["top", "right"]].set_visible(False)
        try:
            figure.savefig(path, dpi=DOTS_PER_IN)
        except ValueError as error:  # an unknown suffix
            raise InputError(f"{path}: cannot write the plot: {error}") from error


def _draw_curve(axes: Axes, batch: Batch) -> None:
    curve = batch.curve
    amounts = np.linspace(curve.lowest, curve.highest, CURVE_POINTS)
    responses = curve.response(amounts)
    band = [curve.estimate(response) for response in responses]
    lows, highs = [each.low for each in band], [each.high for each in band]
    axes.fill_betweenx(responses, lows, highs, color=f"{LEVEL}33", lw=0, label="95 % interval")
    axes.plot(amounts, responses, color=SIGNAL, linewidth=0.8)
    used = [each for each in batch.injections if not each.passed_over]
    levels = [(each.x, each.y) for each in used if each.is_level]
    axes.plot(*np.transpose(levels), "o", color=LEVEL, fillstyle="none", label="levels")
    if samples := [(curve.estimate(each.y).amount, each.y) for each in used if not each.is_level]:
        axes.plot(*np.transpose(samples), "x", color=BASELINE, label="samples")
    axes.legend(frameon=False)


def _draw_residuals(axes: Axes, batch: Batch) -> None:
    levels = [each for each in batch.injections if each.is_level]
    percents = [batch.residual_percent(each) for each in levels]
    axes.axhline(0, color=SIGNAL, linewidth=0.8)
    axes.plot([each.x for each in levels], percents, "o", color=LEVEL, fillstyle="none")
