"""Open-Meteo's hourly CSV and JSON, which name their offset from UTC and every unit."""

import re
from typing import Any

import pandas as pd

from weather.clock import HOUR, fixed_zone, in_order, step_of
from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.numbers import parse_number
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import Table, find_row, simple
from weather.reading import Reading, Source, wind_column
from weather.site import Site
from weather.sources import hour_ending
from weather.units import convert

_OURS = {
    "shortwave_radiation": "ghi",
    "direct_radiation": "bhi",
    "diffuse_radiation": "dhi",
    "direct_normal_irradiance": "dni",
    "temperature_2m": "temp_air",
}


def _ours(name: str) -> str | None:
    name = re.sub(r"_(era5\w*|ecmwf_ifs\w*|cerra|best_match)$", "", name)  # the model's name
    speed = re.fullmatch(r"wind_?speed_(\d+)m", name)
    return wind_column(int(speed[1])) if speed else _OURS.get(name)


def _is_wind_or_sun(name: str) -> bool:
    return bool(_ours(name) or re.search("radiation|irradiance|speed", name))


def _reading(
    about: dict[str, Any], stamps: pd.DatetimeIndex, variables: dict[str, tuple[pd.Series, str]]
) -> Reading:
    unused = [name for name in variables if not _ours(name)]
    variables = {name: each for name, each in variables.items() if _ours(name)}
    if len({_ours(name) for name in variables}) < len(variables):
        raise WeatherError("it holds several models. Ask Open-Meteo for one, such as ERA5.")
    if not variables:
        raise WeatherError(
            "it holds no wind or sun. Ask Open-Meteo for hourly wind_speed_100m and "
            "shortwave_radiation, or use 'mpc-ops fetch'."
        )
    data = pd.DataFrame(
        {
            _ours(name): convert(values, str(_ours(name)), unit).to_numpy()
            for name, (values, unit) in variables.items()
        }
    )
    # The offset is that of the moment of asking, and holds for the whole file.
    zone = fixed_zone(about["utc_offset_seconds"] / 3600)
    data = in_order(
        data.set_axis(stamps.tz_convert(zone) if stamps.tz else stamps.tz_localize(zone))
    )
    if step_of(data.index) != HOUR:
        raise WeatherError("it is not hourly. Ask Open-Meteo for hourly values.")
    units = {name: unit for name, (_, unit) in variables.items()}
    site = Site.at(about["latitude"], about["longitude"])
    notes = [f"Columns not used: {', '.join(unused)}."] * bool(unused)
    return Reading(data, hour_ending.MARKS, units, site, notes=notes)


def _about_row(file: File) -> int | None:
    return find_row(file.rows, lambda row: "utc_offset_seconds" in row)


def _read_csv(file: File, options: Options) -> Reading:
    rows = file.rows
    keys, values = [row for row in rows[_about_row(file) :][:10] if row][:2]
    if "location_id" in keys:
        raise WeatherError("it holds several locations. Ask Open-Meteo for one.")
    about = dict(zip(map(simple, keys), values, strict=False))
    numbers = {k: parse_number(about[k]) for k in ("latitude", "longitude", "utc_offset_seconds")}

    header = find_row(rows, lambda row: "time" in row)
    if header is None:
        raise WeatherError("it has no 'time' column. Download it again.")
    # Daily values, if they were asked for too, follow under a header of their own.
    ends = (n for n in range(header + 1, len(rows)) if "time" in rows[n])
    table = Table.under(rows[: next((n for n in ends if rows[n] != rows[header]), None)], header)
    variables = {}
    for at, text in enumerate(table.names):
        name, _, unit = text.partition("(")
        if _is_wind_or_sun(simple(name)):
            variables[simple(name)] = table.numbers(at), unit.rstrip(") ")
    return _reading(numbers, parse_stamps(table.text("time"), options.day_first), variables)


def _read_json(file: File, options: Options) -> Reading:
    hourly, units = file.json.get("hourly", {}), file.json.get("hourly_units", {})
    stamps = parse_stamps(pd.Series(map(str, hourly.get("time", [])), dtype=object))
    variables = {
        k: (pd.Series(v, dtype=float), units[k]) for k, v in hourly.items() if _is_wind_or_sun(k)
    }
    return _reading(file.json, stamps, variables)


CSV = Source(
    "Open-Meteo CSV",
    lambda file: _about_row(file) is not None,
    _read_csv,
    hour_ending.move_radiation_back,
)
JSON = Source(
    "Open-Meteo JSON",
    lambda file: "utc_offset_seconds" in file.json,
    _read_json,
    hour_ending.move_radiation_back,
)
