"""Formats that label radiation at the end of its hour, but give wind at an instant."""

from weather.clock import DAY, HOUR
from weather.reading import IRRADIANCE, Columns

MARKS = "radiation is for the hour before each stamp, wind and temperature for its instant"


def move_radiation_back(columns: Columns, notes: list[str]) -> Columns:
    """Relabel radiation from the end of its hour to the start.

    The last hour is then left without a value, so it is copied from a day earlier if possible.
    """
    moved = dict(columns)
    for name in columns.keys() & set(IRRADIANCE):
        series = columns[name]
        earlier = series.set_axis(series.index - HOUR)
        last = series.index[-1]
        moved[name] = earlier.iloc[1:].copy()
        if series.notna().iloc[-1] and last - DAY in earlier.dropna().index:
            moved[name][last] = earlier[last - DAY]
            notes.append("The last hour has no radiation: that of a day earlier is used.")
    return moved
