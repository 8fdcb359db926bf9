"""A report laid out on pages of A4, landscape, as PDF."""

from collections.abc import Sequence
from io import BytesIO
from textwrap import wrap

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text

from acqd.cli.plot import Subtracted, draw, draw_panel
from acqd.cli.plot_labels import label_peaks
from acqd.formats.points import FEWEST_POINTS
from acqd.integration.conditioning import Conditioning
from acqd.integration.method import Method
from acqd.integration.results import Peak
from acqd.integration.schedule import Schedule
from acqd.trace import Trace

PAGE_IN = (11.69, 8.27)
# As shares of the page. The margins leave room for US Letter too.
LEFT, RIGHT, TOP, BOTTOM, LINE, AXIS_ROOM = 0.06, 0.94, 0.89, 0.11, 0.02, 0.045
FONT_PT, LINE_CHARACTERS, PAGE_LINES, FACT_LINES, PAGE_PANELS = 8.5, 140, 38, 12, 2


class Pages:
    def __init__(self, title: str) -> None:
        self._title = title
        self._figures: list[Figure] = []

    def add_text(self, heading: str, lines: Sequence[str], header: str | None = None) -> None:
        """A table, whose header every page repeats, shrinks to fit; other text is wrapped."""
        lines = lines if header else _wrapped(lines)
        widest = max(map(len, [header or "", *lines, " " * LINE_CHARACTERS]))
        for first in range(0, len(lines) or 1, PAGE_LINES):
            shown = [*filter(None, [header]), *lines[first : first + PAGE_LINES]]
            page = self._page(heading + " (continued)" * bool(first))
            _write(page, shown, FONT_PT * LINE_CHARACTERS / widest)

    def add_channel(
        self, facts: Sequence[str], trace: Trace, peaks: Sequence[Peak], method_toml: str | None
    ) -> None:
        """The facts, over the panels of `acqd integrate --plot`."""
        lines, heading = _wrapped(facts), f"Chromatogram of {trace.channel}"
        if len(lines) > FACT_LINES or trace.time_s.size < FEWEST_POINTS:
            self.add_text(heading, lines)
            lines = []
        if trace.time_s.size < FEWEST_POINTS:
            return
        numbers = [number for number, peak in enumerate(peaks, 1) if peak.ion is None]
        own = [peaks[number - 1] for number in numbers]
        views = [(each.get_xlim(), each.get_ylim()) for each in draw(trace, own, "").axes]
        subtracted = _subtracted(trace, method_toml)
        for first in range(0, len(views), PAGE_PANELS):
            page, shown = self._page(heading), views[first : first + PAGE_PANELS]
            _write(page, lines, FONT_PT)
            top = TOP - LINE * (len(lines) + 2)
            grid = page.add_gridspec(
                len(shown), left=LEFT + AXIS_ROOM, right=RIGHT, bottom=BOTTOM, top=top
            )
            for row, (span, levels) in enumerate(shown):
                axes = page.add_subplot(grid[row])
                near = [peak for peak in own if peak.end_s > span[0] and peak.start_s < span[1]]
                draw_panel(axes, trace, near, span, subtracted)
                axes.set(xlim=span, ylim=levels)
                axes.tick_params(labelsize=FONT_PT)
                label_peaks(axes, trace, own, PAGE_IN[0] * (RIGHT - LEFT), numbers)
                if first + row:
                    axes.set_title("zoomed to the baseline", loc="right", fontsize=FONT_PT, pad=2)
            axes.set_xlabel("time (s)")
            lines = []

    def pdf(self) -> bytes:
        content = BytesIO()
        # Type 42 keeps the text searchable.
        with rc_context({"pdf.fonttype": 42}), PdfPages(content) as document:
            for number, page in enumerate(self._figures, 1):
                footer = f"{self._title}, page {number} of {len(self._figures)}"
                page.text(LEFT, 0.04, footer, fontsize=FONT_PT)
                for text in page.findobj(Text):
                    text.set_parse_math(False)  # a $ in a name is only a $
                document.savefig(page)
        return content.getvalue()

    def _page(self, heading: str) -> Figure:
        self._figures.append(page := Figure(figsize=PAGE_IN))
        page.text(LEFT, TOP + 2.5 * LINE, self._title, fontsize="large", fontweight="bold")
        page.text(LEFT, TOP + LINE, heading)
        return page


def _wrapped(lines: Sequence[str]) -> list[str]:
    wrapped = (wrap(line, LINE_CHARACTERS, subsequent_indent=" " * 12) for line in lines)
    return [part for parts in wrapped for part in parts or [""]]


def _write(page: Figure, lines: Sequence[str], size_pt: float) -> None:
    for row, line in enumerate(lines, 1):
        page.text(LEFT, TOP - LINE * row + LINE / 2, line, family="monospace", fontsize=size_pt)


def _subtracted(trace: Trace, method_toml: str | None) -> Subtracted:
    """The blank run or trend that baselines bend with, if there is one."""
    if method_toml is None:
        return None
    conditioning = Conditioning(Schedule(Method.from_toml(method_toml)), 0.0)
    if not conditioning.backgrounds:
        return None
    conditioning.shape(trace.time_s, trace.signal, last=True)
    return conditioning.subtracted
