"""Fig. 6: failures and production against oversizing, with each setting of Table 1 in turn."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from study import Study

TABLE_1 = {
    "base: 24 h, k 0.5, k_R 0.1": {},
    **{f"{hours} h": {"operation.horizon_hours": hours} for hours in (12, 48)},
    **{f"k {k:g}": {"operation.storage_weight": k} for k in (0.1, 1.0)},
    **{f"k_R {k:g}": {"operation.ramp_weight": k} for k in (0.05, 0.5)},
}
STYLES = ["ko-", "C0v--", "C0^-", "C1v--", "C1^-", "C2v--", "C2^-"]


def failures(axes: Axes, cases: pd.DataFrame) -> None:
    for (label, line), style in zip(cases.groupby("setting", sort=False), STYLES, strict=True):
        axes.plot(
            line["design.min_load"], line["operation.infeasible_plans"], style, ms=4, label=label
        )
    axes.set_ylim(top=max(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def production(axes: Axes, cases: pd.DataFrame) -> None:
    share = 100 * cases["operation.annual_ammonia_t"] / cases["design.annual_ammonia_t"]
    for (_, line), style in zip(cases.groupby("setting", sort=False), STYLES, strict=True):
        axes.plot(line["design.min_load"], share[line.index], style, ms=4)
    axes.lines[0].set(linewidth=3.5, markersize=7)  # others often lie right on the base case
    failed = cases["operation.infeasible_plans"] > 0
    axes.plot(cases["design.min_load"][failed], share[failed], "rx", ms=7, label="Had failures")


study = Study(__file__, __doc__)
table = study.sweep({"design.min_load": [0.2, 0.4, 0.6, 1.0], "setting": TABLE_1}).table
rows = {"Infeasible plans a year": failures, "Production, % of design": production}
study.draw(table, rows, x="Minimum load sized for")
