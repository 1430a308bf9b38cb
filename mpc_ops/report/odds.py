"""The values that the report's sections on a plant's odds are filled in with."""

import calendar
from typing import Any

from mpc_ops.config.schema import Scenario
from mpc_ops.report.odds_plots import trip_weather_plot
from mpc_ops.results.risk_result import Risk
from mpc_ops.results.run_result import Result
from mpc_ops.views.drawing import data_uri
from mpc_ops.views.exceedance_plot import exceedance_plot

_MOST_SPELLS = 8


def odds_section(result: Result) -> dict[str, Any] | None:
    """Return the plots and tables of a result of `risk`, or None for any other result."""
    risk, design = result.risk, result.design
    if risk is None:
        return None
    has_trips = not risk.trip_weather.counts.empty
    return {
        "exceedance_plot": risk.shows_spread
        and data_uri(exceedance_plot(risk.curves, design.annual_ammonia_t, design.lcoa_usd_per_t)),
        "trip_plot": has_trips and trip_weather_plot(risk.trip_weather, risk.simulated_years),
        "spells": _spells(risk, typical=result.weather.typical),
        "left_out": _left_out(result.scenario),
    }


def _spells(risk: Risk, *, typical: bool) -> list[dict[str, Any]]:
    """Return the months of the record whose weather brought the most simulated trips."""
    counts = risk.trip_weather.counts
    return [
        {
            "month": calendar.month_name[row.month] + ("" if typical else f" {row.weather_year}"),
            "cause": row.cause,
            "share": row.trips / counts["trips"].sum(),
        }
        for row in counts.nlargest(_MOST_SPELLS, "trips").itertuples()
    ]


def _left_out(scenario: Scenario) -> list[str]:
    """Return a sentence for each risk that this scenario's odds do not hold."""
    applies = {
        "Error in the weather data. A reanalysis, a power curve or a loss that is a few per cent "
        "off moves every year's output by about as much, and ten years do not average that out. A "
        "lender's P90 adds this from measurements at the site.": True,
        "A change of climate, and runs of poor years. Each year to come is taken to be like those "
        "of the record, and independent of the last.": True,
        "Weather of a kind that the record does not hold, such as icing or a volcano's ash. Lulls "
        "are made deeper than the record's, but from its own hours.": True,
        "A deep lull in a season that had none in the record. The reserve is learned on the same "
        "seasons, so real trips may be more frequent than these odds say. Raise "
        "operation.reserve_floor_share to keep more in store all year.": (
            scenario.operation.controller == "reserve"
            and scenario.operation.reserve_floor_share != 1
        ),
        "Overruns, delays and any other error in the costs, which are taken as given.": True,
        "Forecast errors. The controller was given an exact forecast, which flatters the plant. "
        'Set forecast.kind = "error" to include them.': scenario.forecast.kind == "perfect",
        "New forecast errors. The archive's own errors come back in every replay.": (
            scenario.forecast.kind == "file"
        ),
        "Breakdowns. Every unit was always in service. Set them under [outages].": (
            not scenario.outages.is_on
        ),
        "Wear. The plant stays as new. Set its wear under [ageing].": not scenario.ageing.is_on,
        "Wear's part in the spread. Each year's output and cost are put on the level of the whole "
        "life, so an old plant's poor year is worse than the one-year P90.": scenario.ageing.is_on,
        "The damage that a trip does, beyond the output lost. Set costs.trip_usd to price it.": (
            not scenario.costs.trip_usd
        ),
        "A change in the power market. Prices vary only as they did in the record.": (
            scenario.grid.connected
        ),
        "Penalties for ammonia that is delivered late.": scenario.delivery.kind != "annual",
    }
    return [sentence for sentence, is_left_out in applies.items() if is_left_out]
