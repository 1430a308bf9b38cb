"""Fig. 3: the design's LCOA against minimum load, with both stores' cycles limited."""

import pandas as pd
from matplotlib.axes import Axes
from study import Study

KEYS = ["design.max_battery_cycles_per_day", "design.max_hydrogen_cycles_per_day"]
LIMITS = {f"cycles a day: {n:g}": dict.fromkeys(KEYS, n) for n in (0.5, 1.0)}
LIMITS["no limit"] = {}


def cost(axes: Axes, cases: pd.DataFrame) -> None:
    for (label, line), style in zip(cases.groupby("limit"), ["o-", "o-", ".--"], strict=True):
        axes.plot(line["design.min_load"], line["design.lcoa_usd_per_t"], style, label=label)


study = Study(__file__, __doc__)
table = study.sweep({"design.min_load": [0.2, 0.6, 1.0], "limit": LIMITS}, design_only=True).table
study.draw(table, {"Design LCOA, USD/t": cost}, x="Minimum load")
