"""The count of this computer's calls to Open-Meteo, which all downloads share."""

import hashlib
from contextlib import suppress
from urllib.parse import urlsplit

from design.compiling.cache import cache_folder
from weather.services import open_meteo
from weather.services.rate_limit import RateLimiter


def open_meteo_limiter(url: str, key: str | None, weight: int = 1) -> RateLimiter | None:
    """Return what keeps a download within the free service's limits. Subscribers have none.

    Args:
        url: The address of Open-Meteo, or of a mirror, which has a count of its own.
        key: The user's API key, if any.
        weight: The number of calls that each request counts as.
    """
    if key:
        return None
    log = None
    with suppress(RuntimeError, ValueError):  # The first is for a user with no home folder.
        host = urlsplit(url).netloc
        mirror = hashlib.sha256(host.encode()).hexdigest()[:16]
        name = "open-meteo" if host.endswith(".open-meteo.com") else mirror
        log = cache_folder() / f"calls-{name}.txt"
    return RateLimiter(open_meteo.FREE_LIMITS, log, weight)
