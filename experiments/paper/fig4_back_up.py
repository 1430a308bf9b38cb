"""Fig. 4: back-up power and stored energy against the minimum load that the plant is sized for."""

import pandas as pd
from matplotlib.axes import Axes
from study import MIN_LOADS, Study

from mpc_ops.operation.control.valuation import HYDROGEN_MWH_PER_T


def power(axes: Axes, cases: pd.DataFrame) -> None:
    size, x = cases.rename(columns=lambda name: name.rpartition(".")[2]), cases["design.min_load"]
    loop_mw = size["synthesis_t_per_h"] * study.base.costs.synthesis_mwh_per_t
    axes.plot(
        x,
        (size["battery_mw"] + size["fuel_cell_mw"]) / loop_mw,
        "o-",
        label="Battery and fuel cell",
    )
    axes.plot(x, size["fuel_cell_mw"] / loop_mw, ".-", label="Fuel cell alone")
    axes.plot(x, x, "k:", label="The loop at minimum load")


def energy(axes: Axes, cases: pd.DataFrame) -> None:
    hydrogen_mwh = cases["design.capacity.hydrogen_store_t"] * HYDROGEN_MWH_PER_T
    stored_gwh = (hydrogen_mwh + cases["design.capacity.battery_mwh"]) / 1000
    axes.plot(cases["design.min_load"], stored_gwh, "o-", color="C2", label="Both stores")
    axes.set_ylim(bottom=0)


study = Study(__file__, __doc__)
table = study.sweep({"design.min_load": MIN_LOADS}, design_only=True).table
study.draw(table, {"Back-up / loop's full power": power, "Storage, GWh": energy}, x="Minimum load")
