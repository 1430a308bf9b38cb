"""The values that the explorer's section is filled in with, within the page's limit on size."""

import base64
import hashlib
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from design import PRICE
from mpc_ops.report.explorer.packing import decimals_for, packed
from mpc_ops.report.explorer.panels import Panel, panels_of
from mpc_ops.report.explorer.stops import OUTAGE, hours_held, plans_by_row, stops_of
from mpc_ops.results.run_plot import plotted_plant
from mpc_ops.results.run_result import Result
from mpc_ops.storage.files import seconds_of
from mpc_ops.views.drawing import ORANGE
from mpc_ops.views.plots import STOPS

MOST_BYTES = 9_800_000
"""The size that a page of up to 20 years keeps to. A longer run's page may grow in proportion."""

_HOURS_OF_20_YEARS = 7305 * 24
_DIGITS = (5, 4, 3)
"""The significant digits of each column's largest value. The first that fits is used.
Plans are left out only if the last does not fit."""
_SCRIPTS = ("unpack", "record", "dates", "view", "panel", "overlays", "gestures", "stops", "main")
"""The files of `browser/`, which are joined in this order into one script."""


class Assets(NamedTuple):
    """The explorer's code, as it goes into the page."""

    script: str
    script_hash: str
    """The hash by which the page's security policy allows this script and no other."""
    style: str
    licence: str
    """The licence of the plotting library."""


@cache
def assets() -> Assets:
    """Return the plotting library and our own script and style."""

    def text(*names: str) -> str:
        folder = files("mpc_ops.report.explorer")
        return "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names)

    script = text("uplot/uPlot.iife.min.js", *(f"browser/{name}.js" for name in _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    style = text("uplot/uPlot.min.css", "browser/explorer.css")
    return Assets(script, f"sha256-{digest}", style, text("uplot/LICENSE"))


def explored_hours(result: Result) -> pd.DataFrame | None:
    """Return the run's record or else the LP's dispatch, or None if no dated hours were solved."""
    if result.hourly is not None:
        return result.hourly
    return None if result.risk or result.scenario.design.stretches else result.design_hourly


def explorer_data(result: Result, used_bytes: int) -> dict[str, Any]:
    """Return the packed `record` and `plans`, and the number of stops `without_plans`.

    Args:
        result: A result that has `explored_hours`.
        used_bytes: The size of the rest of the page.
    """
    table = explored_hours(result)
    assert table is not None
    room = MOST_BYTES * max(len(table) / _HOURS_OF_20_YEARS, 1) - used_bytes
    plant = plotted_plant(result)
    panels = panels_of(table, plant)
    stops = stops_of(table, result.operation.trip_log) if result.operation else []
    facts = {
        "stretches": _stretches(table.index),
        "panels": [asdict(panel) for panel in panels],
        "stops": stops,
        "shades": {name: shade for name, shade in STOPS.items() if name in table},
        "plan_colour": ORANGE,
        "years_of_life": _years_of_life(table, result.scenario.finance.lifetime_years),
    }
    whole = [name for name in (*STOPS, "infeasible_plan", "year_of_life") if name in table]
    if "weather_year" in table and not result.weather.typical:
        whole.append("weather_year")
    plans = plans_by_row(result, stops)
    horizon = result.scenario.operation.horizon_hours
    planned = [p.lines[0].column for p in panels if p.plan_label and p.lines[0].column in plans]

    def packed_plans(kept: pd.DataFrame) -> str:
        if not len(kept):
            return ""
        listed = {"horizon": horizon, "plans": kept.index[::horizon].tolist()}
        listed["hours_held"] = hours_held(kept, plant, horizon)
        return packed(listed, kept, {name: decimals[name] for name in planned})

    for digits in _DIGITS:
        decimals = dict.fromkeys(whole, 0) | _decimals(table, plans, panels, digits)
        record, text = packed(facts, table, decimals), packed_plans(plans)
        if len(record) + len(text) <= room:
            break
    while text and len(record) + len(text) > room:
        plans = _first_stops(plans, 0.97 * max(room - len(record), 0) / len(text))
        text = packed_plans(plans)
    without_plans = sum(stop.kind != OUTAGE for stop in stops) - len(plans.index.unique("stop"))
    return {"record": record, "plans": text, "without_plans": without_plans}


def _first_stops(plans: pd.DataFrame, share: float) -> pd.DataFrame:
    """Return the plans of this share of the stops, from the start of the table."""
    stops = plans.index.unique("stop")
    return plans[plans.index.isin(stops[: int(share * len(stops))], level="stop")]


def _years_of_life(table: pd.DataFrame, lifetime_years: int) -> dict[int, str]:
    """Name the years that each simulated year of a life stands for, by the first of them."""
    firsts = table["year_of_life"].unique().tolist() if "year_of_life" in table else []
    return {
        first: f"year {first}" if end == first + 1 else f"years {first} to {end - 1}"
        for first, end in pairwise([*firsts, lifetime_years + 1])
    }


def _stretches(hours: pd.DatetimeIndex) -> list[list[int]]:
    """Return the first row of each run of consecutive hours, and its hour counted from 1970."""
    numbers = seconds_of(hours)[0] // 3600
    rows = [0, *(np.flatnonzero(np.diff(numbers) != 1) + 1).tolist()]
    return [[row, int(numbers[row])] for row in rows]


def _decimals(
    table: pd.DataFrame, plans: pd.DataFrame, panels: list[Panel], digits: int
) -> dict[str, int]:
    """Return the decimals of each column that the panels draw, in the record and in the plans."""
    decimals = {}
    for name in (line.column for panel in panels for line in panel.lines):
        largest = max(each[name].abs().max() for each in (table, plans) if name in each)
        # A price spike must not take the cents from every other hour.
        decimals[name] = decimals_for(min(largest, 999) if name == PRICE else largest, digits)
    return decimals
