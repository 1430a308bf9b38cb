"""Read a plain table, which has a time column and either capacity factors or weather."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest

import pandas as pd

from weather.clock import HOUR, step_of
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import HEADER_WITHIN, NAMES_WITHIN, Table
from weather.parsing.text import Rows
from weather.reading import FACTORS, Reading, Source, height_of
from weather.sources.headers import TIME_COLUMNS, Header, closest_column, parse_header
from weather.sources.plain_time import index_by_time, read_stamps, time_columns
from weather.units import convert, is_unit, standard_unit

_EXPECTED = (
    "A table needs a 'time' column, and either capacity factors ('wind', 'solar', "
    "'solar_tracking') or weather ('wind_speed_100m', 'ghi')."
)


def why_unrecognised(file: File) -> str:
    """Return a message that says why a file is not a weather table."""
    widest = max(file.rows[:HEADER_WITHIN], key=len)
    found = ", ".join(repr(cell[:30]) for cell in widest[:8])
    return f"it has no header that names wind or sun; it starts with {found}. {_EXPECTED}"


def _header_row(file: File) -> int | None:
    """Return the index of the row with the most known columns, not all of them times, or None."""
    best, most = None, 0
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        known = {header.column for cell in row[:NAMES_WITHIN] if (header := parse_header(cell))}
        if known - set(TIME_COLUMNS) and len(known) + (len(row) > 1) > most:
            best, most = number, len(known) + (len(row) > 1)
    return best


def _read(file: File, options: Options) -> Reading:
    table = with_units(file.rows, _header_row(file) or 0, is_unit)
    notes = [f"Lines below the data, not used: {table.footer_lines}."] if table.footer_lines else []
    times = time_columns(table)
    headers = _headers(table, {at for at, _ in times.values()}, notes)
    stamps = read_stamps({name: table.text(at) for name, (at, _) in times.items()}, options)
    step_hours = step_of(stamps.unique().sort_values()) / HOUR

    data, units, problems = {}, {}, Problems()
    for column, (at, unit) in headers.items():
        with problems.gather():
            values = table.numbers(at, per_cent=column in FACTORS)
            values = to_standard_unit(values, table.text(at), Header(column, unit), step_hours)
            unit = "%" if any(cell.endswith("%") for cell in table.text(at).tolist()) else unit
            data[column], units[column] = values.to_numpy(), unit or standard_unit(column)
    problems.raise_any()

    frame, marks = index_by_time(data, table, times, options, notes, stamps)
    return Reading(frame, f"stamps mark the {marks}", units, notes=notes)


def to_standard_unit(
    values: pd.Series, cells: pd.Series, header: Header, step_hours: float = 1.0
) -> pd.Series:
    """Convert a column from the unit in its header to the standard unit.

    A cell that ends in % was already parsed as a fraction, so it is not converted again.
    """
    if not header.remark.strip("-"):
        return values
    return convert(values, *header, step_hours).mask(cells.str.endswith("%"), values)


def with_units(rows: Rows, header: int, is_unit: Callable[[str], bool]) -> Table:
    """Read the table under row `header`, merging an adjacent row of units into the names."""
    rows = list(rows)
    below = next((n for n in range(header + 1, len(rows)) if rows[n]), header)
    for at in (below, max(header - 1, 0)):
        units = [cell.strip("#()[]- ") for cell in rows[at]]
        is_data = any(re.search(r"\d{4}|\d:\d\d", cell) for cell in units)
        fits = at != header and len(units) <= len(rows[header]) and not is_data
        if fits and any(re.search("[A-Za-z%$]", unit) and is_unit(unit) for unit in units[1:]):
            pairs = zip_longest(rows[header], units)
            names, rows[at] = [f"{name} ({unit})" if unit else name for name, unit in pairs], []
            return replace(Table.under(rows, header), names=names)
        if at == below and rows[at] and not any(units):  # a dash for each unit
            rows[at] = []
    return Table.under(rows, header)


def _headers(table: Table, times: set[int], notes: list[str]) -> dict[str, tuple[int, str]]:
    """Return the position and the unit of each known weather column, by its standard name."""
    found: dict[str, tuple[int, str]] = {}
    unknown = []
    for at, name in enumerate(table.names):
        header = parse_header(name)
        if at in times or (header and header.column in TIME_COLUMNS):
            continue
        if header is None:
            unknown += [name] if name else []
        elif header.column in found:
            raise WeatherError(
                f"{table.names[found[header.column][0]]!r} and {name!r} both give "
                f"{header.column}. Remove or rename one."
            )
        else:
            found[header.column] = at, header.remark

    has_wind = any(column == "wind" or height_of(column) for column in found)
    for name in unknown:
        meant = closest_column(name)
        if meant and meant not in found and not (height_of(meant) and has_wind):
            height = ", with the height at which it was measured" if height_of(meant) else ""
            raise WeatherError(f"the column {name!r} is unknown. Rename it {meant!r}{height}.")
    if unknown:
        notes.append(f"Columns not used: {', '.join(map(repr, unknown))[:1000]}.")
    return found


SOURCE = Source(
    "plain table", lambda file: _header_row(file) is not None, _read, uses_time_options=True
)
