"""ERA5 from Open-Meteo's archive, which needs no key."""

import os
from datetime import date

import pandas as pd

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
_KEY_REMEDY = "Check OPEN_METEO_API_KEY, or unset it to use the free service."


def _download(client: Client, site: Site, first: date, last: date) -> str:
    query = {
        "latitude": site.latitude,
        "longitude": site.longitude,
        "start_date": first.isoformat(),
        "end_date": last.isoformat(),
        "hourly": ",".join(_VARIABLES),
        "models": "era5",  # the default changes model in 2017
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        # The cell as it is: the defaults prefer land, and correct for the site's height.
        "cell_selection": "nearest",
        "elevation": "nan",
        "apikey": client.key,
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
    terms="ERA5 (Copernicus) through Open-Meteo.com under CC BY 4.0. "
    "Its free service is for non-commercial use; a subscriber's key goes in OPEN_METEO_API_KEY.",
    key=lambda: os.environ.get("OPEN_METEO_API_KEY", "").strip() or None,
    how_to_get_a_key=None,
    url=lambda key: f"https://{'customer-' if key else ''}archive-api.open-meteo.com/v1/archive",
    remedies={
        400: "Check the coordinates, the years and any key.",
        401: _KEY_REMEDY,
        403: _KEY_REMEDY,
        429: "The free service limits calls by the minute, hour and day: try again later.",
    },
    download=_download,
)
