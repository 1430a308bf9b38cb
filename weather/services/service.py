"""The interface that each download service implements."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from weather.services.client import Client
from weather.site import Site


@dataclass(frozen=True)
class Service:
    """A web service that provides ERA5 data for a point."""

    name: str
    terms: str
    """The credit and the conditions of use, in one line."""
    key: Callable[[], str | None]
    """A function that returns the user's API key, or None if none is set up."""
    how_to_get_a_key: str | None
    """Instructions for a user who has no API key. None if the service needs no key."""
    url: Callable[[str | None], str]
    """A function that returns the service's default URL for a given API key."""
    remedies: dict[int, str]
    """The remedy to suggest to the user for each HTTP status code."""
    download: Callable[[Client, Site, date, date], str]
    """A function that downloads a site's data from a first to a last day, as CSV text.

    The text is in a format that `read_weather` recognises. Only its data rows start with a date.
    """
