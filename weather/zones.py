"""A time zone's standard time, and the key that names a fixed offset."""

from datetime import datetime, timedelta, tzinfo

from weather.clock import HOUR, fixed_zone

RECENT_YEAR = 2020
"""The year whose rules a named zone has for data of no particular year."""


def standard_time(zone: tzinfo, year: int = RECENT_YEAR) -> tzinfo:
    """Return the fixed offset that `zone` has in a year, without daylight saving."""
    january = datetime(year, 1, 1, tzinfo=zone)
    # The tz database counts Ireland's winter as negative daylight saving.
    saving = max(january.dst() or timedelta(0), timedelta(0))
    return fixed_zone(((january.utcoffset() or timedelta(0)) - saving) / HOUR)


def zone_setting(hours: float) -> dict[str, str]:
    """Return the `settings` of a `WeatherError` that propose a fixed offset, such as "UTC+5:30"."""
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    offset = f"{'-' if hours < 0 else '+'}{whole}" + (f":{minutes:02}" if minutes else "")
    return {"timezone": f"UTC{offset}" if hours else "UTC"}
