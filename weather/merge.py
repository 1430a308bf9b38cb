"""Merge the capacity factors of several groups of files into one table."""

import math

import pandas as pd

from weather.convert import Conversion
from weather.errors import WeatherError
from weather.hourly import join, shared_period, to_utc_hours
from weather.options import Options
from weather.reading import FACTORS

_TECHNOLOGIES = {
    "wind": "Wind is left out: there is no wind speed at 5 m or more, nor a 'wind' column.",
    "solar": "Fixed PV is left out: there is no 'ghi', nor a 'solar' column.",
    "solar_tracking": "Tracking PV is left out: it needs 'ghi' or a 'solar_tracking' column.",
    "solar_heat": "Concentrating solar is left out: it needs 'dni', 'ghi' or 'solar_heat'.",
}


def merge(
    conversions: dict[str, Conversion], options: Options, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Merge capacity factors, keyed by the name of the files that they came from.

    Returns:
        The capacity factors for the hours that every technology covers, and a description of how
        each technology's column was computed.
    """
    columns, methods = {}, {}
    for name in FACTORS:
        offers = {key: each for key, each in conversions.items() if len(each.factors.get(name, ()))}
        if name == "wind":
            offers = _best_wind(offers, options, notes)
        if offers:
            joined = join({key: each.factors[name].rename(name) for key, each in offers.items()})
            columns[name] = to_utc_hours(joined, options.fill_gaps_hours, notes)
            methods[name] = " / ".join(dict.fromkeys(s.methods[name] for s in offers.values()))

    if not columns:
        raise WeatherError(
            f"{', '.join(conversions)}: there is no whole hour of wind or sun. Give wind speed "
            "at 5 m or more, global horizontal irradiance, or capacity factors. In a table, name "
            "them with weather.columns. DNI alone needs weather.concentrating = true."
        )
    offered = {"solar_tracking": options.tracking, "solar_heat": options.concentrating}
    for name, note in _TECHNOLOGIES.items():
        if name not in columns and offered.get(name, True):
            notes.append(note)
    return _shared_hours(columns, notes), methods


def _best_wind(
    offers: dict[str, Conversion], options: Options, notes: list[str]
) -> dict[str, Conversion]:
    """Drop a wind series if an overlapping one was measured nearer to the hub height."""

    def remoteness(conversion: Conversion) -> tuple[float, int]:
        """Rank by distance from the hub height. In a tie, prefer files that give only wind."""
        height, hub = conversion.wind_height_m, options.hub_height_m
        return -1 if height is None else abs(math.log(height / hub)), len(conversion.factors) > 1

    kept: dict[str, Conversion] = {}
    for name, conversion in sorted(offers.items(), key=lambda offer: remoteness(offer[1])):
        for better_name, better in kept.items():
            overlap = conversion.factors["wind"].index.intersection(better.factors["wind"].index)
            if remoteness(better) < remoteness(conversion) and len(overlap):
                notes.append(f"Wind comes from {better_name}, not from {name}.")
                break
        else:
            kept[name] = conversion
    return kept


def _shared_hours(columns: dict[str, pd.Series], notes: list[str]) -> pd.DataFrame:
    table = pd.concat(shared_period(columns, notes), axis=1)
    hours = pd.date_range(table.index[0], periods=len(table), freq="h", name="time", unit="us")
    return table.set_axis(hours) + 0.0  # Adding zero turns -0.0 into 0.0.
