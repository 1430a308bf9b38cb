"""Read the columns that a provider names, each in the unit that its file states."""

import re
from collections.abc import Callable, Mapping

import pandas as pd

from weather.clock import HOUR
from weather.errors import WeatherError
from weather.parsing.table import LONGEST_NAME, Table, normalise_name
from weather.reading import height_of
from weather.units import convert, standard_unit


def read_columns(
    table: Table,
    standard_name: Callable[[str], str | None],
    step: pd.Timedelta,
    stated_units: Mapping[str, str] | None = None,
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return a table's known columns in the standard names and units, and the unit that each had.

    Args:
        table: The table, whose names may end in a unit in brackets.
        standard_name: A function from a name, after `normalise_name` and without its unit, to the
            standard name. It returns None for a column that is not read.
        step: The length of a time step, for converting irradiation to irradiance.
        stated_units: Any units that the file gives elsewhere, by the same form of the name.
    """
    columns, units = {}, {}
    for at, text in enumerate(table.names):
        name, unit = name_and_unit(text)
        if not (column := standard_name(name)):
            continue
        if column in columns:
            raise WeatherError(f"it has two columns named {text!r} or alike. Remove or rename one.")
        unit = unit or (stated_units or {}).get(name) or standard_unit(column)
        columns[column] = convert(table.numbers(at), column, unit, step / HOUR)
        units[column if height_of(column) else re.split(r" *[(\[]", text)[0]] = unit
    return pd.DataFrame(columns, index=table.cells.index), units


def name_and_unit(text: str) -> tuple[str, str]:
    """Split a header such as "Wspd (m/s)" into "wspd" and "m/s". A stray bracket is ignored."""
    text = re.sub(r"[(\[]\s*([\d.]+\s*m)\s*[)\]]", r" \1 ", text[:LONGEST_NAME])  # a height
    name, *unit = re.split(r"[(\[]", text, maxsplit=1)
    return normalise_name(name), "".join(unit).strip(")] ")
