"""Time zones that a table gives row by row: in a column, in each stamp, or as a flag."""

import re

import numpy as np
import pandas as pd

from weather.errors import WeatherError
from weather.tables.clock_words import (
    ABBREVIATION,
    SUMMER_WORDS,
    offset_words,
    zone_in,
    zones_meant,
)
from weather.tables.content import LETTER_OF_HOUR
from weather.tables.sheet import listed

_ZONE_IN_CELL = re.compile(
    rf"(?<=[\dm]) ?\(?((?!ut)(?:{ABBREVIATION})(?:/(?:{ABBREVIATION}))?|gmt(?![+-])"
    r"|(?<=\()utc(?=\))|(?<=\d{4} )utc$)\b\)?|\*$",
    re.IGNORECASE,
)
_YES = {"y", "yes", "true", "1"}


def row_offsets(cells: pd.Series | None) -> pd.TimedeltaIndex | None:
    """Return each row's offset from UTC, if a column gives offsets such as 2 or "UTC+02:00"."""
    if cells is None or not cells.str.contains(r"\d").all() or cells.nunique() > 10:
        return None
    zones = {cell: zones_meant(offset_words(cell) or zone_in(cell)) for cell in cells.unique()}
    known = {cell: zone[0].utcoffset(None) for cell, zone in zones.items() if len(zone) == 1}
    if len(known) < len(zones):
        raise WeatherError(
            f"its column {cells.name!r:.60} has {listed(zones)}, which are not offsets from UTC in "
            "hours. Correct it, or remove it and set weather.timezone."
        )
    return None if None in known.values() else pd.TimedeltaIndex(cells.map(known))


def take_zone_labels(text: dict[str, pd.Series]) -> tuple[str, np.ndarray | None]:
    """Return the zone that the cells name, and which rows they put in summer time.

    The abbreviations are removed from the cells in `text`.
    """
    labels = text.get("zone")
    for name in text.keys() & {"time", "end", "hour"}:
        cells = text[name]
        joined = "\n".join(cells.to_numpy())
        if "a:" in joined.lower():  # The order of the rows tells the two hours apart.
            cells = text[name] = cells.str.replace(LETTER_OF_HOUR, "", regex=True)
        if _may_name_a_zone(joined):
            found = cells.str[:100].str.extract(_ZONE_IN_CELL)[0]
            text[name] = cells.str.replace(_ZONE_IN_CELL, "", regex=True)
            if name != "end" and found.notna().all():
                labels = found
            elif name != "end" and found.notna().any():
                return zone_in(" ".join(found.dropna().unique())), None
    if labels is None:
        flag = text.get("flag")
        if flag is None or "repeat" not in str(flag.name).lower().replace("dstflag", "repeat"):
            return "", None
        is_repeat = flag.str.lower().isin(_YES).to_numpy()
        return "", ~is_repeat if is_repeat.mean() < 0.2 else None
    distinct = [label for label in labels.unique()[:10] if label]
    words = " / ".join(filter(None, (zone_in(f"({label})") for label in distinct)))
    is_summer = labels.str.lower().isin(SUMMER_WORDS).to_numpy()
    return words, is_summer if is_summer.any() else None


def _may_name_a_zone(text: str) -> bool:
    if set(text) <= set("0123456789-/.:+, \nTZAPM"):  # This is far quicker than the search.
        return False
    return bool(re.search(r"(?i)(?!gmt|utc)\b[a-z]{2,3}t\b|me?sz|mez|\*|\(utc\)|\d{4} utc", text))
