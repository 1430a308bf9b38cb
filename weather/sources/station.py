"""Code shared by the TMY2, TMY3 and EPW formats, which pvlib reads in local standard time."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from weather.clock import at_start, fixed_zone, truncation_notes
from weather.parsing.numbers import cells_of, parse_numbers
from weather.parsing.text import Rows
from weather.reading import Reading, wind_column
from weather.site import Site
from weather.typical import as_typical, mixes_years
from weather.units import standard_unit

COLUMNS = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]

_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d+$)")


def with_pvlib(read: Callable[[io.StringIO], Any], rows: Rows) -> tuple[pd.DataFrame, Any]:
    """Run a pvlib reader on `rows`, and return the `COLUMNS` as numbers with its metadata."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # `parse_numbers` checks the cells.
        data, metadata = read(_as_csv(rows))
    above = len(rows) - len(data)
    columns = {name: parse_numbers(cells_of(data[name], name, above + 1)) for name in COLUMNS}
    return pd.DataFrame(columns).set_axis(data.index), metadata


def _as_csv(rows: Rows) -> io.StringIO:
    """Write rows as the CSV that pvlib expects, with commas as separators and decimal points."""

    def plain(cell: str) -> str:
        return _DECIMAL_COMMA.sub(".", cell).replace(",", " ").replace('"', "")

    lines = (
        ",".join(map(plain, row) if re.search('[,"]', "".join(row)) else row) for row in rows if row
    )
    return io.StringIO("\n".join(lines))


def station_reading(
    data: pd.DataFrame, metadata: dict[str, Any], *, typical: bool = False
) -> Reading:
    """Build a `Reading` from pvlib's metadata and `COLUMNS`, labelled at local hour starts."""
    data = data[COLUMNS].astype(float).rename(columns={"wind_speed": wind_column(10)})
    data = data.tz_localize(None).tz_localize(fixed_zone(metadata["TZ"]))
    typical = typical or mixes_years(data.index)
    data = as_typical(data) if typical else at_start(data)
    return Reading(
        data,
        "stamps mark the end",
        {column: standard_unit(column) for column in data},
        Site.at(metadata["latitude"], metadata["longitude"]),
        typical,
        truncation_notes(data, pd.Timestamp(data.index[0].year, 12, 31)),
    )
