"""The report's section on cash flows over the plant's life."""

from typing import Any

import numpy as np
import pandas as pd

from mpc_ops.results.run_result import Result
from mpc_ops.views.drawing import BLUE, GREEN, GREY, INK, ORANGE, RED, canvas, data_uri

_OUTGOINGS = {
    "repayment_usd": ("Repayment", BLUE),
    "upkeep_usd": ("O&M and water", GREY),
    "replacement_usd": ("Stacks and cells", RED),
    "stop_usd": ("Trips and stops", "#d9b100"),
    "power_usd": ("Power", "#7b52a1"),
    "carbon_usd": ("Carbon", GREEN),
    "tax_usd": ("Tax", ORANGE),
}


def life_section(result: Result) -> dict[str, Any] | None:
    """Return the data and plot of the actual cash flows or, without any, those of the design.

    The result is None if the scenario does not account for the plant's life year by year.
    """
    if not result.scenario.is_by_year:
        return None
    both = result.cash_flows
    basis = both.index[-1][0]
    flows = both.loc[basis]
    finance = result.scenario.finance
    npv_usd = None
    if result.operation and result.operation.lcoa_usd_per_t is not None:
        short_usd_per_t = result.design.lcoa_usd_per_t - result.operation.lcoa_usd_per_t
        npv_usd = (
            (1 - finance.tax_rate) * short_usd_per_t * (flows["ammonia_t"] @ finance.discounts)
        )
    return {
        "basis": basis,
        "flows": flows,
        "columns": {key: label for key, (label, _) in _outgoings(flows).items()},
        "npv_at_design_price_usd": npv_usd,
        "plot": _plot(flows),
    }


def _outgoings(flows: pd.DataFrame) -> dict[str, tuple[str, str]]:
    return {key: each for key, each in _OUTGOINGS.items() if key in flows and flows[key].any()}


def _plot(flows: pd.DataFrame) -> str:
    millions = flows / 1e6
    above, below = np.zeros(len(flows)), np.zeros(len(flows))
    with canvas(3.1) as figure:
        axes = figure.subplots()
        for key, (label, colour) in _outgoings(flows).items():
            paid = millions[key].to_numpy()
            base = np.where(paid < 0, below, above)
            axes.bar(flows.index, paid, bottom=base, color=colour, label=label)
            above, below = above + paid.clip(min=0), below + paid.clip(max=0)
        axes.step(flows.index, millions["revenue_usd"], where="mid", color=INK, label="Revenue")
        axes.plot(flows.index, millions["net_usd"], "o", color=INK, mfc="white", ms=4, label="Net")
        axes.axhline(0, color=GREY, linewidth=0.7)
        axes.use_sticky_edges = False
        axes.set(title="M USD a year", xlabel="Year of the plant's life", xlim=(0, len(flows) + 1))
        axes.grid(axis="y")
        figure.legend(loc="outside upper center", ncols=7 if len(_outgoings(flows)) < 6 else 5)
        return data_uri(figure)
