"""Autonomous, hybrid and grid-only supply against a flat price of power, for Rosa's plant."""

from typing import Any

from shared import Experiment

from mpc_ops.views.drawing import SERIES

PRICE, SUPPLY = "grid.price_usd_per_mwh", "grid.supply"
EMISSIONS_T_PER_MWH = 0.4

study = Experiment(__file__, __doc__, "rosa.toml")
table = study.sweep(
    {SUPPLY: ["autonomous", "hybrid", "grid-only"], PRICE: [20, 50, 80, 120, 200]},
    settings={
        "grid.emissions_t_per_mwh": study.base.grid.emissions_t_per_mwh or EMISSIONS_T_PER_MWH
    },
).table.fillna({"operation.grid.emissions_t_per_t": 0})
undelivered = table["operation.deliveries.undelivered_t"] / table["operation.deliveries.due_t"]
table["Undelivered, %"] = 100 * undelivered

with study.figure(3.4) as figure:
    cost, carbon, short = figure.subplots(1, 3, sharex=True)
    for (supply, line), colour in zip(table.groupby(SUPPLY), SERIES, strict=False):
        style: dict[str, Any] = {"color": colour, "marker": "o", "markersize": 4}
        cost.plot(line[PRICE], line["operation.lcoa_usd_per_t"], label=supply, **style)
        cost.plot(line[PRICE], line["design.lcoa_usd_per_t"], ":", color=colour)
        carbon.plot(line[PRICE], line["operation.grid.emissions_t_per_t"], **style)
        short.plot(line[PRICE], line["Undelivered, %"], **style)
    titles = ["Actual LCOA, USD/t; design dotted", "CO2, t per t", "Undelivered, %"]
    for axes, title in zip((cost, carbon, short), titles, strict=True):
        axes.set(title=title, xlabel="Price of power, USD/MWh")
        axes.grid(axis="y")
shown = ["operation.lcoa_usd_per_t", "operation.grid.emissions_t_per_t", "Undelivered, %"]
print(table.pivot(index=PRICE, columns=SUPPLY, values=shown).round(2).to_string())
