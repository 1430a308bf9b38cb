"""The few figures that a map keeps of each place, and what they mean."""

import sys
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from mpc_ops.cases.case import Case
from mpc_ops.execution.runner import Unfinished
from mpc_ops.metrics.annual_hours import HOURS_IN_A_YEAR
from mpc_ops.pipeline import Completed
from mpc_ops.studies.maps.places import Place
from mpc_ops.years import in_years, show_years, whole_years

Record: TypeAlias = dict[str, Any]

STATUSES = ("ok", "no data", "no solution", "failed")

PLACE_KEYS = {
    "name": "The name of the site. The cells of a grid have none.",
    "latitude": "The latitude of the cell's centre, or of the site as it was listed.",
    "longitude": "Its longitude. A grid's runs from -180 to 180, or past 180 at the date line.",
    "status": (
        '"ok" even if the plant tripped, "no data" if the weather is missing or cannot be used, '
        '"no solution" if no plant meets the requirements, or "failed" after any other error.'
    ),
    "reason": 'Why the place has no figures, if its status is not "ok".',
}
"""The meaning of the keys that say where a place is, and whether it has figures."""

SPAN_KEYS = {
    "sized_on": "The years or days of weather that the plant was sized on, unless it was given.",
    "operated_on": "The years or days of weather that the plant was operated on.",
}
"""The meaning of the keys that say which weather a place's figures are for."""


class Figure(NamedTuple):
    """A number that a map has for each place."""

    meaning: str
    units: str
    """The unit, as the CF conventions write it. Money has no such unit, so `meaning` names it."""
    is_count: bool = False


FIGURES = {
    "design_lcoa_usd_per_t": Figure("Design LCOA, in USD per tonne of ammonia", "t-1"),
    "actual_lcoa_usd_per_t": Figure("Actual LCOA, in USD per tonne of ammonia", "t-1"),
    "gap_usd_per_t": Figure("Actual less design LCOA, in USD per tonne of ammonia", "t-1"),
    "gap_fraction": Figure("Actual less design LCOA, over the design LCOA", "1"),
    "trips": Figure("Trips in all of the hours operated", "1", is_count=True),
    "trips_per_year": Figure("Trips for each 8,760 hours operated", "common_year-1"),
    "hours": Figure("Hours operated", "h", is_count=True),
    "failure_hours": Figure("Hours down after trips", "h", is_count=True),
    "annual_ammonia_t": Figure("Ammonia that the operated plant made in a year", "t year-1"),
    "curtailed_fraction": Figure("Share of the available power that was curtailed", "1"),
    "design_rank": Figure("Rank by design LCOA, from 1 for the cheapest", "1", is_count=True),
    "actual_rank": Figure("Rank by actual LCOA, from 1 for the cheapest", "1", is_count=True),
}

_FROM_OPERATION = ("trips", "hours", "failure_hours", "annual_ammonia_t", "curtailed_fraction")


def without_figures(place: Place, status: str, reason: str) -> Record:
    """Return the record of a place that gave no result."""
    return _where(place) | {"status": status, "reason": reason, "notes": []}


def record_at(place: Place, case: Case, result: Completed | Unfinished) -> Record:
    """Return the record of a place whose case has ended. Repeated texts share their memory."""
    if isinstance(result, Unfinished):
        record = without_figures(place, result.status, result.reason)
        return record | {"notes": list(map(sys.intern, case.notes))}
    design_lcoa = result.design.lcoa_usd_per_t
    record = _where(place) | {"status": "ok", "design_lcoa_usd_per_t": design_lcoa}
    if case.plant is None:
        record["sized_on"] = _span(case, case.scenario.design.years)
    if operation := result.operation:
        actual_lcoa = operation.lcoa_usd_per_t
        gap = None if actual_lcoa is None else actual_lcoa - design_lcoa
        record |= {
            "actual_lcoa_usd_per_t": actual_lcoa,
            "gap_usd_per_t": gap,
            "gap_fraction": gap / design_lcoa if gap is not None and design_lcoa > 0 else None,
            **{key: getattr(operation, key) for key in _FROM_OPERATION},
            "trips_per_year": operation.trips * HOURS_IN_A_YEAR / operation.hours,
            "operated_on": _span(case, case.scenario.operation.years),
        }
    notes = list(map(sys.intern, result.notes))
    return record | {"capacity": result.design.capacity.to_dict(), "notes": notes}


def label_of(record: Record) -> str:
    """Return the name of a record's site, or else the coordinates of its cell."""
    return Place(record["latitude"], record["longitude"], record.get("name")).label


def _where(place: Place) -> Record:
    name = {"name": place.name} if place.name else {}
    return name | {"latitude": place.latitude, "longitude": place.longitude}


def _span(case: Case, years: tuple[int, ...] | None) -> str:
    """Describe the weather in `years`, leaving out the hours that a time zone shifts past them."""
    if case.weather.typical:
        return "a typical year"
    hours: pd.DatetimeIndex = in_years(case.factors, years).index
    whole = whole_years(hours)
    if whole and (~hours.year.isin(whole)).sum() <= 48:
        return show_years(whole)
    return " to ".join(dict.fromkeys(f"{hour:%Y-%m-%d}" for hour in hours[[0, -1]]))
