"""ERA5 from Open-Meteo's archive, which needs no key."""

import os
from datetime import date
from typing import Any

import pandas as pd

from weather.credit import OPEN_METEO
from weather.services.client import Client
from weather.services.service import Service
from weather.site import Site

_VARIABLES = [
    "wind_speed_100m",
    "temperature_2m",
    "shortwave_radiation",
    "direct_radiation",
    "diffuse_radiation",
]
FREE_LIMITS = {86_400: 10_000, 3600: 5000, 60: 600}
"""The calls that the free service allows, by period in seconds. A forecast run is one call."""
CALLS_PER_YEAR = 14
"""What a year of five variables counts as, rounded up. One call is ten variables for 14 days."""
CONDITIONS = (
    "Its free service is for non-commercial use. A subscriber's key goes in OPEN_METEO_API_KEY."
)


def point_query(client: Client, site: Site) -> dict[str, Any]:
    """Return the parameters that ask for a site's wind and sun, as weather or as a forecast."""
    return {
        "latitude": site.latitude,
        "longitude": site.longitude,
        "hourly": ",".join(_VARIABLES),
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        # The cell as it is: the defaults prefer land, and correct for the site's height.
        "cell_selection": "nearest",
        "elevation": "nan",
        "apikey": client.key,
    }


def _download(client: Client, site: Site, first: date, last: date) -> str:
    query = point_query(client, site) | {
        "start_date": first.isoformat(),
        "end_date": last.isoformat(),
        "models": "era5",  # the default changes model in 2017
    }
    reply = client.request_json("GET", client.url, params=query)
    if reply.get("error"):
        raise client.error(f"refused: {reply.get('reason')}", "Try again later.")
    table = pd.DataFrame(
        {f"{name} ({reply['hourly_units'][name]})": reply["hourly"][name] for name in _VARIABLES},
        index=pd.Index(reply["hourly"]["time"], name="time"),
        dtype=float,
    )
    keys = ["latitude", "longitude", "utc_offset_seconds"]
    metadata = f"{','.join(keys)}\n{','.join(str(float(reply[key])) for key in keys)}\n\n"
    return metadata + table.to_csv(lineterminator="\n")


SERVICE = Service(
    "Open-Meteo",
    terms=f"ERA5 by Copernicus. {OPEN_METEO} {CONDITIONS}",
    key=lambda: os.environ.get("OPEN_METEO_API_KEY", "").strip() or None,
    how_to_get_a_key=None,
    url=lambda key: f"https://{'customer-' if key else ''}archive-api.open-meteo.com/v1/archive",
    remedies={
        400: "Check the coordinates, the years and any key.",
        401: "Set OPEN_METEO_API_KEY to your key.",
        403: "A key opens this API only on the Professional plan or above: see "
        "https://open-meteo.com/en/pricing. If you have that plan or no key, check any proxy.",
        429: "The free service limits calls by the minute, hour and day: try again later.",
    },
    download=_download,
)
