"""Read a table of electricity prices, with the same timestamp handling as weather tables."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from weather.clock import HOUR, show, step_of
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.numbers import parse_numbers
from weather.parsing.table import HEADER_WITHIN, LONGEST_NAME, NAMES_WITHIN, Table, preamble
from weather.parsing.unpacking import unpacked
from weather.sources.headers import TIME_COLUMNS, parse_header
from weather.sources.plain import with_units
from weather.sources.plain_time import index_by_time, time_columns

MAX_PRICE_USD_PER_MWH = 100_000
"""Largest magnitude of an electricity price that is accepted, in USD/MWh."""

_PRICE = re.compile(
    r"(?<![a-z])(?:prices?|lb?mp|spp|rrp|tariff|preis|prix|precio)(?![a-z])|[a-z]price"
)
_OTHER_MONEY = re.compile(
    r"(?<![a-z])(?:euros?|eur|gbp|[acn][auz]d|inr|rs|cny|rmb|yuan|jpy|brl|clp|mxn|pln|chf|zar|etb"
    r"|dkk|sek|nok)(?![a-z])|[€£¥₹]|(?<![a-z])[arc]\$"
)
_UNIT = re.compile(r"([^\s(\[/]+)\s*(?:/|\bper\b)\s*([^\s)\]]+)")
_USD = {"usd": 1, "us$": 1, "$": 1, "dollars": 1} | dict.fromkeys(
    ["c", "ct", "cent", "cents", "¢"], 0.01
)
_MWH = {"mwh": 1, "mwhr": 1, "kwh": 1e-3, "kwhr": 1e-3}
_MISSING_CODES = (-9999, -99999)  # Unlike in weather data, -99 and -999 are real values.


def read_prices(path: Path, options: Options, notes: list[str]) -> pd.Series:
    """Read a table of electricity prices, and average them over each UTC hour.

    Args:
        path: A table with a time column and a price column. Prices are in USD/MWh unless the table
            names another unit, such as USD/kWh or cents/kWh.
        options: How to read the timestamps. Only `timezone`, `stamps` and `day_first` are used.
        notes: A list to which a note is appended for each assumption made.

    Returns:
        Prices in USD/MWh, indexed by the start of each UTC hour. An hour that the table does not
        cover in full is left out.

    Raises:
        WeatherError: If the file is unreadable, is not such a table, names another currency or an
            unknown unit, or has an implausible price.
    """
    problems, own_notes = Problems(), list[str]()
    with problems.gather(path.name), unpacked(path) as files:
        tables = [table for file in files if (table := _table(file))]
        if not tables:
            raise WeatherError(
                "it is not a table of prices. Give the file a 'time' and a 'price' column."
            )
        prices = pd.concat([_hourly(_read(table, options, own_notes)) for table in tables])
        if prices.empty:
            raise WeatherError("it gives no price for any whole hour. Fill in its price column.")
        if prices.index.has_duplicates:
            twice = prices.index[prices.index.duplicated()][0]
            raise WeatherError(f"two of its tables give {show(twice)}. Remove one.")
    problems.raise_any()
    notes += [f"{path.name}: {note}" for note in dict.fromkeys(own_notes)]
    return prices.sort_index().rename_axis("time")


def _table(file: File) -> Table | None:
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        names = [_spaced(cell[:LONGEST_NAME]) for cell in row[:NAMES_WITHIN]]
        headers = [parse_header(name) for name in names]
        has_time = row[:1] == [""] or any(h and h.column in TIME_COLUMNS for h in headers)
        if has_time and any(_PRICE.search(name.lower()) for name in names):
            _refuse_other_money(preamble(file.rows, number + 3))
            table = with_units(
                file.rows, number, lambda unit: bool(re.search(r"(?i)/|usd|\$", unit))
            )
            return replace(table, names=[_spaced(name) for name in table.names])
    return None


def _spaced(name: str) -> str:
    """Split camel case, so that "HourEnding" becomes "Hour Ending" but "kWh" is unchanged."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)


def _refuse_other_money(text: str) -> None:
    if money := _OTHER_MONEY.search(_spaced(text).lower()):
        raise WeatherError(
            f"it gives prices in {money[0].upper()}. Save them in USD/MWh, under 'price', with no "
            "other currency named."
        )


def _usd_per_mwh(name: str) -> float | None:
    """Return the factor from the unit in a header to USD/MWh, or None if it names no unit."""
    text = name.lower().replace("_", " ")
    unit = _UNIT.search(text) or re.search(r"(\S+) ([mk]whr?)\b", text)
    if not unit:
        return None
    money = "usd" if _PRICE.search(unit[1]) else unit[1]  # as in "price per kWh"
    if money not in _USD or unit[2] not in _MWH:
        raise WeatherError(
            f"the unit in {name!r} is unknown. Give prices in USD/MWh, USD/kWh or cents/kWh."
        )
    return _USD[money] / _MWH[unit[2]]


def _read(table: Table, options: Options, notes: list[str]) -> pd.Series:
    named = [at for at, name in enumerate(table.names) if _PRICE.search(name.lower())]
    named = [at for at in named if not table.text(at).str.match("[A-Za-z]{2}[^$]*$").all()] or named
    if len(named) > 1:
        names = " and ".join(repr(table.names[at]) for at in named)
        raise WeatherError(f"{names} could each be the price. Keep only one.")
    if table.footer_lines:
        notes.append(f"Lines below the data, not used: {table.footer_lines}.")

    cells = table.text(named[0])
    beside = [c[:LONGEST_NAME] for c in table.cells.iloc[0] if re.search("(?i)/ ?[mk]wh", c)]
    unit = _usd_per_mwh(" ".join([str(cells.name)[:LONGEST_NAME], *beside]))
    prices = parse_numbers(cells.str.replace(r"(?i)us\$|usd|\$", "", regex=True), _MISSING_CODES)
    prices *= unit or 1
    notes.append(
        f"The price is the column {cells.name!r}, with a mean of {prices.mean():.4g} USD/MWh."
    )
    if (wild := prices.abs() > MAX_PRICE_USD_PER_MWH).any():
        raise WeatherError(
            f"line {wild.idxmax()} has {prices[wild.idxmax()]:g} USD/MWh, past the limit of "
            f"{MAX_PRICE_USD_PER_MWH:,}. Correct it, or the unit in the header."
        )
    if 0 < prices.abs().quantile(0.9) < 1 and unit is None:
        raise WeatherError(
            "its prices look too low for USD/MWh. Give their unit in the header: "
            "'price (USD/kWh)' or 'price (USD/MWh)'."
        )
    frame, _ = index_by_time(
        {"price": prices.to_numpy()}, table, time_columns(table), options, notes
    )
    return frame["price"].tz_convert("UTC")


def _hourly(prices: pd.Series) -> pd.Series:
    """Return the mean price over each UTC hour that the time steps cover in full."""
    step, first = step_of(prices.index), prices.index[0]
    piece = pd.Timedelta(minutes=math.gcd(int(step.total_seconds()) // 60, first.minute))
    pieces = prices.repeat(step // piece)
    pieces.index += np.tile(np.arange(step // piece), len(prices)) * piece
    by_hour = pieces.groupby(pieces.index.floor("h"))
    return by_hour.mean()[by_hour.count() == HOUR // piece]
