"""Solia's two regimes side by side (Fig. 4.1). Each also gets its own report, with a map."""

import numpy as np
from cases import REGIMES, SitingStudy, figures

from mpc_ops.studies.siting.siting_result import COMPONENTS
from mpc_ops.views.drawing import BLUE, ORANGE

study = SitingStudy(__file__, __doc__)
plans = {regime: study.locate(regime, report=True) for regime in REGIMES}
costs = {regime: plan.costs["usd_per_t"] for regime, plan in plans.items()}
shown = [part for part in COMPONENTS if any(cost[part] for cost in costs.values())]
rows = [{"regime": name, **figures(plan), **costs[name][shown]} for name, plan in plans.items()]

with study.figure(3.4, rows) as figure:
    axes = figure.subplots()
    for (regime, plan), shift, colour in zip(
        plans.items(), (-0.2, 0.2), (BLUE, ORANGE), strict=True
    ):
        label = f"{regime}: {len(plan.plants)} plants, {plan.lcoa_usd_per_t:,.1f} USD/t"
        at = np.arange(len(shown)) + shift
        bars = axes.barh(at, costs[regime][shown], 0.38, color=colour, label=label)
        axes.bar_label(bars, fmt="%.1f", padding=3, size=8)
    axes.set_yticks(range(len(shown)), [COMPONENTS[part] for part in shown])
    axes.invert_yaxis()
    axes.set_xlabel("USD/t")
    axes.margins(x=0.08)
    axes.grid(axis="x")
    axes.legend(loc="lower right")
