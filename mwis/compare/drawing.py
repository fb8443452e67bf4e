"""The look that all plots share. It uses no pyplot, so it needs no display and keeps no state."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter, NullLocator

from mwis.system.text import printable

WIDTH = 9.6  # inches
# Okabe and Ito's palette, extended. The lengths share no factor, so styles do not repeat.
COLOURS = [
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#222222", "#7b3294", "#8c6d31", "#999933", "#888888"),
]
MARKERS = "osD^vPX"
DASHES = ["-", (0, (4, 1.5)), (0, (1.2, 1.2))]
BAND: dict[str, Any] = {"color": "#dddddd", "linewidth": 5}  # a reference behind the data
LOOK = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mwis",
    "text.parse_math": False,
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.4,
}

Styles = dict[str, dict[str, Any]]


@contextmanager
def look() -> Iterator[None]:
    """Figures are made and saved within this."""
    with matplotlib.style.context(["default", LOOK]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the viewer's fonts draw the text
        yield


def styles_for(algorithms: Sequence[str]) -> Styles:
    return {
        name: {
            "color": COLOURS[i % len(COLOURS)],
            "marker": MARKERS[i % len(MARKERS)],
            "linestyle": DASHES[i % len(DASHES)],
        }
        for i, name in enumerate(algorithms)
    }


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width, max_lines=3, placeholder="…")


def panels(titles: Sequence[str], height: float, entries: int = 0) -> tuple[Figure, list[Axes]]:
    """A panel for each title, two to a row, tall enough for a legend of so many entries."""
    columns = min(len(titles), 2)
    rows = math.ceil(len(titles) / columns)
    figure = Figure((WIDTH, max(rows * height, 0.22 * entries + 0.3)), layout="constrained")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(titles))]
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(wrapped(title, 40), loc="left")
    return figure, axes


def add_legend(figure: Figure, styles: Styles, shown: Iterable[str]) -> None:
    wanted = set(shown)
    names = [name for name in styles if name in wanted]
    handles = [Line2D([], [], **styles[name]) for name in names]
    figure.legend(handles, [wrapped(name, 26) for name in names], loc="outside right upper")


def write_beside(
    panel: Axes, text: str, point: tuple[float, float], offset: tuple[int, int], colour: str = "k"
) -> None:
    panel.annotate(text, point, offset, textcoords="offset points", size=8, color=colour)


def plain_log_ticks(axis: Axis) -> None:
    """Ticks such as 0.02 and 500. Call it once the data is drawn and the scale is set."""
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 300 * low else (1, 3) if high > 30 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps, numticks=8 if len(steps) == 1 else 99))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.10f}".rstrip("0").rstrip("."))
    )
    axis.set_minor_formatter(NullFormatter())


def time_axis(panel: Axes, label: str = "seconds", room: float = 0.06) -> None:
    """A logarithmic axis, with `room` to spare at each end as a share of the data's span."""
    panel.set_xscale("log")
    low, high = panel.dataLim.intervalx
    margin = max((high / low) ** room, math.sqrt(8 * low / high))
    panel.set(xlim=(low / margin, high * margin), xlabel=label)
    plain_log_ticks(panel.xaxis)


def gap_axis(panel: Axes, gaps: Sequence[float], upright: bool = True) -> None:
    """Gaps in percent: logarithmic from the least one on. The best weight is on top, or left."""
    widest = max(1.6 * max(gaps, default=0), 0.15)
    least = min((gap for gap in gaps if gap > 0), default=widest)
    linear = 10.0 ** math.floor(math.log10(min(max(least, 0.01), widest / 2)))
    steps = (1,) if widest > 300 * linear else (1, 3)
    ticks = [0, *(step * linear * 10**power for power in range(5) for step in steps)]
    limits = min(1.6 * min(gaps, default=0), -0.3 * linear), widest
    if upright:
        panel.set_yscale("symlog", linthresh=linear, linscale=0.5)
        panel.set(ylim=limits[::-1], ylabel="gap to the best weight")
    else:
        panel.set_xscale("symlog", linthresh=linear, linscale=0.5)
        panel.set(xlim=limits, xlabel="within this gap of the best weight")
    axis = panel.yaxis if upright else panel.xaxis
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
    axis.set_minor_locator(NullLocator())


def rank_axis(panel: Axes, counts: Iterable[int]) -> None:
    panel.set_xscale("log", base=2)
    ticks = sorted(set(counts))
    panel.set_xticks(ticks, list(map(str, ticks)))
    panel.xaxis.set_minor_locator(NullLocator())
    panel.set_xlabel("ranks")


def as_svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    return text.getvalue()
