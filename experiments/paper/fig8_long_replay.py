"""Fig. 8: each plant operated on up to 12 years, with the paper's weight for its kind of site."""

import pandas as pd
from matplotlib.axes import Axes
from study import Study


def production(axes: Axes, cases: pd.DataFrame) -> None:
    case = cases.iloc[0]
    years = replays.cases[cases.index[0]]["operation"]["years"]
    share = [
        100 * year["annual_ammonia_t"] / case["design.annual_ammonia_t"] for year in years.values()
    ]
    failed = [year["infeasible_plans"] for year in years.values()]
    bars = axes.bar(
        [year[2:] for year in years], share, color=["C3" if n else "C0" for n in failed]
    )
    axes.bar_label(bars, [str(n or "") for n in failed], label_type="center", color="white", size=7)
    axes.axhline(100, color="k", ls=":", label="Design. A red year had that many infeasible plans")
    axes.set_ylim(0, 120)


study = Study(__file__, __doc__)
designs = study.sweep({}, design_only=True).table.groupby("site").first()
for name, site in study.sites.items():
    costs = designs.loc[name].filter(regex=r"cost_usd_per_t\.(wind|solar)")
    wind = costs["design.cost_usd_per_t.wind"] / costs.sum()
    site["operation.storage_weight"] = 1.0 if wind > 0.9 else 0.1 if wind < 0.1 else 0.5
    site |= {"operation.years": study.years[name][:12]} if study.years[name] else {}

replays = study.sweep({})
study.draw(replays.table, {"Production, % of design": production}, x="Year")
