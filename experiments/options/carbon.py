"""Grid, PV and concentrating solar, as the carbon price rises and the grid gets cleaner."""

from typing import Any

import numpy as np
from shared import Experiment

from mpc_ops.views.drawing import SERIES

CARBON, LCOA, CO2 = (
    "life.carbon_usd_per_t",
    "design.lcoa_usd_per_t",
    "design.grid.emissions_t_per_t",
)
NO_PV = {"design.max_capacity.solar_mw": 0, "design.max_capacity.solar_tracking_mw": 0}
NO_HEAT = {"design.max_capacity.turbine_mw": 0}
ROUTES: dict[str, dict[str, Any]] = {
    "Grid alone": {"grid.supply": "grid-only"},
    "Grid and PV": NO_HEAT,
    "Grid and concentrating solar": NO_PV,
}
GRIDS = {
    "A grid that stays at 0.4 t/MWh": {"life.emissions_t_per_mwh": 0.4},
    "One that falls to 0.04": {"life.emissions_t_per_mwh": np.linspace(0.4, 0.04, 6)},
}

study = Experiment(__file__, __doc__, "kalamaris.toml")
vary = {"route": ROUTES, "outlook": GRIDS, CARBON: [0, 50, 100, 200, 300]}
table = study.sweep(vary, design_only=True).table

with study.figure(5.4) as figure:
    panels = figure.subplots(2, 2, sharex=True, sharey="row")
    for outlook, (cost, carbon) in zip(GRIDS, panels.T, strict=True):
        for route, colour in zip(ROUTES, SERIES, strict=False):
            line = table[(table["outlook"] == outlook) & (table["route"] == route)]
            style: dict[str, Any] = {"color": colour, "marker": "o", "markersize": 4}
            cost.plot(line[CARBON], line[LCOA], label=route * (cost is panels[0, 0]), **style)
            carbon.plot(line[CARBON], line[CO2], **style)
        cost.set_title(outlook)
        carbon.set_xlabel("Carbon price, USD/t")
    panels[0, 0].set_ylabel("Design LCOA after tax, USD/t")
    panels[1, 0].set_ylabel("CO2, t per t of ammonia")
    for axes in panels.flat:
        axes.grid(axis="y")
for column in (LCOA, CO2):
    shown = table.pivot(index=["outlook", CARBON], columns="route", values=column)
    print(f"\n{column}\n{shown.round(2).to_string()}")
