"""Services that give ERA5 for a point. A new one is a module here and a line in `SERVICES`."""

from weather.services import copernicus, open_meteo

SERVICES = {"open-meteo": open_meteo.SERVICE, "copernicus": copernicus.SERVICE}
