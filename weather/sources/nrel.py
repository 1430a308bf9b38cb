"""What the NSRDB and the WIND Toolkit share: Year to Minute columns on a stated clock."""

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
    """The row that names the columns."""
    return find_row(file.rows, lambda row: set(_PARTS[:4]) <= set(row))


def nrel_reading(
    table: Table,
    columns: dict[str, pd.Series],
    units: dict[str, str],
    about: dict[str, str],
    clock: str,
) -> Reading:
    """The columns on the clock that `about[clock]` gives. Each value is for an instant."""
    if missing := [key for key in (clock, "latitude", "longitude") if key not in about]:
        name = missing[0].replace("_", " ").title()
        raise WeatherError(f"its header gives no {name!r}. Use the provider's original file.")
    stamps = stamps_from_parts({part: table.numbers(part) for part in _PARTS if part in table})
    data = pd.DataFrame(columns, index=table.cells.index)
    data.index = stamps.tz_localize(fixed_zone(parse_number(about[clock])))
    # Wind on the hour stands for that hour, as ERA5's does. Sun is too regular to shift so.
    on_the_hour = step_of(stamps.unique().sort_values()) == HOUR and not stamps.minute.any()
    marks: Marks = "start" if on_the_hour and not {"ghi", "dni"} & set(columns) else "middle"
    is_typical = mixes_years(data.index)
    return Reading(
        as_typical(data, marks) if is_typical else at_start(data, marks),
        f"stamps mark the {marks}",
        units,
        Site.at(parse_number(about["latitude"]), parse_number(about["longitude"])),
        is_typical,
    )
