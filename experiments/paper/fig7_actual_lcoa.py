"""Fig. 7: actual LCOA against minimum load, with the best storage weight that has no failure."""

import pandas as pd
from matplotlib.axes import Axes
from study import MIN_LOADS, Study

DESIGN, ACTUAL, LOAD = "design.lcoa_usd_per_t", "operation.lcoa_usd_per_t", "plant.min_load"


def cost(axes: Axes, cases: pd.DataFrame) -> None:
    site, preset = cases["site"].iloc[0], cases["costs.preset"].iloc[0]
    lean = designs[(designs["site"] == site) & (designs["costs.preset"] == preset)]
    axes.plot(lean["design.min_load"], lean[DESIGN], "C0o-", label="Design")
    axes.plot(cases.groupby(LOAD)[DESIGN].first(), "C0.:", label="Design, oversized by 0.2")

    ranked = cases.assign(failed=cases["operation.infeasible_plans"] > 0)
    best = ranked.sort_values([LOAD, "failed", ACTUAL]).groupby(LOAD).head(1).set_index(LOAD)
    axes.plot(best[ACTUAL], "C1o-", label="Actual")
    axes.plot(best[ACTUAL][best["failed"]], "rx", ms=9, label="Every weight had failures")


study = Study(__file__, __doc__)
designs = study.sweep({"design.min_load": MIN_LOADS}, design_only=True).table
table = study.sweep({LOAD: MIN_LOADS[:-1], "operation.storage_weight": [0.1, 0.5, 1.0]}).table
study.draw(table, {"LCOA, USD/t": cost}, x="Minimum load")
