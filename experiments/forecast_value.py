"""What a forecast is worth: actual LCOA and trips against its horizon and its error.

    python experiments/forecast_value.py [WEATHER_FILE] [--set KEY=VALUE ...]

One plant, sized by the paper's recipe, is run by both controllers. With several years of weather,
set operation.years to a few of them: the rest are learned from. By default it is Sand Point.
"""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.ticker import MaxNLocator

import mpc_ops
from mpc_ops.views.drawing import SERIES, canvas
from mpc_ops.views.sweep_plots import ACTUAL, TRIPPED, TRIPS

CONTROLLER, HORIZON, ERROR = (
    "operation.controller",
    "operation.horizon_hours",
    "forecast.error_scale",
)
VARY = {CONTROLLER: ["paper", "reserve"], HORIZON: [6, 12, 24, 48, 168], ERROR: [0, 0.5, 1, 1.5]}


def draw(table: pd.DataFrame, path: Path) -> None:
    """A column for each controller, and a line for each size of error."""
    with canvas(5.4) as figure:
        panels = figure.subplots(2, 2, sharex=True, sharey="row", height_ratios=[2, 1])
        for (name, cases), (cost, trips) in zip(table.groupby(CONTROLLER), panels.T, strict=True):
            for (scale, line), colour in zip(cases.groupby(ERROR), SERIES, strict=False):
                label = f"Error x {scale:g}" if scale else "Exact"
                cost.plot(line[HORIZON], line[ACTUAL], "o-", color=colour, ms=4, label=label)
                trips.plot(line[HORIZON], line[TRIPS], "o-", color=colour, ms=4)
            tripped = cases[cases[TRIPS] > 0]
            mark = "Tripped" if table[TRIPS].any() else None
            cost.plot(tripped[HORIZON], tripped[ACTUAL], label=mark, **TRIPPED)
            cost.set_title(f"The {name} controller")
            trips.set(xscale="log", xlabel="Horizon, hours")
            trips.set_xticks(cases[HORIZON].unique(), cases[HORIZON].unique())
            trips.minorticks_off()
            trips.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        most = max(table[TRIPS].max(), 1)
        panels[0, 0].set_ylabel("Actual LCOA, USD/t")
        panels[1, 0].set(ylabel="Trips", ylim=(-0.05 * most, 1.1 * most))
        for axes in panels.ravel():
            axes.grid(axis="y")
        figure.legend(
            *panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5
        )
        figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--out", type=Path, default=Path("results", "forecast-value"))
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--scheduler")
    options = parser.parse_args()

    table = mpc_ops.sweep(
        {"weather": {"example": "sand-point"}, "forecast": {"kind": "error"}},
        vary=VARY,
        weather=options.file,
        settings=options.set,
        jobs=options.jobs,
        scheduler=options.scheduler,
        out=options.out,
        progress=True,
    ).table
    draw(table, path := options.out / "forecast-value.png")
    print(
        table.pivot(index=[CONTROLLER, ERROR], columns=HORIZON, values=[ACTUAL, TRIPS])
        .round()
        .to_string()
    )
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
