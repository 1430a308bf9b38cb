"""Geographic coordinates, and the distance between two sites."""

import math
from dataclasses import dataclass

from weather.errors import WeatherError

_EARTH_RADIUS_KM = 6371.0

NEAR_KM = 50.0
"""Greatest distance between places that count as one site, in km. ERA5 cells are about 30 km."""


@dataclass(frozen=True)
class Site:
    """A location on the Earth.

    Args:
        latitude: Latitude in degrees north.
        longitude: Longitude in degrees east, from -180 to 180.
    """

    latitude: float
    longitude: float

    @staticmethod
    def at(latitude: float, longitude: float) -> "Site":
        """Check coordinates and return the site at them.

        Args:
            latitude: Latitude in degrees north, from -90 to 90.
            longitude: Longitude in degrees east, from -180 to 180 or from 0 to 360.

        Returns:
            The site, rounded to five decimals, with its longitude from -180 to 180.

        Raises:
            WeatherError: If a coordinate is out of range.
        """
        if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
            raise WeatherError(
                f"its coordinates, {latitude:g} and {longitude:g}, are not on the Earth. "
                "Use the provider's original file."
            )
        return Site(round(float(latitude), 5), round((float(longitude) + 180) % 360 - 180, 5))

    def km_to(self, other: "Site") -> float:
        """Return the great-circle distance to another site, by the haversine formula.

        Args:
            other: The other site.

        Returns:
            The distance in km.
        """
        a, b = math.radians(self.latitude), math.radians(other.latitude)
        east = math.radians(other.longitude - self.longitude)
        haversine = math.sin((b - a) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin(east / 2) ** 2
        return 2 * _EARTH_RADIUS_KM * math.asin(min(math.sqrt(haversine), 1))

    def __str__(self) -> str:
        return (
            f"{abs(self.latitude):.2f} {'S' if self.latitude < 0 else 'N'}, "
            f"{abs(self.longitude):.2f} {'W' if self.longitude < 0 else 'E'}"
        )
