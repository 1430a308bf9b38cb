"""Guess what columns with unknown names hold, for the line that a refusal offers to paste."""

import re

import pandas as pd

from weather.errors import WeatherError
from weather.reading import IRRADIANCE, wind_column
from weather.tables.names import family, height_in, unit_in
from weather.tables.sheet import Sheet
from weather.units import is_unit_of

_BRIGHTEST_W_PER_M2 = 1500


def nothing_known(sheet: Sheet, free: list[int]) -> WeatherError:
    """Return the refusal for a table with no known column, which suggests what `free` hold."""
    cause = (
        f"it has no header that names wind or sun. {sheet.columns_found()} A table needs capacity "
        "factors ('wind', 'solar', 'solar_tracking') or weather ('wind_speed_100m', 'ghi')."
    )
    guesses: dict[str, str | int] = {}
    numeric = sheet.likely_values(at for at in free if sheet.kind(at) == "number")
    hinted = {at for at in numeric[:50] if hints_at_weather(sheet, at)}
    for at in sorted(numeric[:50], key=lambda at: (at not in hinted, not _is_a_share(sheet, at))):
        column = guess_quantity(sheet, at)
        if column in IRRADIANCE and "solar" in guesses:
            continue
        if not guesses or (at in hinted and family(column) not in map(family, guesses)):
            guesses[column] = sheet.label(at)
    if not guesses:
        return WeatherError(cause)
    return sheet.refusal(cause, "columns", guesses, "Say what its columns hold, as in")


def hints_at_weather(sheet: Sheet, at: int) -> bool:
    """Return whether a column's name suggests that it holds wind or sun."""
    name = sheet.name(at).lower()
    suggests = re.search("wind|solar|pv|rad|spd|speed|m/s|w/m|shore|power|grid", name)
    return bool(suggests) and not re.search("dir|gust|std|max|min|capacity$", name)


def _is_a_share(sheet: Sheet, at: int) -> bool:
    return bool(re.search("(?i)profile|factor|(?<![a-z])cf(?![a-z])", sheet.name(at)))


def guess_quantity(sheet: Sheet, at: int) -> str:
    """Return what a column with an unknown name probably holds, for the line to paste."""
    name = sheet.name(at)
    legend = sheet.statements.legend(name)
    unit = unit_in(name) or legend.unit
    values = pd.to_numeric(sheet.table.text(at)[:9000].str.replace(",", "."), errors="coerce")
    is_sunlit = (values <= 0).mean() > 0.3 or re.search("(?i)solar|pv|rad", name)
    speed = wind_column(height_in(name) or legend.height_m or _first_height(sheet) or 100)
    light = "dhi" if re.search("(?i)diffus", name) else "ghi"
    if unit and is_unit_of(speed, unit):
        return speed
    if unit and is_unit_of(light, unit):
        return light
    is_too_large = values.max() > _BRIGHTEST_W_PER_M2 and re.search("(?i)solar|pv", name)
    if values.max() <= 1.001 or unit or is_too_large or re.search("(?i)power|output|gen", name):
        return "solar" if is_sunlit and not re.search("(?i)wind", name) else "wind"
    return light if is_sunlit else speed if values.max() < 60 else "wind"


def _first_height(sheet: Sheet) -> float | None:
    """Return the height of the first sensor that a logger lists above its table."""
    line = re.search(r"(?im)^\W*height\b.*", sheet.statements.text)
    return height_in(line[0]) if line else None
