"""The layout that the NSRDB and the WIND Toolkit share: Year to Minute columns and a UTC offset."""

import pandas as pd

from weather.clock import HOUR, Marks, at_start, fixed_zone, step_of
from weather.errors import WeatherError
from weather.parsing.file import File
from weather.parsing.numbers import parse_number
from weather.parsing.stamps import stamps_from_parts
from weather.parsing.table import Table, find_row
from weather.reading import Reading
from weather.site import Site
from weather.typical import as_typical, mixes_years

_PARTS = ["year", "month", "day", "hour", "minute"]


def header_row(file: File) -> int | None:
    """Return the index of the row that names the columns, or None."""
    return find_row(file.rows, lambda row: set(_PARTS[:4]) <= set(row))


def nrel_reading(
    table: Table,
    columns: dict[str, pd.Series],
    units: dict[str, str],
    metadata: dict[str, str],
    clock: str,
) -> Reading:
    """Build a `Reading` from instantaneous values, at the UTC offset in `metadata[clock]`."""
    if missing := [key for key in (clock, "latitude", "longitude") if key not in metadata]:
        name = missing[0].replace("_", " ").title()
        raise WeatherError(f"its header gives no {name!r}. Use the provider's original file.")
    stamps = stamps_from_parts({part: table.numbers(part) for part in _PARTS if part in table})
    data = pd.DataFrame(columns, index=table.cells.index)
    data.index = stamps.tz_localize(fixed_zone(parse_number(metadata[clock])))
    # Wind sampled on the hour represents the hour that follows, as in ERA5. Irradiance follows the
    # sun too closely for such a shift, so its timestamp is taken as the middle of the step.
    on_the_hour = step_of(stamps.unique().sort_values()) == HOUR and not stamps.minute.any()
    marks: Marks = "start" if on_the_hour and not {"ghi", "dni"} & set(columns) else "middle"
    is_typical = mixes_years(data.index)
    return Reading(
        as_typical(data, marks) if is_typical else at_start(data, marks),
        f"stamps mark the {marks}",
        units,
        Site.at(parse_number(metadata["latitude"]), parse_number(metadata["longitude"])),
        is_typical,
    )
