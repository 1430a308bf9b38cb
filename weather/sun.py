"""Compute the solar position, and check a file's timestamps against it."""

import numpy as np
import pandas as pd

from weather.clock import HOUR, show
from weather.errors import WeatherError
from weather.site import Site

_CHECK = "Check weather.timezone, weather.stamps and the signs of the coordinates."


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


def check_solar_time(radiation: pd.Series, sun: pd.DataFrame, site: Site, notes: list[str]) -> None:
    """Check that radiation occurs in daylight, as a test of the time zone and coordinates.

    Args:
        radiation: Hourly irradiance or PV output, in any unit.
        sun: The solar position in the same hours, from `sun_position`.
        site: The location, which the messages name.
        notes: A list to which a note is appended if two weeks or more of radiation are centred over
            0.6 hours from solar noon.

    Raises:
        WeatherError: If more than 0.5 % of the radiation falls at night.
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
            f"The stamps may be local time. {_CHECK}"
        )
    if abs(late) > 0.6 and len(radiation) >= 14 * 24:
        notes.append(f"{finding}, so the time zone may be wrong. {_CHECK}")
