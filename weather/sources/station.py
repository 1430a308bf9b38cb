"""What TMY2, TMY3 and EPW share: pvlib reads them, and they keep local standard time."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from weather.clock import at_start, ends_early, fixed_zone
from weather.parsing.numbers import cells_of, parse_numbers
from weather.parsing.text import Rows
from weather.reading import Reading, wind_column
from weather.site import Site
from weather.typical import as_typical, mixes_years
from weather.units import usual_unit

COLUMNS = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]

_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d+$)")


def with_pvlib(read: Callable[[io.StringIO], Any], rows: Rows) -> tuple[pd.DataFrame, Any]:
    """The `COLUMNS`, as numbers, and the metadata that one of pvlib's readers finds in `rows`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # text among numbers: see below
        data, about = read(_as_csv(rows))
    above = len(rows) - len(data)
    columns = {name: parse_numbers(cells_of(data[name], name, above + 1)) for name in COLUMNS}
    return pd.DataFrame(columns).set_axis(data.index), about


def _as_csv(rows: Rows) -> io.StringIO:
    """The rows as pvlib expects them, whatever a spreadsheet did to separators and decimals."""

    def plain(cell: str) -> str:
        return _DECIMAL_COMMA.sub(".", cell).replace(",", " ").replace('"', "")

    lines = (
        ",".join(map(plain, row) if re.search('[,"]', "".join(row)) else row) for row in rows if row
    )
    return io.StringIO("\n".join(lines))


def station_reading(data: pd.DataFrame, about: dict[str, Any], *, typical: bool = False) -> Reading:
    """From `COLUMNS` on local stamps at the start of each hour, and pvlib's metadata."""
    data = data[COLUMNS].astype(float).rename(columns={"wind_speed": wind_column(10)})
    data = data.tz_localize(None).tz_localize(fixed_zone(about["TZ"]))
    typical = typical or mixes_years(data.index)
    data = as_typical(data) if typical else at_start(data)
    return Reading(
        data,
        "stamps mark the end",
        {column: usual_unit(column) for column in data},
        Site.at(about["latitude"], about["longitude"]),
        typical,
        ends_early(data, pd.Timestamp(data.index[0].year, 12, 31)),
    )
