from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg

from acqd import Peak, Trace
from acqd.cli.plot import draw


def drawn(times_s, height):
    time_s = np.arange(0, 1000, 0.1)
    signal = np.random.default_rng(0).normal(5, 1, time_s.size)
    for at_s in times_s:
        signal += height * np.exp(-2 * (time_s - at_s) ** 2)
    peaks = [Peak(at, at - 2, at + 2, 1, height, 1, 0, 9, "BB", 5, 5) for at in times_s]
    return draw(Trace(time_s, signal), peaks, "run")


def test_only_tall_peaks_get_a_zoomed_panel():
    assert len(drawn([500], 8).axes) == len(drawn([], 0).axes) == 1
    whole, zoomed = drawn([500], 10_000).axes
    assert whole.get_ylim()[1] > 10_000
    assert zoomed.get_ylim()[0] < 5 < zoomed.get_ylim()[1] < 1000


def test_a_crowded_run_is_cut_into_rows_whose_labels_do_not_collide():
    figure = drawn(np.linspace(10, 700, 150), 100)
    FigureCanvasAgg(figure).draw()
    _, *rows = figure.axes
    assert [len(row.texts) for row in rows] == [50, 50, 50]
    for axes in figure.axes:
        boxes = [label.get_window_extent() for label in axes.texts]
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
