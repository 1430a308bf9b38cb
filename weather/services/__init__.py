"""Download services for ERA5 at a point. To add one, write a module and list it in `SERVICES`."""

from weather.services import copernicus, open_meteo

SERVICES = {"open-meteo": open_meteo.SERVICE, "copernicus": copernicus.SERVICE}
