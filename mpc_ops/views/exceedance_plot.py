"""The plot of a plant's exceedance curves."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from mpc_ops.views.drawing import BLUE, GREY, ORANGE, THOUSANDS, canvas

_SPANS = {"one_year": ("One year", BLUE), "ten_years": ("Mean of ten years", ORANGE)}
_MARKED_CHANCES = [0.5, 0.9, 0.99]


def exceedance_plot(curves: pd.DataFrame, design_t: float, design_usd_per_t: float) -> Figure:
    """Plot the chance of doing at least as well as each output and each LCOA."""
    panels = [
        ("ammonia_t", "Chance of making at least this", "Ammonia, t a year", design_t),
        ("lcoa_usd_per_t", "Chance of costing at most this", "LCOA, USD/t", design_usd_per_t),
    ]
    with canvas(3.2) as figure:
        both = figure.subplots(1, 2, sharey=True)
        for axes, (name, title, label, designed) in zip(both, panels, strict=True):
            for span, (legend, colour) in _SPANS.items():
                curve = curves[span, name]
                axes.plot(curve, curve.index, color=colour, linewidth=1.6, label=legend)
                axes.plot(curve[_MARKED_CHANCES], _MARKED_CHANCES, "o", color=colour, markersize=4)
            axes.axvline(designed, color=GREY, linewidth=0.9, linestyle=(0, (4, 3)), label="Design")
            axes.set(title=title, xlabel=label, ylim=(0, 1.02), yticks=[0, 0.25, 0.5, 0.75, 0.9, 1])
            axes.yaxis.set_major_formatter(PercentFormatter(1))
            axes.xaxis.set_major_formatter(THOUSANDS)
            axes.locator_params(axis="x", nbins=5)
            axes.grid()
        figure.legend(*both[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        return figure
