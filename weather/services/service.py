"""What a download service is."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from weather.services.client import Client
from weather.site import Site


@dataclass(frozen=True)
class Service:
    """A source of ERA5 for a point."""

    name: str
    terms: str
    """The credit and the conditions of use, in one line."""
    key: Callable[[], str | None]
    """The user's key, if they have set one up."""
    how_to_get_a_key: str | None
    """What to tell a user without one. None if no key is needed."""
    url: Callable[[str | None], str]
    """The usual address, given the key."""
    remedies: dict[int, str]
    """What to do about each HTTP status."""
    download: Callable[[Client, Site, date, date], str]
    """These days, as CSV that our readers know. Its rows, and only they, start with their date."""
