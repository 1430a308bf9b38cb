"""A table of power prices, read with the care that weather is."""

import math
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from weather.clock import HOUR, show, step_of
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File, unpack
from weather.parsing.numbers import parse_numbers
from weather.parsing.table import HEADER_WITHIN, Table
from weather.sources.headers import TIME_COLUMNS, parse_header
from weather.sources.plain import with_units
from weather.sources.plain_time import in_time, time_columns

MAX_PRICE_USD_PER_MWH = 100_000

_PRICE = re.compile(
    r"(?<![a-z])(?:prices?|lmp|spp|rrp|tariff|preis|prix|precio)(?![a-z])|[a-z]price"
)
_OTHER_MONEY = re.compile(
    r"(?<![a-z])(?:euros?|eur|gbp|aud|cad|inr|cny|brl|clp|[dns][oke]k)(?![a-z])|[€£¥₹]|(?<![a-z])[arc]\$"
)
_CENTS = re.compile(r"(?<![a-z])(?:c|ct|cents?)(?![a-z])|¢")
_MISSING_CODES = (-9999, -99999)  # weather's -99 and -999 are prices that really occur


def read_prices(path: Path, options: Options, notes: list[str]) -> pd.Series:
    """USD/MWh in each UTC hour. An hour that the table lacks, wholly or in part, is left out."""
    problems, own_notes = Problems(), list[str]()
    with problems.gather(path.name), tempfile.TemporaryDirectory() as scratch:
        files = unpack(path, Path(scratch), path.name)
        tables = [table for file in files if (table := _table(file))]
        if not tables:
            raise WeatherError(
                "it is no table of prices. That needs a 'time' and a 'price' column."
            )
        prices = pd.concat([_hourly(_read(table, options, own_notes)) for table in tables])
        if prices.index.has_duplicates:
            twice = prices.index[prices.index.duplicated()][0]
            raise WeatherError(f"two of its tables give {show(twice)}. Remove one.")
    problems.raise_any()
    notes += [f"{path.name}: {note}" for note in dict.fromkeys(own_notes)]
    return prices.sort_index()


def _table(file: File) -> Table | None:
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        headers = [parse_header(cell[:200]) for cell in row[:500]]
        has_time = row[:1] == [""] or any(h and h.column in TIME_COLUMNS for h in headers)
        if has_time and any(_PRICE.search(cell[:200].lower()) for cell in row[:500]):
            return with_units(
                file.rows, number, lambda unit: bool(re.search("(?i)/ ?[mk]wh", unit))
            )
    return None


def _read(table: Table, options: Options, notes: list[str]) -> pd.Series:
    named = [at for at, name in enumerate(table.names) if _PRICE.search(name.lower())]
    named = [at for at in named if table.text(at).str.contains(r"\d").any()] or named
    if len(named) > 1:
        names = " and ".join(repr(table.names[at]) for at in named)
        raise WeatherError(f"{names} could each be the price. Keep only one.")
    if table.footer_lines:
        notes.append(f"Lines below the data, not used: {table.footer_lines}.")

    cells = table.text(named[0])
    unit = f"{cells.name} {cells.iloc[0]}".lower()
    if money := _OTHER_MONEY.search(unit):
        raise WeatherError(
            f"its prices are in {money[0].upper()}. Convert them to USD/MWh, and head them 'price'."
        )
    prices = parse_numbers(cells.str.replace(r"(?i)us\$|usd|\$", "", regex=True), _MISSING_CODES)
    prices *= (1000 if "kwh" in unit else 1) / (100 if _CENTS.search(unit) else 1)
    if (wild := prices.abs() > MAX_PRICE_USD_PER_MWH).any():
        raise WeatherError(
            f"line {wild.idxmax()} has {prices[wild.idxmax()]:g} USD/MWh, past the limit of "
            f"{MAX_PRICE_USD_PER_MWH:,}. Correct it, or the unit in the header."
        )
    if 0 < prices.abs().quantile(0.9) < 1 and "mwh" not in unit:
        raise WeatherError(
            "its prices look too low for USD/MWh. Give their unit in the header: "
            "'price (USD/kWh)' or 'price (USD/MWh)'."
        )
    frame, _ = in_time({"price": prices.to_numpy()}, table, time_columns(table), options, notes)
    return frame["price"].tz_convert("UTC")


def _hourly(prices: pd.Series) -> pd.Series:
    """The mean over each UTC hour that the steps cover in full, whatever their clock."""
    step, first = step_of(prices.index), prices.index[0]
    piece = pd.Timedelta(minutes=math.gcd(int(step.total_seconds()) // 60, first.minute))
    pieces = prices.repeat(step // piece)
    pieces.index += np.tile(np.arange(step // piece), len(prices)) * piece
    by_hour = pieces.groupby(pieces.index.floor("h"))
    return by_hour.mean()[by_hour.count() == HOUR // piece]
