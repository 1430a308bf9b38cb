"""The cost of trusting one weather year: a plant for each year, and one for all, run on all.

It needs a file of several years. Set design.years to use only some of them.
"""

from shared import Experiment

import mpc_ops
from mpc_ops.views.drawing import BLUE, GREY, ORANGE
from mpc_ops.views.sweep_plots import ACTUAL, DESIGN, TRIPPED, TRIPS
from mpc_ops.years import show_years, whole_years

study = Experiment(__file__, __doc__)
paths = (
    study.base.weather.paths
    or mpc_ops.load_scenario({"weather": {"example": "miami"}}).weather.paths
)
years = study.base.design.years or whole_years(
    mpc_ops.weather(paths, settings=study.options.set).factors.index
)
if len(years) < 2:
    raise SystemExit("Give a weather file that holds two or more whole years.")

every = show_years(years)
table = study.sweep(
    {"design.years": [*map(str, years), every]}, settings={"operation.years": every}
).table
labels, tripped = [*map(str, years), "All"], table[TRIPS] > 0

with study.figure(3.6) as figure:
    axes = figure.subplots()
    axes.vlines(table.index, table[DESIGN], table[ACTUAL], color=GREY)
    axes.plot(table[DESIGN], "o", color=ORANGE, label="What the design promises")
    axes.plot(table[ACTUAL], "o", color=BLUE, label=f"Actual, over {every}")
    axes.plot(
        table[ACTUAL][tripped], label="Tripped, so many times" if tripped.any() else None, **TRIPPED
    )
    for case, row in table[tripped].iterrows():
        axes.annotate(f"{row[TRIPS]:g}", (case, row[ACTUAL]), (7, -3), textcoords="offset points")
    axes.set_xticks(table.index, labels)
    axes.set(title="LCOA, USD/t", xlabel="Sized on")
    axes.grid(axis="y")
print(table[["design.years", DESIGN, ACTUAL, TRIPS]].round(1).to_string(index=False))
