"""Interpret the column headers of a plain table."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from weather.parsing.table import LONGEST_NAME, normalise_name
from weather.reading import FACTORS, wind_column
from weather.units import is_unit

_NAMES = {
    "time": "time timestamp datetime date_and_time valid_time snapshot snapshots period interval "
    "zeit zeitstempel uhrzeit heure hora time_of_day",
    "date": "date datum fecha delivery_date",
    "year": "year yr",
    "month": "month mo",
    "day": "day dy",
    "hour": "hour hr delivery_hour",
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
    alias.replace("_", ""): name for name, aliases in _NAMES.items() for alias in aliases.split()
}
_WIND_SPEED = re.compile(
    r"(?:wind ?speed|ws|wspd) ?(?:at )?(\d{1,3}(?:[.,]\d+)?) ?(?:m|meters|metres)?(?: avg| mean)?"
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")

ZONE_WORD = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt)(?: ?[+-] ?[\d:.]+)?|local|lt|lst|[ecmpbij][sd]t|[cew]es?t|ae[sd]t)"
    r"(?![a-z])",
    re.IGNORECASE,
)
STEP_WORD = re.compile(r"(?<![a-z])(?:(start|beginning|begin)|end|ending)(?![a-z])", re.IGNORECASE)

TIME_PARTS = ("year", "month", "day", "hour", "minute")
TIME_COLUMNS = ("time", "date", *TIME_PARTS)


class Header(NamedTuple):
    """A column's standard name, and the rest of its header, such as a unit or a time zone."""

    column: str
    remark: str


@lru_cache(maxsize=4096)  # Each format that is tried looks at the same cells.
def parse_header(text: str) -> Header | None:
    """Parse a header such as "Wind speed 100 m (km/h)". Return None for an unknown column."""
    if len(text) > LONGEST_NAME:
        return None
    text = re.sub("[\u2212\u2013]", "-", unicodedata.normalize("NFKC", text))
    text = re.sub(r"[(\[]\s*([\d.,]+\s*m)\s*[)\]]", r" \1 ", text)  # a height, not a unit
    remarks = [remark.strip() for remark in _BRACKETS.findall(text)]
    text = _BRACKETS.sub(" ", text)
    if column := _meaning(text):
        return Header(column, ", ".join(remarks))
    if (column := _meaning(STEP_WORD.sub("", ZONE_WORD.sub("", text)))) in TIME_COLUMNS:
        remarks += [word[0] for kind in (ZONE_WORD, STEP_WORD) for word in kind.finditer(text)]
        return Header(column, ", ".join(remarks))
    # A unit without brackets, as in "ghi_w_m2" or "wind in %".
    for cut in () if remarks else re.finditer(r"[\s_,/]+(?:in\s+)?|(?=%)", text):
        name, rest = text[: cut.start()], text[cut.end() :]
        if (column := _meaning(name)) and re.match(r"[^\d\s]", rest) and is_unit(rest):
            return Header(column, rest)
    return None


def parse_archive_header(text: str) -> Header | None:
    """Parse a forecast archive's header as an issue time, a valid time or a capacity factor."""
    for word, column in [
        ("issued?|init|run|reference", "issue_time"),
        ("valid|target", "valid_time"),
    ]:
        pattern = rf"^\W*(?:forecast[ _]?)?(?:{word})(?:[ _-]?(?:time|date(?:time)?|at))?(?![a-z])"
        renamed, found = re.subn(pattern, "time", text, flags=re.IGNORECASE)
        if found and (header := parse_header(renamed)):
            return Header(column, header.remark)
    header = parse_header(re.sub("(?i)forecast(ed)?", " ", text))
    return header if header and header.column in FACTORS else None


def closest_column(text: str) -> str | None:
    """Return the standard name that an unknown header probably stands for, or None."""
    name = normalise_name(_BRACKETS.sub("", text[:LONGEST_NAME]))
    if re.fullmatch(r"wind_?speed|ws|wspd", name):
        return "wind_speed_100m"
    height = re.search(r"\d+", name)
    known = [key for key in _NAMES if key not in TIME_COLUMNS]
    known.append(wind_column(int(height[0][:3]) if height else 100))
    return next(iter(get_close_matches(name, known, cutoff=0.8)), None)


def _meaning(text: str) -> str | None:
    words = re.sub(r"[^a-z\d.,]+|[.,](?!\d)|(?<!\d)[.,]", " ", text.lower()).split()
    speed = _WIND_SPEED.fullmatch(" ".join(words))
    if speed and (height := float(speed[1].replace(",", "."))):
        return wind_column(height)
    return _MEANINGS.get(normalise_name(text).replace("_", ""))
