"""The report's section on output and cost in each year of a plant that ages."""

from typing import Any

import numpy as np

from mpc_ops.metrics.life_metrics import PeriodFigures
from mpc_ops.results.run_result import Result
from mpc_ops.views.drawing import BLUE, GREY, RED, canvas, data_uri, value_axis

_SHARES = {"wind_share": "Wind", "solar_share": "PV", "battery_share": "Battery"}


def ageing_section(result: Result) -> dict[str, Any] | None:
    """Return the years of the plant's life and their plot, or None if the plant did not age."""
    years = result.operation.periods if result.operation else None
    if not (years and result.scenario.ageing.is_on):
        return None
    first = years[0].condition
    return {
        "years": years,
        "shares": {key: text for key, text in _SHARES.items() if getattr(first, key) is not None},
        "wear": result.scenario.ageing.wear(result.scenario.costs),
        "plot": _plot(years, result),
    }


def _plot(years: list[PeriodFigures], result: Result) -> str:
    numbers = [year.first_year for year in years]
    made_t = np.array([year.annual_ammonia_t for year in years])
    usd_per_t = np.array([year.cost_usd_per_t for year in years], float)
    replacing = np.array([year.replacement_usd for year in years]) / np.where(made_t, made_t, 1)
    with canvas(4.4) as figure:
        output, cost = figure.subplots(2, sharex=True)
        output.bar(numbers, made_t, color=BLUE, width=0.7)
        value_axis(output, "Ammonia, t a year", {"design": result.design.annual_ammonia_t})
        running = usd_per_t - replacing
        cost.bar(numbers, running, color=GREY, width=0.7, label="Repayment and running costs")
        if replacing.any():
            label = "New stacks and cells"
            cost.bar(numbers, replacing, bottom=running, color=RED, width=0.7, label=label)
        lcoa = result.operation.lcoa_usd_per_t if result.operation else None
        value_axis(cost, "The year's cost, USD/t", {"LCOA": lcoa} if lcoa else {})
        cost.set(xlabel="Year of the plant's life", xlim=(0, len(years) + 1))
        cost.locator_params(axis="x", integer=True)
        figure.legend(loc="outside lower center", ncols=2)
        return data_uri(figure)
