"""LCOA and the number of plants as one key changes, in both regimes (Solia, section 4.3)."""

import pandas as pd
from cases import REGIMES, SitingStudy, figures

from mpc_ops.views.drawing import BLUE, ORANGE

# Table 4.4's values. Haulage goes on past its 0.115, to where it changes what is built.
KEYS = {
    "scale_exponent": ("Scale exponent", [0.5, 0.6, 0.65, 0.7, 0.8]),
    "discount_rate": ("Discount rate", [0.125, 0.15, 0.175, 0.21]),
    "haulage_usd_per_t_km": ("Haulage, USD a tonne and km", [0.085, 0.1, 0.115, 0.2, 0.4, 0.8]),
}

study = SitingStudy(__file__, __doc__)
rows = [
    {"regime": regime, "key": key, "value": value}
    | figures(study.locate(regime, report=False, **{key: value}))
    for regime in REGIMES
    for key, (_, values) in KEYS.items()
    for value in values
]
table = pd.DataFrame(rows).set_index("value")

with study.figure(4.8, rows) as figure:
    panels = figure.subplots(2, len(KEYS), sharex="col", sharey="row", height_ratios=[3, 2])
    for (key, (label, _)), (cost, count) in zip(KEYS.items(), panels.T, strict=True):
        for regime, colour in zip(REGIMES, (BLUE, ORANGE), strict=True):
            cases = table[(table["key"] == key) & (table["regime"] == regime)]
            cost.plot(cases["lcoa_usd_per_t"], "o-", color=colour, markersize=3, label=regime)
            count.plot(cases["plants"], "o-", color=colour, markersize=3)
        count.set_xlabel(label)
        cost.grid()
        count.grid()
    panels[0, 0].set_ylabel("LCOA, USD/t")
    panels[0, 0].legend()
    panels[1, 0].set(ylabel="Plants", ylim=(0, 1.1 * table["plants"].max()))
