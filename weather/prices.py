"""Read a table of electricity prices, and average them over each UTC hour."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from weather import typical
from weather.clock import DAY, show
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.site_weather import FileAccount
from weather.table_keys import TableKeys
from weather.tables.money import names_price
from weather.tables.price_column import price_column
from weather.tables.price_values import MAX_PRICE_USD_PER_MWH, usd_per_mwh
from weather.tables.remedies import in_section, read_table_file
from weather.tables.sheet import Sheet, open_sheet
from weather.tables.steps import described, hourly_means
from weather.tables.time_columns import time_columns
from weather.tables.timeline import read_timeline
from weather.tables.undated import UNDATED

__all__ = ["MAX_PRICE_USD_PER_MWH", "PRICE_COLUMN", "Prices", "read_price_file", "read_prices"]

PRICE_COLUMN = "price_usd_per_mwh"


@dataclass(frozen=True)
class Prices:
    """Hourly electricity prices, with a record of how their file was read."""

    hourly: pd.DataFrame
    """The column `price_usd_per_mwh`, with a row for each UTC hour that the file covers in full.

    Each row is labelled with the start of its hour.
    """
    typical: bool
    """Whether the file has no dates, so that its prices stand for any year."""
    files: tuple[FileAccount, ...]
    """A description of how the file, or each of its members or worksheets, was read."""
    notes: tuple[str, ...]
    """A note on each assumption or omission in reading the file."""

    def during(self, hours: pd.DatetimeIndex) -> pd.Series:
        """Return the price in each of some hours.

        Args:
            hours: The start of each hour, in UTC.

        Returns:
            Prices in USD/MWh, with NaN where the file has none. The prices of a typical year are
            repeated in every year, with those of 28 February on the 29th.
        """
        prices = self.hourly[PRICE_COLUMN]
        if not self.typical:
            return prices.reindex(hours)
        by_date = prices.set_axis(_hour_of_any_year(prices.index))
        is_known = np.isin(wanted := _hour_of_any_year(hours), by_date.index)
        is_leap_day = (hours.month == 2) & (hours.day == 29)
        return by_date.reindex(wanted - 100 * (is_leap_day & ~is_known)).set_axis(hours)


class _TablePrices(NamedTuple):
    """The hourly prices of one table of a file, and how they were read."""

    hourly: pd.Series
    column: str
    account: FileAccount
    is_typical: bool


def read_price_file(path: Path, keys: TableKeys, section: str = "grid") -> Prices:
    """Read a file of electricity prices.

    Args:
        path: A table with times and prices. It may be compressed, a workbook or Parquet.
        keys: The user's keys for the table.
        section: The table of the scenario that holds those keys, for the messages.

    Returns:
        The prices in USD/MWh, each row weighted by the length of its step.

    Raises:
        WeatherError: With every cause, and the keys that would settle them.
    """

    def read(files: list[File], tried: TableKeys) -> Prices:
        prices = _read(files, tried)
        # A read with suggested keys only completes a refusal, so it needs no note.
        if tried == keys and keys.day_first is not None and _order_is_idle(files, keys, prices):
            idle = "weather.day_first has no effect: its dates can be read in only one order."
            return replace(prices, notes=(*prices.notes, idle))
        return prices

    prices = read_table_file(path, read, keys, section)
    notes = (in_section(f"{path.name}: {note}", section) for note in prices.notes)
    return replace(prices, notes=tuple(dict.fromkeys(notes)))


def read_prices(path: Path, options: Options, notes: list[str]) -> pd.Series:
    """Read a table of electricity prices in US dollars, and average them over each UTC hour.

    Args:
        path: A table with times and prices.
        options: How to read the table. Only the keys that `TableKeys` has are used.
        notes: A list to which a note is appended for each assumption made.

    Returns:
        Prices in USD/MWh, indexed by the start of each UTC hour. An hour that the table does not
        cover in full is left out.

    Raises:
        WeatherError: If the file is unreadable, is not such a table, names another currency or an
            unknown unit, or has an implausible price.
    """
    prices = read_price_file(path, TableKeys.of(options), "weather")
    notes += prices.notes
    return prices.hourly[PRICE_COLUMN].rename("price")


def _read(files: list[File], keys: TableKeys) -> Prices:
    notes: list[str] = []
    sheets = [(file, open_sheet(file, keys, names_price, [])) for file in files]
    tables = [(file, sheet) for file, sheet in sheets if sheet and _holds_prices(sheet)]
    tables = tables or [(file, sheet) for file, sheet in sheets if sheet][:1]
    if not tables:
        raise WeatherError("it is not a table of prices. Give it a 'time' and a 'price' column.")
    read = {file.name for file, _ in tables}
    notes += [f"{file.name} holds no prices, left out." for file in files if file.name not in read]
    parts = [_read_sheet(file.name, sheet) for file, sheet in tables]
    notes += [note for _, sheet in tables for note in sheet.notes]

    hourly = pd.concat([part.hourly for part in parts]).sort_index().rename_axis("time")
    if hourly.empty:
        raise WeatherError("it gives no price for any whole hour. Fill in its price column.")
    if hourly.index.has_duplicates:
        twice = hourly.index[hourly.index.duplicated()][0]
        both = [part for part in parts if twice in part.hourly.index][:2]
        cause = " and ".join(f"{part.column!r:.60} in {part.account.name}" for part in both)
        cause = f"two of its tables give {show(twice)}: {cause}."
        if both[0].column == both[1].column or "price" in keys.columns:
            raise WeatherError(f"{cause} Remove one.")
        raise tables[0][1].refusal(cause, "columns", {"price": both[0].column}, "Choose one, as in")
    lacking = pd.date_range(hourly.index[0], hourly.index[-1], freq="h").difference(hourly.index)
    if len(lacking):
        notes.append(f"Hours with no price: {len(lacking):,}, the first at {show(lacking[0])}.")
    if "timezone" in keys.overrule and keys.timezone is None:
        notes.append('The "timezone" in weather.overrule has no effect without weather.timezone.')
    names = " and ".join(dict.fromkeys(repr(part.column) for part in parts))
    notes.append(f"The price is the column {names}, with a mean of {hourly.mean():.4g} USD/MWh.")
    is_typical = (
        all(part.is_typical for part in parts) and hourly.index[-1] - hourly.index[0] < 366 * DAY
    )
    if is_typical:
        notes.append("As a typical year, its prices are repeated in each year of the weather.")
    accounts = tuple(part.account for part in parts)
    return Prices(hourly.to_frame(PRICE_COLUMN), is_typical, accounts, tuple(notes))


def _order_is_idle(files: list[File], keys: TableKeys, prices: Prices) -> bool:
    with suppress(WeatherError):  # The other order gives no dates, so the key is needed.
        return _read(files, replace(keys, day_first=not keys.day_first)).hourly.equals(
            prices.hourly
        )
    return False


def _holds_prices(sheet: Sheet) -> bool:
    if "price" in sheet.keys.columns:
        return "price" in sheet.named
    return any(map(names_price, sheet.table.names[:500])) or bool(sheet.layout.currency)


def _read_sheet(name: str, sheet: Sheet) -> _TablePrices:
    if sheet.unmatched:
        raise WeatherError(*sheet.unmatched.values())
    times = time_columns(sheet)
    at = price_column(sheet, times.positions)
    problems = Problems()
    with problems.gather():
        timeline = read_timeline(sheet, times, frozenset({at}), may_be_uneven=True)
    with problems.gather():
        prices, unit = usd_per_mwh(sheet, at)
    problems.raise_any()

    by_step = prices.iloc[timeline.rows].set_axis(timeline.starts)
    hourly, partial = hourly_means(by_step, timeline.lengths)
    if len(partial):
        sheet.notes.append(
            f"Hours that have a price for only a part of the hour, left out: {len(partial):,}, the "
            f"first at {show(partial[0])}."
        )
    if sheet.keys.step_minutes and not any(UNDATED in note for note in sheet.notes):
        sheet.notes.append("weather.step_minutes has no effect, as the table has dates.")
    if empty := int(by_step.isna().sum()):
        sheet.notes.append(f"Rows with no price: {empty:,}.")
    first, last = timeline.starts[[0, -1]].tz_convert("UTC")
    account = FileAccount(
        name,
        f"table of {sheet.layout.name}" if sheet.layout.name else "plain table",
        clock=f"{timeline.starts.tz}, steps of {described(timeline.lengths)}; {timeline.marks}",
        units=f"{sheet.name(at)} in {unit}",
        period=f"a typical year, dated {typical.YEAR}"
        if timeline.is_typical and first.year <= typical.YEAR >= last.year - 1
        else f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC",
        place="",
    )
    return _TablePrices(hourly, sheet.name(at), account, timeline.is_typical)


def _hour_of_any_year(hours: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(10_000 * hours.month + 100 * hours.day + hours.hour)
