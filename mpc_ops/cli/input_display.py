"""Printing on the terminal how a weather or price file was read."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from mpc_ops.cli.exits import printable
from mpc_ops.config.schema import FORMAT
from mpc_ops.output.run_folder import to_json
from weather import FileAccount, Prices, Weather


def show_weather(weather: Weather, written: list[Path], as_json: bool) -> None:
    """Print how each weather file was read, the mean capacity factors and every note."""
    factors, credits = weather.factors, list(map(str, weather.credits))
    if as_json:
        account = _period(factors) | {"mean": factors.mean().to_dict(), "methods": weather.methods}
        account |= {"files": [vars(file) for file in weather.files], "notes": weather.notes}
        print(to_json(account | ({"credits": credits} if credits else {})), end="")
        return
    figures = [f"Mean capacity factors of {_hours(factors)}"]
    figures += [f"  {k:16}{factors[k].mean():.3f}  {how}" for k, how in weather.methods.items()]
    _print(weather.files, figures, weather.notes, credits, written)


def show_prices(prices: Prices, written: list[Path], as_json: bool) -> None:
    """Print how a price file was read, the mean and the range of its prices, and every note."""
    hourly = prices.hourly.iloc[:, 0]
    levels = {"mean": hourly.mean(), "lowest": hourly.min(), "highest": hourly.max()}
    if as_json:
        account = _period(prices.hourly) | {"price_usd_per_mwh": levels}
        account |= {"files": [vars(file) for file in prices.files], "notes": prices.notes}
        print(to_json(account), end="")
        return
    figures = [f"Prices in USD/MWh of {_hours(prices.hourly)}"]
    figures += [f"  {name.capitalize():8}{level:10,.2f}" for name, level in levels.items()]
    _print(prices.files, figures, prices.notes, [], written)


def _period(table: pd.DataFrame) -> dict[str, Any]:
    first, last = (f"{stamp:%Y-%m-%dT%H:%MZ}" for stamp in table.index[[0, -1]])
    return {"format": FORMAT, "hours": len(table), "first": first, "last": last}


def _hours(table: pd.DataFrame) -> str:
    return "{hours:,} hours, {first} to {last}".format_map(_period(table))


def _print(
    files: Iterable[FileAccount],
    figures: list[str],
    notes: Iterable[str],
    credits: list[str],
    written: list[Path],
) -> None:
    lines = []
    for file in files:
        lines.append(file.name)
        facts = {key: text for key, text in vars(file).items() if text and key != "name"}
        lines += [f"  {key.capitalize():8}{text}" for key, text in facts.items()]
    remarks, paths = [f"Note: {note}" for note in notes], [f"Wrote {path}" for path in written]
    for block in figures, remarks, credits, paths:
        lines += ["", *block] if block else []
    print(printable("\n".join(lines)))
