"""The waterfall from the design LCOA to the actual one."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from mpc_ops.metrics.bridge_step import BridgeStep
from mpc_ops.report.bridge import rows
from mpc_ops.report.words import number
from mpc_ops.views.drawing import BLUE, GREEN, GREY, ORANGE, canvas, data_uri

_RISE = "#5b6673"
_WIDTH = 0.62


class Bar(NamedTuple):
    """One bar of the waterfall, from one LCOA to another in USD/t."""

    label: str
    start: float | None
    """None for a bar that stands on the axis."""
    end: float | None
    """None if no ammonia was made."""
    colour: str


def bars(bridge: Sequence[BridgeStep]) -> list[Bar]:
    """Return a bar for the design, for each step that was found, and for the actual LCOA."""
    drawn = [Bar("Design", None, bridge[0].lcoa_usd_per_t, ORANGE)]
    for row in rows(bridge)[1:]:
        if row.is_found:
            colour = GREEN if (row.change_usd_per_t or 0) < 0 else _RISE
            drawn.append(Bar(row.label, drawn[-1].end, row.step.lcoa_usd_per_t, colour))
    return [*drawn, Bar("Actual", None, bridge[-1].lcoa_usd_per_t, BLUE)]


def bridge_plot(bridge: Sequence[BridgeStep], *, narrow: bool = False) -> str:
    """Draw the waterfall, for a page or for a `narrow` screen, and return it as a data URI."""
    drawn = bars(bridge)
    levels = [bar.end for bar in drawn if bar.end is not None]
    low, high = min(levels), max(levels)
    span = max(high - low, 0.01 * abs(high), 1.0)
    # The steps are often a few per cent of the LCOA, and would vanish on an axis from zero.
    floor = low - 0.45 * span if low < 0 else max(low - 0.45 * span, 0)
    with canvas(3.3) as figure:
        if narrow:
            figure.set_size_inches(4.6, 4.0)
        axes = figure.subplots()
        for at, bar in enumerate(drawn):
            _draw(axes, at, bar, floor, size=7.5 if narrow else 9)
            if bar.end is not None and at < len(drawn) - 1:
                edges = [at + _WIDTH / 2, at + 1 - _WIDTH / 2]
                axes.plot(edges, [bar.end] * 2, color=GREY, linewidth=0.8)
        axes.set_title("LCOA, USD/t" + (" (the axis does not start at zero)" if floor else ""), y=1)
        axes.set(xlim=(-0.6, len(drawn) - 0.4), ylim=(floor, high + 0.16 * span))
        labels = [textwrap.fill(bar.label, 12) for bar in drawn]
        axes.set_xticks(range(len(drawn)), labels, rotation=90 if narrow else 0)
        axes.tick_params(axis="x", length=0, pad=6)
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
        axes.grid(axis="y")
        return data_uri(figure)


def _draw(axes: Axes, at: int, bar: Bar, floor: float, size: float) -> None:
    start = floor if bar.start is None else bar.start
    if bar.end is None:
        text, top = "none\nmade", start
    else:
        # The edge keeps a step that changes nothing in sight.
        axes.bar(at, bar.end - start, _WIDTH, start, color=bar.colour, ec=bar.colour, lw=0.8)
        text = number(bar.end, 1) if bar.start is None else f"{bar.end - start:+z,.1f}"
        top = max(start, bar.end)
    weight = "bold" if bar.start is None else "normal"
    axes.annotate(
        text, (at, top), (0, 3), textcoords="offset points", ha="center", weight=weight, size=size
    )
