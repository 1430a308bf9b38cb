"""Read renewables.ninja files: the output of a wind or PV plant whose capacity is in the header."""

import re

import pandas as pd

from weather.clock import at_start, truncation_notes
from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.numbers import parse_number
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import Table, find_row, preamble
from weather.reading import Reading, Source
from weather.site import Site


def _header(file: File) -> int | None:
    return find_row(file.rows, lambda row: {"time", "electricity"} <= set(row))


def _read(file: File, options: Options) -> Reading:
    header = _header(file) or 0
    # A spreadsheet splits the header's JSON at its commas and drops some quotes, so search it.
    metadata = dict(
        re.findall(r'\b(\w+)"*: *"*(-?[\d.]+(?:[eE][+-]?\d+)?)', preamble(file.rows, header))
    )
    table = Table.under(file.rows, header)
    if not {"capacity", "lat", "lon"} <= metadata.keys() or parse_number(metadata["capacity"]) <= 0:
        raise WeatherError(
            "it has renewables.ninja's columns, but not the '#' lines that give the capacity. Use "
            "the original file, or name its 'electricity' as 'wind' or 'solar' in weather.columns "
            "and, if that is not a capacity factor, set weather.units and weather.rated_mw.",
            settings=_as_a_plain_table(table),
        )
    column = "wind"
    if "tracking" in metadata:
        column = "solar_tracking" if parse_number(metadata["tracking"]) else "solar"

    stamps = parse_stamps(table.text("time"), options.day_first)
    data = (table.numbers("electricity") / parse_number(metadata["capacity"])).to_frame(column)
    data = at_start(data.set_axis(stamps if stamps.tz else stamps.tz_localize("UTC")))
    last_day = re.search(r"date_to\W+([\d-]{10})", preamble(file.rows, header))
    return Reading(
        data,
        "stamps mark the start",
        {"electricity": f"kW, of {metadata['capacity']} kW"},
        Site.at(parse_number(metadata["lat"]), parse_number(metadata["lon"])),
        notes=truncation_notes(data, pd.Timestamp(last_day[1])) if last_day else [],
        stamps="start",
    )


def _as_a_plain_table(table: Table) -> dict[str, dict[str, str]]:
    """Return the keys that read the output, if it is for the site's default capacity of 1 kW."""
    output = table.numbers("electricity")
    if not output.max() <= 1:
        return {}
    is_dark_at_night = (output == 0).mean() > 0.3
    return {"columns": {"solar" if is_dark_at_night else "wind": "electricity"}}


SOURCE = Source(
    "renewables.ninja", lambda file: _header(file) is not None, _read, certain=("timezone",)
)
