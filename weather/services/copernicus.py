"""ERA5 from the Copernicus Climate Data Store (CDS), which queues each request as a job.

pvlib's `get_era5` uses the same API, but it neither retries nor reads past a ZIP's first member.
"""

import io
import os
import re
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd

from weather.services.client import MAX_REPLY_BYTES, Client
from weather.services.copernicus_job import result_of
from weather.services.service import Service
from weather.site import Site

_DATASET = "reanalysis-era5-single-levels-timeseries"
_VARIABLES = {
    "u100": "100m_u_component_of_wind",
    "v100": "100m_v_component_of_wind",
    "t2m": "2m_temperature",
    "ssrd": "surface_solar_radiation_downwards",
    "fdir": "total_sky_direct_solar_radiation_at_surface",
}


def _key() -> str | None:
    """Return the API token from the variables and files that ECMWF's two clients use, or None."""
    for prefix, file_variable, usual_file in [
        ("CDSAPI", "RC", ".cdsapirc"),
        ("ECMWF_DATASTORES", "RC_FILE", ".ecmwfdatastoresrc"),
    ]:
        key = os.environ.get(f"{prefix}_KEY", "").strip()
        path = os.path.expanduser(
            os.environ.get(f"{prefix}_{file_variable}") or Path.home() / usual_file
        )
        if not key and os.path.isfile(path):
            text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
            key = ["", *re.findall(r"^[ \t]*key:(.*)", text, re.MULTILINE)][-1].strip()
        if key:
            return key
    return None


def _download(client: Client, site: Site, first: date, last: date) -> str:
    inputs = {
        "variable": list(_VARIABLES.values()),
        "location": {"latitude": site.latitude, "longitude": site.longitude},
        "date": [f"{first}/{last}"],
        "data_format": "csv",
    }
    return _as_csv(result_of(client, _DATASET, inputs))


def _as_csv(content: bytes) -> str:
    members = [content]
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_REPLY_BYTES:
                raise ValueError("it unpacks to far more than a year of data")
            members = [archive.read(name) for name in archive.namelist() if name.endswith(".csv")]
    tables = [pd.read_csv(io.BytesIO(member), index_col="valid_time") for member in members]
    table = pd.concat(tables, axis=1)
    table = table.loc[:, ~table.columns.duplicated()]
    return table[[*_VARIABLES, "latitude", "longitude"]].to_csv(lineterminator="\n")


_HOW = (
    "Copy the API token from your profile at https://cds.climate.copernicus.eu into the "
    "environment variable CDSAPI_KEY, or into ~/.cdsapirc."
)

SERVICE = Service(
    "Copernicus",
    terms="ERA5 from the Copernicus Climate Change Service: credit it as its licence asks.",
    key=_key,
    how_to_get_a_key=_HOW,
    url=lambda key: "https://cds.climate.copernicus.eu/api",
    remedies={
        400: "Check the coordinates and the years.",
        401: _HOW,
        403: f"Accept the licence at https://cds.climate.copernicus.eu/datasets/{_DATASET}.",
        429: "You have too many requests queued: try again later.",
    },
    download=_download,
)
