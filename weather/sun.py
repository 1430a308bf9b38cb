"""Compute the solar position, and check a file's timestamps against it."""

import numpy as np
import pandas as pd

from weather.clock import HOUR, show
from weather.errors import WeatherError
from weather.site import Site
from weather.zones import zone_setting

_CHECK = "Check weather.timezone, weather.stamps and the signs of the coordinates."
_HALF_HOUR_ZONES = (-3.5, 3.5, 4.5, 5.5, 6.5, 9.5)


def sun_position(hours: pd.DatetimeIndex, site: Site) -> pd.DataFrame:
    """Compute the solar position at the middle of each hour, with NREL's SPA algorithm.

    Args:
        hours: The start of each hour, in UTC.
        site: The location of the observer.

    Returns:
        A table indexed by `hours`. It has pvlib's columns, including `zenith`, `apparent_zenith`
        and `azimuth` in degrees, and `solar_time`, the true solar time in hours.
    """
    import pvlib  # It is slow to import, and capacity factors are read without it.

    sun = pvlib.solarposition.spa_python(hours + HOUR / 2, site.latitude, site.longitude)
    sun["solar_time"] = hours.hour + 0.5 + site.longitude / 15 + sun["equation_of_time"] / 60
    return sun.set_axis(hours)


def hours_after_noon(radiation: pd.Series, sun: pd.DataFrame) -> float:
    """Return how long after true solar noon the daily radiation is centred.

    Args:
        radiation: Hourly irradiance or PV output, in any unit.
        sun: The solar position in the same hours, from `sun_position`.

    Returns:
        The radiation-weighted circular mean of the time from solar noon, in hours from -12 to 12.
    """
    angle = np.radians(15 * (sun["solar_time"].to_numpy() - 12))
    return float(np.degrees(np.angle(radiation.to_numpy() @ np.exp(1j * angle))) / 15)


def check_solar_time(
    radiation: pd.Series,
    sun: pd.DataFrame,
    site: Site,
    notes: list[str],
    offset_hours: float = 0.0,
) -> None:
    """Check that radiation occurs in daylight, as a test of the time zone and coordinates.

    Args:
        radiation: Hourly irradiance or PV output, in any unit.
        sun: The solar position in the same hours, from `sun_position`.
        site: The location, which the messages name.
        notes: A list to which a note is appended if two weeks or more of radiation are centred over
            0.6 hours from solar noon.
        offset_hours: The offset from UTC at which the file's timestamps were read.

    Raises:
        WeatherError: If more than 0.5 % of the radiation falls at night. Its `settings` give the
            time zone that would centre the radiation on noon, if another zone would.
    """
    if not radiation.any():
        return
    late = hours_after_noon(radiation, sun)
    finding = (
        f"{radiation.name} is centred {abs(late):.1f} hours {'after' if late > 0 else 'before'} "
        f"solar noon at {site}"
    )
    # The sun moves at most 7.5 degrees from the middle of an hour, so these hours are dark.
    at_night = radiation[(sun["zenith"] > 99) & (radiation > 0.01 * radiation.max())]
    if at_night.sum() > 0.005 * radiation.sum():
        raise WeatherError(
            f"the sun shines at night, first at {show(at_night.index[0])}: {finding}. "
            f"The stamps may be local time. {_CHECK}",
            settings=zone_setting(_nearest_zone(offset_hours + late, site))
            if abs(late) > 0.5
            else None,
        )
    if abs(late) > 0.6 and len(radiation) >= 14 * 24:
        notes.append(f"{finding}, so the time zone may be wrong. {_CHECK}")


def _nearest_zone(hours: float, site: Site) -> float:
    """Return the UTC offset in use that is nearest `hours`, which is known only modulo a day."""
    solar_hours = site.longitude / 15
    local = [zone for zone in _HALF_HOUR_ZONES if abs(zone - solar_hours) < 1.2]
    # Of two zones that are a day apart, the one on the site's side of the date line comes first.
    zones = sorted([*range(-12, 15), *local], key=lambda zone: abs(zone - solar_hours))
    return min(zones, key=lambda zone: round(abs((zone - hours + 12) % 24 - 12), 6))
