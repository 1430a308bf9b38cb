"""The ideal facility's LCOA along Pozo's three cost paths.

Pozo gives no origin for a cost's age, so 2015 is an assumption: costs.path_origin_year.
"""

from shared import Experiment

from mpc_ops.views.drawing import SERIES

PATH, YEAR, LCOA = "costs.path", "costs.path_year", "design.lcoa_usd_per_t"

study = Experiment(__file__, __doc__, "pozo.toml")
costs = study.base.costs
base_year = costs.path_base_year or 2022
table = study.sweep(
    {
        PATH: ["low", "reference", "high"],
        YEAR: [base_year, *range(base_year // 5 * 5 + 5, 2051, 5)],
    },
    settings={
        "costs.path_origin_year": costs.path_origin_year or 2015,
        "costs.path_base_year": base_year,
    },
    design_only=True,
).table

with study.figure(3.4) as figure:
    cost, hours = figure.subplots(1, 2, sharex=True)
    for (path, line), colour in zip(table.groupby(PATH, sort=False), SERIES, strict=False):
        cost.plot(line[YEAR], line[LCOA], "o-", color=colour, ms=4, label=f"The {path} path")
        hours.plot(line[YEAR], line["design.full_load_hours"], "o-", color=colour, ms=4)
    for axes, title in [(cost, "Design LCOA, USD/t"), (hours, "Full-load hours")]:
        axes.set(title=title, ylim=(0, 1.08 * axes.dataLim.y1))
        axes.grid(axis="y")
print(table.pivot(index=YEAR, columns=PATH, values=LCOA).round().to_string())
