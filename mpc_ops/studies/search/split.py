"""Splitting the weather into a search's training years and its held-out years."""

import math
from typing import Any

from mpc_ops.cases.case import Case
from mpc_ops.odds.record import record_years
from mpc_ops.results.findings import SHORT_RECORD_YEARS
from mpc_ops.years import show_years, whole_years


def split_years(case: Case, given: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """Return the scenario keys that set the training, held-out and design years.

    Args:
        case: The case, before any years are held out.
        given: The tables of the scenario, with only the keys that the user set.
        notes: The list to which a note is appended if the held-out years are chosen by default.
    """
    whole, operation = whole_years(case.weather.factors.index), case.scenario.operation
    held_out = operation.years
    training = operation.training_years if "training_years" in given.get("operation", {}) else None
    if held_out is None and training is None and len(whole) > 1:
        held_out = tuple(whole[-math.ceil(len(whole) / 3) :])
        notes.append(f"The last third of the whole years, {show_years(held_out)}, is held out.")
    elif held_out is None and training:
        held_out = tuple(year for year in whole if year not in training) or None
    if held_out and training is None:
        training = tuple(year for year in whole if year not in held_out) or None

    keys = {"operation.years": held_out, "operation.training_years": training}
    if "years" not in given.get("design", {}) and not case.scenario.design.capacity:
        keys["design.years"] = tuple(year for year in training or () if year in whole)[:1] or None
    return {key: show_years(years) for key, years in keys.items() if years}


def training_years(case: Case) -> tuple[int, ...] | None:
    """Return the years to choose on. None means all hours, if there is at most one whole year."""
    whole = whole_years(case.weather.factors.index)
    return case.scenario.operation.training_years or (tuple(whole) if len(whole) > 1 else None)


def each_left_out(years: tuple[int, ...] | None) -> list[dict[str, Any]]:
    """Return the [operation] keys for leave-one-year-out cross-validation.

    Each entry operates one year and trains on the others. A single year is used for both.
    """
    if years is None or len(years) == 1:
        return [{"years": years, "training_years": years}]
    return [
        {"years": (year,), "training_years": tuple(other for other in years if other != year)}
        for year in years
    ]


def added_caution(case: Case) -> dict[str, float]:
    """Return the keys of [operation] that make a reserve safer, if the record is short.

    A few years hold too few lulls to show in which hours and seasons the wind may fail. A forecast
    that may be wrong has the same effect already, and the user's own value is kept.
    """
    scenario = case.scenario
    is_short = len(record_years(scenario, case.factors)) < SHORT_RECORD_YEARS
    can_help = "wind" in case.factors and scenario.forecast.uncertainty < 1
    can_help = can_help and scenario.operation.reserve_floor_share != 1
    is_given = "operation.reserve_caution" in case.user_keys.changed
    return {"reserve_caution": 1.0} if is_short and can_help and not is_given else {}


def least_margin(case: Case) -> float:
    """Return the smallest reserve margin that a search may choose.

    Below 1, the plant stops in a lull that it was trained on, so such a margin is allowed only if
    the loop can stand by, or if frequent trips are accepted. With no year to leave out, any margin
    of 1 or more appears safe on the record, so the search goes no lower than the default.
    """
    if case.scenario.plant.has_standby:
        return 0.125
    if case.scenario.search.max_trips_per_year >= 0.2:
        return 0.5
    return 1.0 if len(training_years(case) or ()) > 1 else 1.25
