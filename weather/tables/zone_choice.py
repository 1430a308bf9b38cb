"""Settle a table's time zone from what it states, the user's key, and its own changes of clock."""

import re
from collections.abc import Callable
from datetime import UTC, timedelta, tzinfo
from typing import TypeAlias

import numpy as np
import pandas as pd

from weather.clock import fixed_zone, parse_zone
from weather.tables.clock_words import ZONES_WITH_DAYLIGHT_SAVING, zones_meant
from weather.tables.layouts import SITE_STANDARD_TIME
from weather.tables.remedies import key_line, not_applied
from weather.tables.sheet import Sheet
from weather.tables.steps import seconds_of
from weather.zones import standard_time

READ_AS_UTC = "Its stamps name no zone, and were read as UTC; weather.timezone sets another."

_HINTS = {"GBP|£": 0, "(?i)settlement ?point": -6}
"""The hours east of UTC that words in a header suggest, for the zone that a refusal offers."""

Placer: TypeAlias = Callable[[tzinfo], pd.DatetimeIndex]
"""A function that puts a table's stamps in a zone, with NaT for those that the zone lacks."""


def choose_zone(sheet: Sheet, said: list[str], place: Placer) -> tuple[tzinfo, bool]:
    """Return the zone of naive stamps, and whether the file leaves it to the user's key.

    Args:
        sheet: The table.
        said: The words for a zone in its header, its cells and its title, in that order.
        place: The function that dates the rows in a zone.
    """
    said, given = [words for words in said if words], sheet.keys.zone
    if stated := next((zones[0] for zones in map(zones_meant, said) if len(zones) == 1), None):
        return _stated_or_given(sheet, stated, place), False
    if given:
        return given, True
    if any("TST" in words for words in said):
        raise sheet.refusal(
            "its stamps are in true solar time, which no time zone keeps. Download it again in "
            "universal time or, to be right within about half an hour,",
            "timezone",
            str(_zone_of_site(sheet) or "UTC"),
            "give the site's offset, as in",
        )
    if sheet.layout.timezone not in ("", SITE_STANDARD_TIME):
        sheet.notes.append(
            f"Its stamps were read in {sheet.layout.timezone}, as in {sheet.layout.name}'s files; "
            "weather.timezone sets another zone."
        )
        return parse_zone(sheet.layout.timezone), True
    if said:
        return _best_reading(sheet, said[0], place), True
    if sheet.layout.timezone and (zone := _zone_of_site(sheet)):
        sheet.notes.append(
            f"{sheet.layout.name} keeps the site's standard time, which was taken from the "
            f"longitude as {zone}; weather.timezone sets another zone."
        )
        return zone, True
    sheet.notes.append(READ_AS_UTC)
    return UTC, True


def zone_that_fits(sheet: Sheet, zone: tzinfo, place: Placer) -> str | None:
    """Return a zone in which the stamps have fewer gaps and repeats than in `zone`, if any."""
    if not (now := faults(place(zone))):
        return None
    names = [str(standard_time(zone)), *ZONES_WITH_DAYLIGHT_SAVING]
    # Neighbouring zones change their clocks alike, so the nearest to the present one is first.
    header = " ".join(sheet.table.names[:50])
    hinted = next((hours for words, hours in _HINTS.items() if re.search(words, header)), 1)
    near = _hours_east(zone if zone is not UTC else _zone_of_site(sheet) or fixed_zone(hinted))
    names.sort(key=lambda name: name == "Europe/Lisbon")  # London is the likelier of the two.
    names.sort(key=lambda name: abs(_hours_east(parse_zone(name)) - near))
    counts = {name: faults(place(parse_zone(name))) for name in names}
    best = min(counts, key=counts.__getitem__)
    return best if counts[best] < now else None


def zone_advice(zone: str) -> str:
    """Return a sentence that offers a zone which the stamps fit, as others may fit them too."""
    alike = ", as they would any zone whose clocks change alike" if "/" in zone else ""
    return f"The stamps fit {key_line('timezone', zone)}{alike}."


def faults(stamps: pd.DatetimeIndex) -> int:
    """Return how many stamps do not exist, are repeated or follow a gap of over an hour."""
    intervals = np.diff(np.sort(seconds_of(stamps.dropna())))
    return int(stamps.isna().sum() + (intervals == 0).sum() + (intervals > 3600).sum())


def _hours_east(zone: tzinfo) -> float:
    return (standard_time(zone).utcoffset(None) or timedelta(0)) / timedelta(hours=1)


def _zone_of_site(sheet: Sheet) -> tzinfo | None:
    site = sheet.site or sheet.keys.site
    return fixed_zone(round(site.longitude / 15)) if site else None


def _stated_or_given(sheet: Sheet, stated: tzinfo, place: Placer) -> tzinfo:
    given = sheet.keys.zone
    if given is None or _agree(place(given), place(stated)):
        return stated
    if "timezone" in sheet.keys.overrule:
        sheet.notes.append(f"It states {stated}, but was read in {given}, by weather.timezone.")
        return given
    sheet.notes.append(not_applied(sheet.keys, "timezone", f"it states {stated}"))
    return stated


def _best_reading(sheet: Sheet, words: str, place: Placer) -> tzinfo:
    """Return the zone for words such as "CET", if the stamps fit only one of their readings."""
    readings = {zone: place(zone) for zone in zones_meant(words)}
    counts = {zone: faults(stamps) for zone, stamps in readings.items()}
    best = [zone for zone in readings if counts[zone] == min(counts.values())]
    if best and all(_agree(readings[zone], readings[best[0]]) for zone in best):
        sheet.notes.append(
            f"Its stamps are in {words}, and were read in {best[0]}, which they fit."
        )
        return best[0]
    # "EST" and its like usually mean what they say, whereas "CET" usually includes summer time.
    is_literal = words.lower().endswith("st") and len(best) > 1 and words.lower() != "ist"
    guess = str(best[is_literal]) if best else zone_that_fits(sheet, UTC, place)
    choices = f" They fit {' and '.join(map(str, best))}." if best else ""
    raise sheet.refusal(
        f"its stamps are in {words} time. Set weather.timezone to the zone's name if they follow "
        f"daylight saving, or else to a fixed offset.{choices}",
        "timezone",
        guess or str(_zone_of_site(sheet) or "UTC-6"),
        "For example:",
    )


def _agree(one: pd.DatetimeIndex, other: pd.DatetimeIndex) -> bool:
    return bool(np.array_equal(seconds_of(one), seconds_of(other)))
