"""What the header of a plain table's column means."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from weather.parsing.table import simple
from weather.reading import wind_column
from weather.units import is_unit

_NAMES = {
    "time": "time timestamp time_stamp datetime date_time date_and_time valid_time snapshot "
    "snapshots period_start period_end zeit zeitstempel uhrzeit heure hora time_of_day",
    "date": "date datum fecha",
    "year": "year yr",
    "month": "month mo",
    "day": "day dy",
    "hour": "hour hr",
    "minute": "minute",
    "wind": "wind wind_cf cf_wind wind_capacity_factor",
    "solar": "solar pv solar_pv solar_fixed solar_cf pv_cf cf_solar cf_pv solar_capacity_factor",
    "solar_tracking": "solar_tracking pv_tracking tracking_pv solar_tracking_cf",
    "solar_heat": "solar_heat",
    "ghi": "ghi global_horizontal_irradiance",
    "dni": "dni direct_normal_irradiance",
    "dhi": "dhi diffuse_horizontal_irradiance",
    "temp_air": "temp_air temp temperature air_temp air_temperature temperature_2m t2m",
}
# Underscores are dropped, so that "SolarTracking" and "solar tracking" both match.
_MEANINGS = {
    alias.replace("_", ""): name for name, all_ in _NAMES.items() for alias in all_.split()
}
_WIND_SPEED = re.compile(r"(?:windspeed|ws|wspd)(?:at)?(\d{1,3})(?:m|meters|metres)?")
_CLOCK = re.compile(r"(?:utc|gmt)\s*(?:[+-]\s*\d\d?(?::?\d\d)?)?|local|\bce[s]?t\b", re.IGNORECASE)

TIME_PARTS = ("year", "month", "day", "hour", "minute")
TIME_COLUMNS = ("time", "date", *TIME_PARTS)


class Header(NamedTuple):
    """Our name for a column, and the unit or clock that its header gives."""

    column: str
    unit: str


def parse_header(text: str) -> Header | None:
    """The meaning of a header such as "Wind speed 100 m (km/h)"; None if it has none for us."""
    text = re.sub(r"[(\[]\s*(\d+\s*m)\s*[)\]]", r" \1 ", text)  # a height, not a unit
    unit = ""
    if brackets := re.search(r"[(\[]([^)\]]*)[)\]]\s*$", text):
        text, unit = text[: brackets.start()], brackets[1].strip()
    if column := _meaning(text):
        return Header(column, unit)
    if (clock := _CLOCK.search(text)) and _meaning(text.replace(clock[0], "")) in TIME_COLUMNS:
        return Header(str(_meaning(text.replace(clock[0], ""))), clock[0])
    # A unit without brackets, as in "ghi_w_m2" or "wind in %".
    for cut in re.finditer(r"[\s_,/]+(?:in\s+)?|(?=%)", text):
        name, rest = text[: cut.start()], text[cut.end() :]
        column = _meaning(name)
        if column and not unit and re.search("[a-z%]", rest.lower()) and is_unit(rest):
            return Header(column, rest)
    return None


def near_miss(text: str) -> str | None:
    """The column that an unknown header was probably meant to be."""
    name = simple(re.sub(r"[(\[].*", "", text))
    if re.fullmatch(r"wind_?speed|ws|wspd", name):
        return "wind_speed_100m"
    height = re.search(r"\d+", name)
    known = [key for key in _NAMES if key not in TIME_COLUMNS]
    known.append(wind_column(int(height[0][:3]) if height else 100))
    return next(iter(get_close_matches(name, known, cutoff=0.8)), None)


def _meaning(text: str) -> str | None:
    name = simple(text).replace("_", "")
    if (speed := _WIND_SPEED.fullmatch(name)) and int(speed[1]):
        return wind_column(int(speed[1]))
    return _MEANINGS.get(name)
