"""Read weather files and convert them to hourly capacity factors. Users import from `mpc_ops`."""

from weather.archive import read_archive
from weather.errors import DownloadError, WeatherError
from weather.examples import EXAMPLES, Example, example_path
from weather.load import read_frame, read_weather
from weather.options import EQUIPMENT_OPTIONS, Options
from weather.prices import MAX_PRICE_USD_PER_MWH, Prices, read_price_file, read_prices
from weather.site import Site
from weather.site_weather import FileAccount, Weather

__all__ = [
    "EQUIPMENT_OPTIONS",
    "EXAMPLES",
    "MAX_PRICE_USD_PER_MWH",
    "DownloadError",
    "Example",
    "FileAccount",
    "Options",
    "Prices",
    "Site",
    "Weather",
    "WeatherError",
    "example_path",
    "read_archive",
    "read_frame",
    "read_price_file",
    "read_prices",
    "read_weather",
]
