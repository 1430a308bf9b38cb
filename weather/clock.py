"""Time zones, and the time steps between a file's timestamps."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from typing import Literal, TypeAlias, TypeVar
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd

from weather.errors import WeatherError
from weather.limits import require_years

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)

Marks: TypeAlias = Literal["start", "middle", "end"]
"""The point within its time step that a timestamp labels."""
SHARE_OF_STEP: dict[Marks, float] = {"start": 0, "middle": 0.5, "end": 1}
"""How far into its step each of those points lies."""
_Data = TypeVar("_Data", pd.DataFrame, pd.Series)

_OFFSET = re.compile(r"(?:utc|gmt|z)?\s*(?:([+-]?)(\d\d?)(?::?([0-5]\d)|(\.\d+))?)?", re.IGNORECASE)


def fixed_zone(hours: float) -> tzinfo:
    """Return the time zone that is always `hours` ahead of UTC."""
    if not -12 <= hours <= 14:
        raise WeatherError(f"no time zone is {hours:g} hours from UTC. Give one from -12 to +14.")
    if hours * 4 % 1:
        raise WeatherError(
            f"no time zone is {hours:g} hours from UTC. Write hours and minutes as in 'UTC+5:30'."
        )
    return timezone(timedelta(hours=hours)) if hours else UTC


def parse_zone(text: str) -> tzinfo:
    """Return the time zone for a name ("Europe/Berlin") or a fixed offset ("UTC-6", "+09:30")."""
    if text.strip() and (offset := _OFFSET.fullmatch(text.strip())):
        sign, hours, minutes, fraction = offset.groups(default="0")
        size = int(hours) + int(minutes) / 60 + float(fraction)
        return fixed_zone(-size if sign == "-" else size)
    names = _zone_names()
    if name := names.get(text.strip().lower()):
        return ZoneInfo(name)
    close = [name for key, name in sorted(names.items()) if key.endswith("/" + text.lower())]
    close += [
        names[key] for key in get_close_matches(text.lower(), names, cutoff=0.8) if "/" in key
    ]
    raise WeatherError(
        f"{text[:60]!r} is not a time zone. Write a name such as "
        f"{close[0] if close else 'Europe/Berlin'!r}, or a fixed offset such as 'UTC-6'."
    )


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def step_of(stamps: pd.DatetimeIndex) -> pd.Timedelta:
    """Return the most common interval between sorted timestamps, or an hour if there is none."""
    return stamps.to_series().diff().mode()[0] if len(stamps) > 1 else HOUR


def in_order(data: _Data) -> _Data:
    """Sort `data` by time, and check that its timestamps are unique and on a regular step.

    The step must be an hour or divide an hour. Gaps of whole steps are allowed.
    """
    if not len(data):
        raise WeatherError("it has a header but no rows of data. Download or export it again.")
    data = data.sort_index(kind="stable")
    stamps = data.index
    require_years(stamps)
    if stamps.has_duplicates:
        raise WeatherError(
            f"{show(stamps[stamps.duplicated()][0])} is repeated. Remove the extra row or, if the "
            "stamps are local time with daylight saving, set weather.timezone to the zone's name."
        )
    step = step_of(stamps)
    if HOUR % step:
        second = stamps[1:][stamps[1:] - stamps[:-1] == step][0]
        raise not_hourly(step, second)
    phases = ((stamps - stamps[0]) % step).to_series()
    if (stray := (phases != phases.mode()[0]).to_numpy()).any():
        raise WeatherError(
            f"{show(stamps[stray][0])} is off the step of {span(step)} that the other stamps "
            "keep. Correct or remove that row, or put each step in a file of its own."
        )
    return data


def not_hourly(step: pd.Timedelta, first_at: pd.Timestamp) -> WeatherError:
    """Return the refusal for timestamps whose step does not divide an hour."""
    return WeatherError(
        f"it is not hourly: its stamps are {span(step)} apart, first at {show(first_at)}. "
        "Get hourly data, or steps that divide an hour; coarser data hide short lulls."
    )


def at_start(data: pd.DataFrame, marks: Marks = "start") -> pd.DataFrame:
    """Sort `data` by time, and move each timestamp to the start of its time step.

    `marks` says which point of the step the timestamps label before the move.
    """
    data = in_order(data)
    back = step_of(data.index) * SHARE_OF_STEP[marks]
    return data.set_axis(data.index - back)


def truncation_notes(data: pd.DataFrame, last_day: pd.Timestamp) -> list[str]:
    """Return a note if the data stop before `last_day`, which the header or format implies."""
    last = data.index[-1].tz_localize(None)
    if last >= last_day:
        return []
    return [f"It stops at {show(last)}, not on {last_day:%Y-%m-%d}, so it may be cut off."]


def show(stamp: pd.Timestamp) -> str:
    """Format a timestamp for a message."""
    return f"{stamp:%Y-%m-%d %H:%M} {stamp.tzname() or ''}".strip()


def span(time: pd.Timedelta) -> str:
    """Format a duration for a message, in hours or minutes."""
    if time % HOUR:
        return f"{time.total_seconds() / 60:,.0f} minutes"
    return "1 hour" if time == HOUR else f"{time // HOUR:,} hours"
