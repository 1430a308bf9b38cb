"""Fig. 2: the design's LCOA against minimum load, for three sets of ramp limits."""

import pandas as pd
from matplotlib.axes import Axes
from study import MIN_LOADS, Study

RAMPS = {
    "ramps x 0.1": {"plant.ramp_up_per_hour": 0.005, "plant.ramp_down_per_hour": 0.02},
    "ramps x 1": {"plant.ramp_up_per_hour": 0.05, "plant.ramp_down_per_hour": 0.2},
    "ramps x 10": {"plant.ramp_up_per_hour": 0.5, "plant.ramp_down_per_hour": 2.0},
}


def cost(axes: Axes, cases: pd.DataFrame) -> None:
    for (label, line), style in zip(cases.groupby("ramps"), ["o-", "o-", ".--"], strict=True):
        axes.plot(line["design.min_load"], line["design.lcoa_usd_per_t"], style, label=label)


study = Study(__file__, __doc__)
table = study.sweep({"design.min_load": MIN_LOADS, "ramps": RAMPS}, design_only=True).table
study.draw(table, {"Design LCOA, USD/t": cost}, x="Minimum load")
