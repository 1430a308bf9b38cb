"""Archived forecasts of ECMWF's IFS model, from Open-Meteo's Single Runs API.

Open-Meteo's Historical Forecast API is of no use here: it joins the first hours of each run, and
so is nearly the weather itself.
"""

import re
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from weather.credit import OPEN_METEO
from weather.services.client import Client, ReplyError
from weather.services.open_meteo import CONDITIONS, point_query
from weather.site import Site
from weather.units import convert

FIRST_DAY = date(2024, 3, 14)
RUN_HOURS = (0, 6, 12, 18)
"""The hours of the day, in UTC, at which the model starts a run."""
MOST_DAYS = 10
DELAY = timedelta(hours=6)
"""The time from the start of a run until it is available. Open-Meteo gives 4 to 6 hours."""

TERMS = f"Forecasts by ECMWF. {OPEN_METEO} {CONDITIONS}"
HEADER = "issue_time,valid_time,wind_speed_100m,ghi,dhi,temp_air"

_STANDARD_NAMES = {
    "wind_speed_100m": "wind_speed_100m",
    "temperature_2m": "temp_air",
    "shortwave_radiation": "ghi",
    "direct_radiation": "bhi",
    "diffuse_radiation": "dhi",
}
# The first is the reason of a 400, and the second an error within a reply that has started.
_NO_SUCH_RUN = re.compile(r"(?i)\brun\b.{0,40}(not |un)available|modelRunUnavailable")
_OUR_MISTAKE = re.compile(r"(?i)api ?key|parameter|cannot initialize|must be")


class RunRefusedError(ReplyError):
    """The service refused a run, for a reason that may or may not concern that run alone."""


def default_url(key: str | None) -> str:
    """Return the address of the free service or, given an API key, of the subscribers' service."""
    return f"https://{'customer-' if key else ''}single-runs-api.open-meteo.com/v1/forecast"


def available_runs(
    first: date, last: date, hours: Collection[int], now: datetime
) -> list[datetime]:
    """Return the start of each run from a first to a last day that can be available by `now`."""
    days = pd.date_range(max(first, FIRST_DAY), min(last, now.date()), tz=UTC).to_pydatetime()
    starts = (day + timedelta(hours=hour) for day in days for hour in sorted(set(hours)))
    return [start for start in starts if start + DELAY <= now]


def issue_stamp(run: datetime) -> str:
    """Return the issue time of a run, as its rows start with it."""
    return f"{run + DELAY:%Y-%m-%dT%H:%MZ}"


def download_run(client: Client, site: Site, run: datetime, days: int) -> str:
    """Download one run as rows of CSV under `HEADER`.

    Args:
        client: The client for the Single Runs API.
        site: The location to forecast.
        run: The start of the run, in UTC.
        days: How many days of the run to ask for.

    Returns:
        A row for each hour from the issue time on, with empty cells for values that are not stored.
        The text is empty if the service does not have the run, or has no wind or sun in it.

    Raises:
        RunRefusedError: If the service gives an error whose scope is unknown.
        DownloadError: If the service fails, or objects to the request itself.
    """
    query = point_query(client, site) | {"models": "ecmwf_ifs", "forecast_days": days}
    try:
        reply = client.request_json(
            "GET", client.url, params=query | {"run": f"{run:%Y-%m-%dT%H:%M}"}
        )
        if reply.get("error"):
            raise client.error(f"refused: {reply.get('reason')}", "Try again later.", 200)
    except ReplyError as error:
        if error.status in (200, 400) and _NO_SUCH_RUN.search(error.cause):
            return ""
        if error.status in (200, 400) and not _OUR_MISTAKE.search(error.cause):
            raise RunRefusedError(str(error), error.cause, error.status) from None
        raise
    try:
        return _rows(reply, run)
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
        cause = f"answered in a form that mpc-ops does not know ({type(error).__name__}: {error})"
        raise client.error(cause, "Check --url, or try again later.") from None


def _rows(reply: dict[str, Any], run: datetime) -> str:
    stamps = np.array(reply["hourly"]["time"], dtype="datetime64[m]")
    stamps -= np.timedelta64(int(reply.get("utc_offset_seconds", 0)) // 60, "m")
    if (np.diff(stamps) != np.timedelta64(1, "h")).any():
        raise ValueError("its times are not consecutive hours")
    values = {name: _values(reply, theirs, name) for theirs, name in _STANDARD_NAMES.items()}
    # Any two of the three give the third. Rounding can leave a difference just below zero.
    ghi = np.where(np.isnan(values["ghi"]), values["bhi"] + values["dhi"], values["ghi"]).clip(0)
    dhi = np.where(np.isnan(values["dhi"]), ghi - values["bhi"], values["dhi"]).clip(0)
    # Radiation is the mean of the hour before its stamp, so each row takes that of the next stamp.
    stamps = stamps[:-1]
    table = np.column_stack(
        [values["wind_speed_100m"][:-1], ghi[1:], dhi[1:], values["temp_air"][:-1]]
    )

    issue = issue_stamp(run)
    is_known = np.isfinite(table[:, :2]).any(axis=1) & (stamps >= np.datetime64(issue[:-1]))
    if not is_known.any():
        return ""
    first, last = np.flatnonzero(is_known)[[0, -1]]
    rows = zip(stamps.astype(str)[first : last + 1], table[first : last + 1].tolist(), strict=True)
    lines = (f"{issue},{stamp}Z,{','.join(f'{v:.6g}' for v in row)}\n" for stamp, row in rows)
    return "".join(lines).replace("nan", "")


def _values(reply: dict[str, Any], variable: str, name: str) -> np.ndarray:
    """Return a variable in our unit. One that is not stored is all null, and has no unit."""
    values = np.array(reply["hourly"][variable], dtype=float)
    if values.shape != (len(reply["hourly"]["time"]),):
        raise ValueError(f"{variable} does not have one value for each time")
    if np.isnan(values).all():
        return values
    return convert(pd.Series(values), name, reply["hourly_units"][variable]).to_numpy()
