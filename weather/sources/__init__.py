"""The supported file formats. To add one, write a module here and list it in `SOURCES`."""

from weather.parsing.file import File
from weather.sources import (
    atlite,
    epw,
    era5,
    era5_grib,
    nasa_power,
    ninja,
    open_meteo,
    plain,
    pvgis,
    sam_csv,
    srw,
    tmy2,
    tmy3,
    wind_toolkit,
)

SOURCES = (
    atlite.SOURCE,
    era5.NETCDF,
    era5.POINT_CSV,
    era5_grib.SOURCE,
    open_meteo.CSV,
    open_meteo.JSON,
    ninja.SOURCE,
    nasa_power.SOURCE,
    pvgis.CSV,
    pvgis.JSON,
    epw.SOURCE,
    tmy2.SOURCE,
    tmy3.SOURCE,
    sam_csv.NSRDB,
    sam_csv.SOURCE,
    wind_toolkit.SOURCE,
    srw.SOURCE,
    plain.SOURCE,
)
"""The formats in the order that they are tried, with the most general last."""


def unrecognised(file: File) -> str:
    """Return a message that says why no format recognised a file, and what to do."""
    if file.kind == "json":
        said = next((file.json[k] for k in ("reason", "detail", "message") if k in file.json), None)
        if said:
            return f"it is a service's error reply, not weather: {str(said)[:200]!r}. Ask again."
        if '"location_id"' in file.text:
            return "it holds several locations. Ask Open-Meteo for one."
        return "it is JSON, but not hourly weather from Open-Meteo or PVGIS. Save it as a table."
    return plain.why_unrecognised(file)
